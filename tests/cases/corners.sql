-- A custom setting exists from the first time that it is set.

SELECT current_setting('app.a', true);

BEGIN; SET LOCAL app.a = 'x'; COMMIT;

SELECT current_setting('app.a'), current_setting('APP.A', true);

BEGIN; SET app.b = 'x'; ROLLBACK;

SHOW app.b;

SELECT set_config('App.C', 'x', true);

SELECT current_setting('app.c');

BEGIN; SAVEPOINT s; SET app.d = 'x'; ROLLBACK TO s; SELECT current_setting('app.d'); COMMIT;

DISCARD ALL;

SELECT current_setting('app.a'), current_setting('app.d');

SELECT current_setting('app.never');

-- Privileges on objects that have no ACL.

SELECT has_function_privilege('nothing(int)', 'execute');

SELECT has_function_privilege('lower', 'execute');

SELECT has_function_privilege('lower(text)', 'execute'), has_function_privilege('now()'::regprocedure, 'execute');

SELECT has_type_privilege('nothing', 'usage');

SELECT has_type_privilege('int[]', 'usage'), has_type_privilege(23, 'usage'), has_type_privilege(99999999, 'usage');

SELECT has_database_privilege('nothing', 'connect');

SELECT has_database_privilege(current_database(), 'connect'), has_database_privilege(99999999, 'connect');

SELECT has_database_privilege(oid, 'temp') FROM pg_database WHERE datname = current_database();

SELECT has_language_privilege('nothing', 'usage');

SELECT has_language_privilege('internal', 'usage'), has_language_privilege(12, 'usage'), has_language_privilege(99999999, 'usage');

SELECT has_tablespace_privilege('nothing', 'create');

SELECT has_tablespace_privilege('pg_default', 'create'), has_tablespace_privilege(1663, 'create'), has_tablespace_privilege(99999999, 'create');

SELECT has_function_privilege(99999999, 'execute');

SELECT pg_database_size('nothing');

SELECT pg_tablespace_size('nothing');

-- A key that changes to an equal value.

CREATE TABLE price (k numeric PRIMARY KEY, note text);
CREATE TABLE follows (k numeric REFERENCES price ON UPDATE CASCADE);
CREATE TABLE rounds (k numeric(5, 1) REFERENCES price ON UPDATE CASCADE);
CREATE TABLE empties (k numeric REFERENCES price ON UPDATE SET NULL);
CREATE TABLE resets (k numeric DEFAULT 1 REFERENCES price ON UPDATE SET DEFAULT);
CREATE TABLE stays (k numeric REFERENCES price);
CREATE TABLE forbids (k numeric REFERENCES price ON UPDATE RESTRICT);
INSERT INTO price VALUES (1.0), (2.0); INSERT INTO forbids VALUES (2.0);
INSERT INTO follows VALUES (1.0); INSERT INTO rounds VALUES (1.0); INSERT INTO empties VALUES (1.0);
INSERT INTO resets VALUES (1.0); INSERT INTO stays VALUES (1.0);

UPDATE price SET k = k + 0, note = 'the same';

SELECT * FROM follows, rounds, empties, resets, stays;

UPDATE price SET k = 1.00 WHERE k = 1;

SELECT * FROM follows, rounds, empties, resets, stays;

UPDATE price SET k = 2.00 WHERE k = 2;

DELETE FROM stays; UPDATE price SET k = 3 WHERE k = 1;

-- Rows that point at their own table.

CREATE TABLE tree (id int PRIMARY KEY, up int REFERENCES tree ON UPDATE CASCADE); INSERT INTO tree VALUES (1, NULL), (5, NULL);

UPDATE tree SET id = 2, up = 1 WHERE id = 1;

SELECT * FROM tree ORDER BY id;

UPDATE tree SET id = id + 10, up = 5;

SELECT * FROM tree ORDER BY id;

UPDATE tree SET id = 3, up = 99 WHERE id = 12;

CREATE TABLE loose (id int PRIMARY KEY, up int REFERENCES loose ON UPDATE SET NULL); INSERT INTO loose VALUES (1, NULL);

UPDATE loose SET id = 2, up = 1; TABLE loose;

CREATE TABLE firm (id int PRIMARY KEY, up int REFERENCES firm); INSERT INTO firm VALUES (1, NULL);

UPDATE firm SET id = 2, up = 1;

-- The constraints of one ALTER TABLE come after all its columns.

CREATE TABLE grown (id int); INSERT INTO grown VALUES (1);

ALTER TABLE grown ADD a int CHECK (a < b), ADD b int;

ALTER TABLE grown ADD c int REFERENCES grown (d), ADD d int UNIQUE;

