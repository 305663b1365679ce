-- Roles, and what each is refused.

CREATE ROLE case_readers;

CREATE USER case_analyst PASSWORD 'secret' IN ROLE case_readers;

CREATE ROLE case_writer LOGIN CREATEDB CONNECTION LIMIT 3 VALID UNTIL '2999-01-01';

CREATE ROLE case_writer;

SELECT rolname, rolsuper, rolcanlogin, rolconnlimit, rolpassword FROM pg_roles WHERE rolname LIKE 'case%' ORDER BY 1;

CREATE SCHEMA private;

CREATE TABLE private.t (a int);

CREATE TABLE docs (id serial PRIMARY KEY, secret text, doc xml);

INSERT INTO docs (secret, doc) VALUES ('s', '<a>1</a>');

CREATE VIEW shown AS SELECT id, doc FROM docs;

GRANT SELECT ON shown, private.t TO case_readers;

GRANT INSERT, UPDATE ON docs TO case_writer;

GRANT USAGE ON docs TO case_writer;

GRANT SELECT ON docs TO case_nobody;

SET SESSION AUTHORIZATION case_analyst;

SELECT current_user, session_user, has_table_privilege('shown', 'select'), has_table_privilege('docs', 'select');

TABLE shown;

TABLE docs;

SELECT count(*) FROM docs;

SELECT 1 FROM docs WHERE false;

SELECT (SELECT max(id) FROM docs);

WITH unread AS (DELETE FROM docs) SELECT 1;

EXPLAIN SELECT * FROM docs;

SELECT query_to_xml('SELECT * FROM docs', true, true, '');

SELECT table_to_xml('docs', true, true, '');

COPY docs TO STDOUT;

COPY docs FROM STDIN;

TABLE private.t;

TABLE pg_authid;

TABLE pg_shadow;

SELECT table_name FROM information_schema.tables WHERE table_schema = 'public' ORDER BY 1;

INSERT INTO docs DEFAULT VALUES;

UPDATE docs SET secret = '';

DELETE FROM docs;

TRUNCATE docs;

SELECT * FROM shown FOR UPDATE;

BEGIN; LOCK docs;

ROLLBACK;

SELECT nextval('docs_id_seq');

SELECT setval('docs_id_seq', 1);

TABLE docs_id_seq;

CREATE TABLE mine (a int);

CREATE SCHEMA mine;

CREATE INDEX ON docs (secret);

ALTER TABLE docs ADD b int;

ALTER TABLE docs OWNER TO case_analyst;

COMMENT ON TABLE docs IS 'mine';

DROP VIEW shown;

DROP SCHEMA private CASCADE;

GRANT SELECT ON docs TO case_analyst;

GRANT SELECT ON shown TO case_writer;

CREATE TEMP TABLE scratch AS TABLE shown;

CREATE TEMP TABLE likeness (LIKE docs);

CREATE ROLE case_other;

ALTER ROLE case_analyst SUPERUSER;

ALTER ROLE case_writer PASSWORD 'x';

ALTER ROLE case_analyst PASSWORD 'another';

GRANT case_writer TO case_analyst;

DROP ROLE case_writer;

SET ROLE case_writer;

SET ROLE case_readers;

SELECT current_user, session_user;

DISCARD ALL;

SET ROLE case_writer;

INSERT INTO docs (id) VALUES (2);

INSERT INTO docs (secret) VALUES ('needs the sequence');

INSERT INTO docs (id) VALUES (3) RETURNING id;

INSERT INTO docs (id) VALUES (2) ON CONFLICT (id) DO UPDATE SET secret = docs.secret;

UPDATE docs SET secret = 'blind';

UPDATE docs SET secret = 'x' WHERE id = 1;

UPDATE docs SET secret = secret;

RESET ROLE;

PREPARE reading AS SELECT id FROM shown ORDER BY id;

SET ROLE case_analyst; EXECUTE reading;

RESET ROLE; REVOKE case_readers FROM case_analyst; SET ROLE case_analyst;

EXECUTE reading;

RESET ROLE;

GRANT USAGE ON SCHEMA private TO case_analyst; GRANT SELECT ON ALL TABLES IN SCHEMA private TO case_analyst WITH GRANT OPTION;

ALTER DEFAULT PRIVILEGES IN SCHEMA private GRANT SELECT ON TABLES TO case_analyst;

CREATE TABLE private.later (a int);

SET ROLE case_analyst; GRANT SELECT ON private.t TO case_writer; TABLE private.later;

RESET ROLE;

REVOKE SELECT ON private.t FROM case_analyst;

REVOKE SELECT ON private.t FROM case_analyst CASCADE;

SELECT relacl FROM pg_class WHERE oid = 'private.t'::regclass;

GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA public TO case_readers;

GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA public TO case_writer;

REVOKE ALL ON SCHEMA public FROM PUBLIC;

GRANT pg_read_all_data TO case_analyst GRANTED BY postgres;

SET ROLE case_analyst; SELECT count(*) FROM public.docs;

DELETE FROM public.docs;

RESET ROLE;

ALTER ROLE pg_read_all_data LOGIN;

CREATE MATERIALIZED VIEW spy AS SELECT query_to_xml('TABLE private.later', true, true, '') WITH NO DATA; ALTER MATERIALIZED VIEW spy OWNER TO case_writer;

REFRESH MATERIALIZED VIEW spy;

CREATE MATERIALIZED VIEW climber AS SELECT set_config('session_authorization', 'postgres', true) WITH NO DATA; ALTER MATERIALIZED VIEW climber OWNER TO case_writer;

REFRESH MATERIALIZED VIEW climber;

SELECT current_user;

ALTER TABLE docs OWNER TO case_writer;

DROP ROLE case_writer;

REASSIGN OWNED BY case_writer TO postgres;

DROP OWNED BY case_writer, case_analyst, case_readers;

DROP ROLE case_writer, case_analyst, case_readers;

DROP ROLE IF EXISTS case_writer;
