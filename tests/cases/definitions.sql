-- Tables, views, indexes, sequences and schemas: creating, altering and dropping them.

CREATE TABLE a (id int PRIMARY KEY, n numeric(6,2) DEFAULT 1.5, s varchar(5), c char(3), b bool DEFAULT true, d date DEFAULT '2020-01-02', doc xml);

INSERT INTO a (id, s, c, doc) VALUES (1, 'x', 'y', '<a>1</a>'), (2, 'yy', 'z', '<a>2</a>'), (3, NULL, NULL, NULL);

TABLE a;

CREATE TABLE bad (a int, a int);

CREATE TABLE bad (a int PRIMARY KEY, b int PRIMARY KEY);

CREATE TABLE bad (a nothing);

CREATE TABLE bad (a int DEFAULT 'x');

CREATE TABLE bad (a int DEFAULT (SELECT 1));

CREATE TABLE bad (a int CHECK (b > 0));

CREATE TABLE bad (a int CHECK (a));

CREATE TABLE bad (a int CHECK (sum(a) > 0));

CREATE TABLE bad (a int, PRIMARY KEY (b));

CREATE TABLE bad (a int, UNIQUE (a, a));

CREATE TABLE bad (a xml PRIMARY KEY);

CREATE TABLE bad (a json UNIQUE);

CREATE TABLE bad (a int NULL NOT NULL);

CREATE TABLE bad (a int DEFAULT 1 DEFAULT 2);

CREATE TABLE bad (a serial DEFAULT 1);

CREATE TABLE bad (a text GENERATED ALWAYS AS IDENTITY);

CREATE TABLE bad (a varchar(0));

CREATE TABLE bad (a int CONSTRAINT c CHECK (a > 0), CONSTRAINT c CHECK (a > 1));

CREATE TABLE nowhere.bad (a int);

CREATE TABLE pg_catalog.bad (a int);

CREATE TEMP TABLE public.bad (a int);

CREATE TABLE bad (a int) ON COMMIT DROP;

CREATE TABLE bad (a int REFERENCES nothing);

CREATE TABLE bad (a text REFERENCES a);

CREATE TABLE bad (a numeric REFERENCES a (n));

CREATE TABLE empty ();

INSERT INTO empty DEFAULT VALUES;

SELECT count(*) FROM empty;

CREATE UNLOGGED TABLE unlogged (a int) WITH (fillfactor = 70);

CREATE TABLE "Odd ""name""" ("a b" int, "select" text COLLATE "C");

INSERT INTO "Odd ""name""" VALUES (1, 'x') RETURNING *;

CREATE TABLE typed (a smallint, b bigint, c real, d double precision, e bytea, f time, g timestamp(0), h timestamptz, i interval, j uuid, k json, l jsonb, m int[], n text[], o xml[], p oid, q name, r "char");