ALTER TABLE grown ADD e int REFERENCES grown, ADD PRIMARY KEY (id);

ALTER TABLE grown ADD FOREIGN KEY (a) REFERENCES grown (f), ADD CHECK (f > 0), ADD UNIQUE (f), ADD f int;

ALTER TABLE grown ADD IF NOT EXISTS a int CHECK (a > 5) UNIQUE;

ALTER TABLE grown ADD g int DEFAULT 2 CHECK (g < h), ADD h int DEFAULT 1;

ALTER TABLE grown ADD CHECK (i > 0), ADD i int CHECK (i > 1), ADD j int PRIMARY KEY UNIQUE DEFAULT 1, DROP CONSTRAINT grown_pkey CASCADE;

SELECT conname, contype, conkey FROM pg_constraint WHERE conrelid = 'grown'::regclass ORDER BY 1;

-- LIKE copies comments, and names indexes after their expressions.

CREATE TABLE model (id int CONSTRAINT model_key PRIMARY KEY, a text CONSTRAINT filled CHECK (a <> ''), b int UNIQUE);
CREATE INDEX model_lower ON model (lower(a));
CREATE INDEX ON model ((b + 1), (b + 2), (b::text), coalesce(b, 0));
CREATE INDEX ON model (((b + 1)::text), (CASE WHEN b > 0 THEN 1 END), nullif(b, 0), b, b);
COMMENT ON CONSTRAINT filled ON model IS 'a check'; COMMENT ON CONSTRAINT model_key ON model IS 'a key';
COMMENT ON INDEX model_lower IS 'an index'; COMMENT ON INDEX model_b_key IS 'the index of a key';
CREATE TABLE whole (LIKE model INCLUDING ALL);
CREATE TABLE silent (LIKE model INCLUDING ALL EXCLUDING COMMENTS);

SELECT conrelid::regclass::text, conname, obj_description(oid, 'pg_constraint') FROM pg_constraint
WHERE conrelid IN ('whole'::regclass, 'silent'::regclass) ORDER BY 1, 2;

SELECT indexrelid::regclass::text, obj_description(indexrelid, 'pg_class') FROM pg_index
WHERE indrelid IN ('model'::regclass, 'whole'::regclass, 'silent'::regclass) ORDER BY 1;

-- A rollback undoes ALTER SEQUENCE, with the values drawn after it.

CREATE SEQUENCE turned; SELECT nextval('turned');

BEGIN; ALTER SEQUENCE turned INCREMENT -5 MINVALUE -100; SELECT nextval('turned'), nextval('turned'); ROLLBACK;

SELECT nextval('turned');

BEGIN; ALTER SEQUENCE turned INCREMENT 10; SAVEPOINT s; ALTER SEQUENCE turned INCREMENT 100; SELECT nextval('turned'); ROLLBACK TO s; COMMIT;

SELECT nextval('turned');

BEGIN; ALTER SEQUENCE turned OWNED BY model.b; SELECT nextval('turned'); ROLLBACK;

SELECT nextval('turned');

-- Equal keys of json, and the sign of zero.

SELECT j #> '{a,b}', j #>> '{a,c}', j #> '{a,0}', j -> 'a' -> 'b', json_extract_path(j, 'a', 'b'), j #>> '{a,n}', j::jsonb #> '{a,b}'
FROM (VALUES ('{"a": {"b": 1, "c": 2, "n": 5}, "a": [7], "a": {"c": 3, "n": null}}'::json)) v (j);

SELECT sum(x), sum(x::float4), avg(x), sum(x) FILTER (WHERE false) FROM (VALUES ('-0'::float8), ('-0')) v (x);

-- Bounds, escapes and ranges in regular expressions.

SELECT regexp_match('aaa', '(?x)a{ 2 }'), regexp_match('aaa', '(?x)a{1 , 2}'), regexp_match('aaa', '(?x)a{1, }'), regexp_match('a{ 2 }', 'a{ 2 }');

SELECT regexp_match('?7', '\777'), regexp_match(' 0', '\400'), regexp_match('a', '\141'), regexp_match('a', '\x0000000061');

SELECT '-' ~ '[\d-]', '-' ~ '[a-c-]', '.' ~ '[--/]', '-' ~ '[+--]';

SELECT '-' ~ '[\d-z]';

SELECT '-' ~ '[a-c-e]';

SELECT 'now()'::regproc;

SELECT -(interval '-9223372036854775807 us' - interval '1 us');

SELECT interval '-1 us' - (interval '-9223372036854775807 us' - interval '1 us'), -interval '1 mon -1 day 1 sec';

SELECT 'int) FROM (SELECT 1'::regtype;

SELECT 'int) WHERE (true'::regtype;
