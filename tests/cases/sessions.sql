-- One session's transactions, cursors, prepared statements and settings.

CREATE TABLE t (id int PRIMARY KEY, doc xml);

INSERT INTO t VALUES (1); INSERT INTO t VALUES (1);

INSERT INTO t VALUES (1); COMMIT; INSERT INTO t VALUES (2); SELECT 1 / 0;

INSERT INTO t VALUES (3); BEGIN; INSERT INTO t VALUES (4);

ROLLBACK;

SELECT id FROM t;

SAVEPOINT a;

BEGIN;

INSERT INTO t VALUES (2, '<a>2</a>');

SAVEPOINT a;

UPDATE t SET doc = '<b/>';

CREATE TABLE inner_table AS TABLE t;

SAVEPOINT b;

DROP TABLE t;

SET LOCAL TimeZone = 'Asia/Tokyo';

TABLE t;

SELECT 1;

RELEASE b;

ROLLBACK TO b;

SHOW TimeZone;

SELECT * FROM t ORDER BY id;

ROLLBACK TO a;

ROLLBACK TO b;

ROLLBACK TO a;

TABLE inner_table;

ROLLBACK TO SAVEPOINT a;

SELECT id FROM t WHERE xpath_exists('/a[. = 2]', doc);

COMMIT AND CHAIN;

TRUNCATE t;

SELECT nothing;

COMMIT;

SELECT * FROM t ORDER BY id;

COMMIT;

ABORT;

START TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;

SELECT current_setting('transaction_isolation'), current_setting('transaction_read_only');

DELETE FROM t;

END;

BEGIN READ ONLY; CREATE TABLE no (a int);

ROLLBACK; BEGIN READ ONLY; SELECT * FROM t FOR UPDATE;

ROLLBACK; BEGIN; SELECT 1; SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;

ROLLBACK; BEGIN; VACUUM;

ROLLBACK; BEGIN; DISCARD ALL;

ROLLBACK;

LOCK t;

BEGIN; LOCK TABLE t IN SHARE ROW EXCLUSIVE MODE NOWAIT; COMMIT;

BEGIN; CREATE TEMP TABLE brief (a int) ON COMMIT DROP; CREATE TEMP TABLE emptied (a int) ON COMMIT DELETE ROWS; INSERT INTO emptied VALUES (1); COMMIT;

TABLE brief;

INSERT INTO emptied VALUES (1);

TABLE emptied;

CREATE SEQUENCE s;

BEGIN; SELECT nextval('s'); ROLLBACK;

SELECT nextval('s');

BEGIN; CREATE TEMP TABLE clock AS SELECT now(); SELECT pg_sleep(0.01);

SELECT now = now(), statement_timestamp() > now() FROM clock;

ROLLBACK;

-- Cursors

DECLARE c CURSOR FOR SELECT 1;

BEGIN; DECLARE c SCROLL CURSOR FOR SELECT generate_series(1, 6) AS n;

FETCH 2 FROM c;

FETCH PRIOR FROM c;

FETCH LAST FROM c;

FETCH RELATIVE -2 FROM c;

FETCH RELATIVE 0 FROM c;

FETCH BACKWARD ALL FROM c;

MOVE 4 IN c;

MOVE 0 IN c;

FETCH ALL FROM c;

FETCH c;

FETCH ABSOLUTE -2 FROM c;

MOVE ABSOLUTE 0 IN c;

FETCH FIRST FROM c;

DECLARE d NO SCROLL CURSOR FOR SELECT id, doc FROM t ORDER BY id;

DELETE FROM t;

FETCH ALL FROM d;

SELECT name, is_holdable, is_scrollable FROM pg_cursors ORDER BY 1;

FETCH PRIOR FROM d;

ROLLBACK;

BEGIN; DECLARE held CURSOR WITH HOLD FOR SELECT id, doc FROM t ORDER BY id; FETCH held; COMMIT;

UPDATE t SET doc = '<changed/>';

FETCH held;

DECLARE held CURSOR WITH HOLD FOR SELECT 1;

CLOSE held;

CLOSE held;

CLOSE ALL;

BEGIN; DECLARE c CURSOR FOR SELECT id FROM t ORDER BY id FOR UPDATE; FETCH c;

ROLLBACK;

-- Prepared statements

PREPARE add (int, text) AS INSERT INTO t VALUES ($1, $2::xml) RETURNING *;

PREPARE add AS SELECT 1;

EXECUTE add (5 + 5, '<p/>');

EXECUTE add (1);

EXECUTE add ('x', 'y');

PREPARE get AS SELECT * FROM t WHERE id = $1;

EXECUTE get (10);

SELECT name, parameter_types, from_sql FROM pg_prepared_statements ORDER BY 1;

ALTER TABLE t ADD more int;

EXECUTE get (10);

DEALLOCATE get;

DEALLOCATE PREPARE get;

DEALLOCATE ALL;

EXECUTE add (11, '<p/>');

-- Settings

SET statement_timeout = '1500ms';

SHOW statement_timeout;

SET statement_timeout TO 20;

SELECT pg_sleep(5);

SET statement_timeout = -1;

SET statement_timeout TO DEFAULT;

SET work_mem = '1GB'; SHOW work_mem;

SET work_mem = 'much';

SET nothing = 1;

SHOW nothing;

SET server_version = '1';

SET app.tenant = 42; SELECT current_setting('app.tenant'), current_setting('app.other', true);

SELECT set_config('app.tenant', '7', true);

SHOW app.tenant;

SET TIME ZONE 'America/New_York'; SELECT timestamptz '2020-06-01 12:00Z';

SET TIME ZONE -3; SELECT timestamptz '2020-06-01 12:00Z';

SET TIME ZONE INTERVAL '+05:30' HOUR TO MINUTE; SHOW TIME ZONE;

SET TIME ZONE 'Nowhere/Land';

SET DateStyle = 'German'; SELECT date '2020-06-01', current_setting('DateStyle');

SET DateStyle = ISO, DMY; SELECT date '01/06/2020';

SET IntervalStyle = iso_8601; SELECT interval '1 day 2 hours';

SET search_path TO "$user", 'Two Words', public; SHOW search_path;

SET SCHEMA 'public'; SHOW search_path;

SET NAMES 'utf-8'; SHOW client_encoding;

SET client_encoding = 'nonsense';

SET XML OPTION DOCUMENT; SELECT 'text'::xml;

SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY;

DELETE FROM t;

RESET ALL;

SHOW DateStyle;

BEGIN; SET application_name = 'inside'; ROLLBACK; SHOW application_name;

SET seq_page_cost = 1; SET join_collapse_limit = 1; SET from_collapse_limit = 1; SET enable_memoize = off; SET max_parallel_workers = 4;

SET default_statistics_target = 100; SET constraint_exclusion = off; SET hash_mem_multiplier = 2;

DISCARD ALL;

TABLE emptied;

SELECT pg_try_advisory_lock(1), pg_advisory_unlock(1), pg_advisory_unlock(1);

SELECT pg_advisory_xact_lock(1, 2);

UNLISTEN *;

COPY (SELECT 1) TO STDOUT (HEADER MATCH);

SELECT set_config('', 'x', false);

SELECT set_config(NULL, 'x', false);
