"""Settings for a Superset that lasts for one run, on loopback."""

import os
import secrets

SECRET_KEY = secrets.token_hex()
SQLALCHEMY_DATABASE_URI = "sqlite:///" + os.environ["SUPERSET_HOME"] + "/meta.db?check_same_thread=false"
WTF_CSRF_ENABLED = TALISMAN_ENABLED = RATELIMIT_ENABLED = False
