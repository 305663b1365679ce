"""What the checks of all BI tools share."""

import sys
from pathlib import Path

FIXTURE = Path(__file__).with_name("fixture.sql").read_text(encoding="utf-8")
# The columns of the inferred view that come from the documents.
DATA_COLUMNS = ["no", "paid", "placed", "city", "total"]
failures = []
passes = []


def check(name, get, want):
    try:
        got = get()
    except Exception as error:
        got = "error: " + " ".join(str(getattr(error, "Message", error)).split())[:400]
    if got == want:
        passes.append(name)
    else:
        failures.append(name)
        print(f"FAIL {name}: got {got!r}, want {want!r}")


def finish():
    print(f"{len(passes)} passed, {len(failures)} failed")
    sys.exit(1 if failures else 0)