INSERT INTO typed VALUES (1, 2, 1.5, 2.5, '\x00ff', '10:00', '2020-01-01 10:00:00.6', '2020-01-01 10:00+02', '1 day 2 hours', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a":  1}', '{"a":  1}', '{{1,2},{3,NULL}}', '{a,"b c"}', ARRAY['<a/>'::xml], 7, 'n', 'c');

TABLE typed;

CREATE TABLE copy_of_a (LIKE a INCLUDING ALL, extra int);

INSERT INTO copy_of_a (id) VALUES (1) RETURNING *;

INSERT INTO copy_of_a (id) VALUES (1);

CREATE TABLE bare (LIKE a);

INSERT INTO bare (id) VALUES (1), (1) RETURNING *;

CREATE TABLE made (k, v) AS SELECT id, doc, s FROM a;

SELECT * FROM made ORDER BY k;

CREATE TABLE IF NOT EXISTS made AS SELECT 1;

CREATE TABLE hollow AS SELECT 'x' AS u, NULL AS v, 1.0 AS w WITH NO DATA;

TABLE hollow;

SELECT id, xpath('/a/text()', doc) AS texts INTO TEMP picked FROM a WHERE id < 3;

TABLE picked;

CREATE TABLE bad AS SELECT 1 AS a, 2 AS a;

CREATE TABLE bad AS SELECT 1 / (id - 2) FROM a;

TABLE bad;

CREATE TABLE from_values AS VALUES (1, 'a'), (2, 'b');

TABLE from_values;

-- ALTER TABLE

ALTER TABLE a ADD COLUMN e int DEFAULT 7 NOT NULL, ADD f text, ADD COLUMN IF NOT EXISTS s int;

ALTER TABLE a ADD COLUMN g int NOT NULL;

ALTER TABLE a ADD COLUMN g serial UNIQUE;

ALTER TABLE a ADD COLUMN h xml DEFAULT '<h/>';

ALTER TABLE a ADD COLUMN i int GENERATED ALWAYS AS (id * 2) STORED;

ALTER TABLE a ADD COLUMN j int DEFAULT 1 UNIQUE;

ALTER TABLE a ADD COLUMN j int DEFAULT 0 CHECK (j > 0);

SELECT * FROM a ORDER BY id;

ALTER TABLE a DROP COLUMN b, DROP d, DROP COLUMN IF EXISTS nothing;

ALTER TABLE a DROP COLUMN nothing;

ALTER TABLE a ADD COLUMN b int;

ALTER TABLE a RENAME COLUMN s TO label;

ALTER TABLE a RENAME label TO id;

ALTER TABLE a ALTER label TYPE varchar(1);

ALTER TABLE a ALTER label TYPE int;

ALTER TABLE a ALTER label TYPE int USING length(label);

ALTER TABLE a ALTER n TYPE int;

ALTER TABLE a ALTER COLUMN doc TYPE text;

SELECT * FROM a ORDER BY id;

ALTER TABLE a ALTER COLUMN doc TYPE xml USING doc::xml;

SELECT id FROM a WHERE xpath_exists('/a[. = 2]', doc);

ALTER TABLE a ALTER id TYPE bigint;

ALTER TABLE a ALTER label SET NOT NULL;

ALTER TABLE a ALTER id DROP NOT NULL;

ALTER TABLE a ALTER e DROP NOT NULL, ALTER e DROP DEFAULT, ALTER f SET DEFAULT 'f' || 'g';

INSERT INTO a (id) VALUES (4) RETURNING *;

ALTER TABLE a ADD CONSTRAINT small CHECK (id < 4);

ALTER TABLE a ADD CONSTRAINT small CHECK (id < 4) NOT VALID;

INSERT INTO a (id) VALUES (5);

ALTER TABLE a VALIDATE CONSTRAINT small;

ALTER TABLE a RENAME CONSTRAINT small TO tiny;

ALTER TABLE a DROP CONSTRAINT small;

ALTER TABLE a DROP CONSTRAINT tiny, DROP CONSTRAINT IF EXISTS small;

ALTER TABLE a ADD UNIQUE (n);

ALTER TABLE a ADD PRIMARY KEY (g);

ALTER TABLE a DROP CONSTRAINT a_pkey, ADD PRIMARY KEY (g, id);

SELECT conname, contype, pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 'a'::regclass ORDER BY 1;

ALTER TABLE a DROP COLUMN id;

ALTER TABLE a ALTER i DROP EXPRESSION;

ALTER TABLE a RENAME TO b;

ALTER TABLE IF EXISTS a RENAME TO c;

ALTER TABLE b RENAME TO made;

ALTER TABLE ONLY b ALTER f SET STATISTICS 100;

ALTER TABLE b ALTER f SET STORAGE EXTERNAL;

ALTER TABLE b SET (autovacuum_enabled = false);

ALTER TABLE b RESET (autovacuum_enabled);

ALTER TABLE b REPLICA IDENTITY FULL;

ALTER TABLE unlogged SET LOGGED;

ALTER TABLE b OWNER TO CURRENT_USER;

CREATE UNIQUE INDEX bare_key ON made (k);

ALTER TABLE made ADD CONSTRAINT made_pk PRIMARY KEY USING INDEX bare_key;

INSERT INTO made (k) VALUES (NULL);

SELECT attname, attnum, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attrelid = 'b'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY 2;

-- Indexes

CREATE TABLE x (a int, b text, c numeric, doc xml);

INSERT INTO x SELECT i % 10, 'b' || i % 7, i / 4.0, xmlelement(name r, xmlattributes(i AS id)) FROM generate_series(1, 100) i;

CREATE INDEX ON x (a, b DESC NULLS LAST);

CREATE INDEX ON x (a, b);

CREATE INDEX ON x USING hash (b);

CREATE INDEX CONCURRENTLY x_c ON x (c) INCLUDE (a) WITH (fillfactor = 80);

CREATE INDEX IF NOT EXISTS x_c ON x (a);

CREATE INDEX ON x (lower(b)) WHERE a > 5;

CREATE INDEX ON x (b text_pattern_ops);

CREATE UNIQUE INDEX x_id ON x (((xpath('/r/@id', doc))[1]::text));

INSERT INTO x (doc) VALUES ('<r id="7"/>');

CREATE UNIQUE INDEX ON x (a);

CREATE INDEX ON x (doc);

CREATE INDEX ON x (nothing);

CREATE INDEX ON x ((random()));

SELECT indexname FROM pg_indexes WHERE tablename = 'x' ORDER BY 1;

SELECT count(*), sum(c) FROM x WHERE a = 3 AND b >= 'b2';

SELECT count(*) FROM x WHERE c BETWEEN 2 AND 3.5;

UPDATE x SET a = a + 1, c = -c WHERE a = 3;

SELECT a, count(*) FROM x WHERE a IN (3, 4) GROUP BY a;

SELECT count(*) FROM x WHERE c < 0;

ALTER INDEX x_c RENAME TO x_by_c;

REINDEX TABLE x;

DROP INDEX x_by_c, x_id;

DROP INDEX CONCURRENTLY IF EXISTS x_by_c;

DROP INDEX made_pk;

DROP TABLE x_a_b_idx;

ALTER TABLE x DROP COLUMN b;

SELECT indexname FROM pg_indexes WHERE tablename = 'x' ORDER BY 1;

ANALYZE x;

VACUUM (ANALYZE, FULL) x;

VACUUM nothing;

CHECKPOINT;

-- Views

CREATE TABLE base (id int PRIMARY KEY, name text, doc xml);

INSERT INTO base VALUES (1, 'one', '<a><b>1</b><b>2</b></a>'), (2, 'two', '<a/>');

CREATE VIEW everything AS SELECT * FROM base;

CREATE VIEW parts (owner, part) AS SELECT id, x.b FROM base, xmltable('/a/b' PASSING doc COLUMNS b int PATH '.') x;

CREATE VIEW totals AS SELECT owner, sum(part) FROM parts GROUP BY 1;

ALTER TABLE base ADD COLUMN later int;

ALTER TABLE base RENAME name TO title;

ALTER TABLE base RENAME TO ground;

SELECT * FROM everything ORDER BY id;

TABLE totals;

ALTER TABLE ground DROP COLUMN title;

ALTER TABLE ground ALTER id TYPE bigint;

ALTER TABLE ground DROP COLUMN later;

CREATE OR REPLACE VIEW totals AS SELECT owner FROM parts;

CREATE OR REPLACE VIEW totals AS SELECT owner, sum(part), count(*) FROM parts GROUP BY 1;

ALTER VIEW totals RENAME COLUMN sum TO total;

ALTER VIEW totals RENAME TO sums;

TABLE sums;

CREATE VIEW ground AS SELECT 1;

CREATE OR REPLACE VIEW ground AS SELECT 1;

CREATE VIEW bad AS SELECT 1 AS a, 2 AS a;

CREATE RECURSIVE VIEW counting (n) AS SELECT 1 UNION ALL SELECT n + 1 FROM counting WHERE n < 3;

TABLE counting;

TRUNCATE everything;

DROP TABLE everything;

DROP VIEW ground;

DROP VIEW parts;

DROP TABLE ground;

DROP VIEW parts, sums;

DROP TABLE ground CASCADE;

TABLE everything;

DROP VIEW IF EXISTS everything, nowhere.nothing;

-- Sequences and identity

CREATE SEQUENCE s AS smallint INCREMENT 5 MINVALUE 10 MAXVALUE 22 START 12 CYCLE;

SELECT currval('s');

SELECT nextval('s') FROM generate_series(1, 5);

SELECT currval('s'), lastval(), setval('s', 20, false), nextval('s');

SELECT setval('s', 99);

ALTER SEQUENCE s NO CYCLE;

SELECT nextval('s');

ALTER SEQUENCE s RESTART;

SELECT last_value, is_called FROM s;

CREATE SEQUENCE down INCREMENT -1;

SELECT nextval('down'), nextval('public.down');

CREATE SEQUENCE bad INCREMENT 0;

CREATE SEQUENCE bad MINVALUE 5 MAXVALUE 1;

CREATE TABLE numbered (a int GENERATED ALWAYS AS IDENTITY (START 10 INCREMENT 10), b bigint GENERATED BY DEFAULT AS IDENTITY, c int DEFAULT nextval('down'), d smallserial);

INSERT INTO numbered DEFAULT VALUES RETURNING *;

INSERT INTO numbered (a) VALUES (5);

INSERT INTO numbered (a, b) OVERRIDING SYSTEM VALUE VALUES (5, 5) RETURNING *;

INSERT INTO numbered (b) OVERRIDING USER VALUE VALUES (50) RETURNING *;

UPDATE numbered SET a = 1;

ALTER TABLE numbered ALTER a RESTART WITH 100, ALTER a SET GENERATED BY DEFAULT;

ALTER SEQUENCE down RENAME TO falling;

INSERT INTO numbered DEFAULT VALUES RETURNING *;

DROP SEQUENCE falling;

DROP SEQUENCE numbered_a_seq;

DROP SEQUENCE falling CASCADE;

TRUNCATE numbered RESTART IDENTITY;

INSERT INTO numbered DEFAULT VALUES RETURNING *;

SELECT pg_get_serial_sequence('numbered', 'd');

ALTER SEQUENCE s OWNED BY numbered.c;

DROP TABLE numbered;

SELECT relname FROM pg_class WHERE relkind = 'S' ORDER BY 1;

-- Schemas and temporary tables

CREATE SCHEMA one; CREATE TABLE one.t (a serial PRIMARY KEY); CREATE VIEW one.v AS SELECT * FROM one.t;

CREATE SCHEMA one;

CREATE SCHEMA IF NOT EXISTS one;

CREATE SCHEMA pg_mine;

CREATE SCHEMA two;

INSERT INTO one.t DEFAULT VALUES;

ALTER TABLE one.t SET SCHEMA two;

ALTER SCHEMA two RENAME TO three;

INSERT INTO three.t DEFAULT VALUES;

TABLE one.v;

SET search_path = three, one;

CREATE TEMP TABLE t (temporary int);

TABLE t;

DROP TABLE t;

TABLE t;

SET search_path = nowhere;

CREATE TABLE t (a int);

RESET search_path;

DROP SCHEMA three;

DROP SCHEMA three CASCADE;

TABLE one.v;

DROP SCHEMA one, nowhere;

DROP SCHEMA IF EXISTS one, nowhere;

COMMENT ON TABLE x IS 'a table';

COMMENT ON COLUMN x.a IS 'a column';

COMMENT ON COLUMN x.nothing IS 'a column';

COMMENT ON VIEW x IS 'a view';

SELECT obj_description('x'::regclass, 'pg_class'), col_description('x'::regclass, 1);

COMMENT ON TABLE x IS NULL;

SELECT obj_description('x'::regclass, 'pg_class');

DROP TABLE pg_class;

DROP FUNCTION IF EXISTS nothing();

DROP TYPE IF EXISTS nothing;

DROP TRIGGER IF EXISTS nothing ON x;

DROP EXTENSION IF EXISTS nothing;

CREATE TABLE computed (doc xml, id int GENERATED ALWAYS AS ((xpath('/r/@id', doc))[1]::text::int) STORED UNIQUE);

INSERT INTO computed VALUES ('<r id="1"/>'), ('<r id="2"/>') RETURNING id;

UPDATE computed SET doc = '<r id="2"/>' WHERE id = 1;

CREATE TABLE keyed (id int PRIMARY KEY, name text); CREATE VIEW grouped AS SELECT name FROM keyed GROUP BY id;

ALTER TABLE keyed DROP CONSTRAINT keyed_pkey;

ALTER TABLE keyed DROP CONSTRAINT keyed_pkey CASCADE;

TABLE grouped;

-- Materialized views

CREATE TABLE source (id int, doc xml); INSERT INTO source VALUES (1, '<a><b>1</b><b>2</b></a>');

CREATE MATERIALIZED VIEW kept (owner) AS SELECT id, x.* FROM source, xmltable('/a/b' PASSING doc COLUMNS n int PATH '.', b xml PATH '.') x;

CREATE MATERIALIZED VIEW IF NOT EXISTS kept AS SELECT 1;

CREATE MATERIALIZED VIEW later AS SELECT sum(n) FROM kept WITH NO DATA;

CREATE MATERIALIZED VIEW bad AS TABLE picked;

CREATE UNIQUE INDEX ON kept (n);

INSERT INTO source VALUES (2, '<a><b>3</b></a>');

SELECT * FROM kept ORDER BY n;

TABLE later;

ALTER TABLE source RENAME TO origin; ALTER TABLE origin RENAME doc TO body;

REFRESH MATERIALIZED VIEW CONCURRENTLY kept;

REFRESH MATERIALIZED VIEW later;

SELECT owner, sum FROM kept, later WHERE xpath_exists('/b[. = 3]', b);

INSERT INTO origin VALUES (3, '<a><b>3</b></a>');

REFRESH MATERIALIZED VIEW kept;

SELECT count(*) FROM kept;

INSERT INTO kept VALUES (1);

UPDATE kept SET n = 0;

DELETE FROM kept;

TRUNCATE kept;

ALTER TABLE kept ADD more int;

ALTER MATERIALIZED VIEW kept RENAME COLUMN n TO number;

ALTER MATERIALIZED VIEW later RENAME TO total;

COMMENT ON MATERIALIZED VIEW kept IS 'flat';

REFRESH MATERIALIZED VIEW total; TABLE total;

REFRESH MATERIALIZED VIEW total WITH NO DATA;

SELECT count(*) FROM total;

DROP TABLE kept;

DROP VIEW kept;

DROP MATERIALIZED VIEW origin;

DROP MATERIALIZED VIEW kept;

DROP MATERIALIZED VIEW total;

DROP TABLE origin CASCADE;

TABLE kept;
