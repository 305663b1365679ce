-- The changes of one ALTER TABLE run in PostgreSQL's order.

CREATE TABLE t (a int, b int DEFAULT 1, c text CONSTRAINT short CHECK (length(c) < 3)); INSERT INTO t VALUES (1, 2, '3');

ALTER TABLE t ADD CONSTRAINT short CHECK (length(c) < 9), DROP CONSTRAINT short; INSERT INTO t VALUES (2, 3, '4567');

ALTER TABLE t ALTER b SET DEFAULT 5, ALTER b DROP DEFAULT; INSERT INTO t (a) VALUES (3) RETURNING b;

ALTER TABLE t ADD CHECK (d > 0), ADD FOREIGN KEY (d) REFERENCES t (a), ADD UNIQUE (a), ADD d int DEFAULT 1; TABLE t;

ALTER TABLE t ADD c int DEFAULT 7, DROP c; TABLE t;

ALTER TABLE t ALTER b SET NOT NULL, ALTER b DROP NOT NULL; UPDATE t SET b = NULL;

ALTER TABLE t ALTER b TYPE text USING b + c, DROP c; TABLE t;

ALTER TABLE t ALTER b SET DEFAULT 9, ALTER b TYPE int USING b::int, ALTER b DROP DEFAULT; INSERT INTO t (a) VALUES (4) RETURNING b;

ALTER TABLE t ADD e int, ALTER e TYPE bigint;

ALTER TABLE t ADD e int, DROP e;

ALTER TABLE t ALTER b ADD GENERATED ALWAYS AS IDENTITY, ALTER b SET NOT NULL, ALTER b DROP DEFAULT;

DROP TABLE t;

-- A stored date or time means the same in every session.

SET TimeZone = 'Asia/Tokyo'; SET DateStyle = 'SQL, DMY';

CREATE TABLE dated (n int, d date DEFAULT '01/02/2020' CHECK (d <> '03/04/2020'), z timestamptz DEFAULT '2020-01-01 09:00', made timestamp DEFAULT 'now', days date[] DEFAULT '{05/06/2020}', late bool GENERATED ALWAYS AS (d > '01/03/2020') STORED);

CREATE UNIQUE INDEX ON dated (n) WHERE z > '2020-01-01 08:00';

CREATE VIEW moments AS SELECT date '01/02/2020' AS d, '2020-01-01 09:00'::timestamptz AS z, timetz '10:00' AS t, interval '-1 2:00' AS i, count(*) FROM dated WHERE d BETWEEN '31/01/2020' AND '02/02/2020' AND d IN ('01/02/2020', '02/01/2020');

SET TimeZone = 'UTC'; SET DateStyle = 'ISO, MDY';

INSERT INTO dated (n) VALUES (1) RETURNING d, z, days, late, made < localtimestamp;

INSERT INTO dated (n) VALUES (1);

INSERT INTO dated (n) VALUES (1) ON CONFLICT (n) WHERE z > '2019-12-31 23:00+00' DO NOTHING;

INSERT INTO dated (n, d) VALUES (2, '2020-04-03');

INSERT INTO dated (n, d) VALUES (2, '2020-03-04') RETURNING late;

TABLE moments;

SET IntervalStyle = sql_standard; CREATE VIEW spans AS SELECT interval '-1 2:00' AS i, interval '1' hour AS h, interval '90' minute AS m, '-1 2:00'::interval(2) AS p; CREATE TABLE spanned (i interval DEFAULT '-1 2:00', h interval hour DEFAULT '3');

SELECT interval '-1 2:00' < '-1 day';

RESET IntervalStyle;

SELECT interval '-1 2:00' < '-1 day';

 TABLE spans;

INSERT INTO spanned DEFAULT VALUES RETURNING *;

SELECT column_name, column_default FROM information_schema.columns WHERE table_name = 'dated' AND column_name IN ('d', 'z', 'days') ORDER BY 1;

CREATE TABLE retyped (n int DEFAULT '007' CHECK (n > '5'), s text DEFAULT '12', b bool DEFAULT 't', j jsonb DEFAULT '{}', v varchar(3) DEFAULT 'a');

SELECT column_name, column_default FROM information_schema.columns WHERE table_name = 'retyped' ORDER BY 1;

ALTER TABLE retyped ALTER n TYPE text;

ALTER TABLE retyped ALTER b TYPE text; INSERT INTO retyped DEFAULT VALUES RETURNING *;

CREATE TABLE spelled (a int DEFAULT -'1'::int, d date CHECK (extract(year FROM d) > '1999' AND d > E'2000-01-01' AND d < $$2100-01-01$$ AND d <> U&'2050-01-01'), l int[] CHECK (l[1] = ANY ('{1,2}') AND l <@ '{1,2,3}'), ts timestamp CHECK (ts + '1 day' > '2000-01-01' AND ts AT TIME ZONE 'UTC' IS DISTINCT FROM '2001-01-01' AND (ts, ts) OVERLAPS ('2000-01-01', ts + '1 day')), x xml CHECK (xmlexists('/a' PASSING x)), j jsonb CHECK (j @> '{}' AND j @? '$' AND j #> '{a}' IS NULL));

INSERT INTO spelled (d, l, ts, x, j) VALUES ('2020-01-01', '{1}', '2020-01-01', '<a/>', '{}') RETURNING a;

CREATE VIEW defaulted AS SELECT * FROM xmltable('/a' PASSING '<a/>' COLUMNS d date DEFAULT '2020-01-02', n int DEFAULT '3') UNION ALL VALUES ('2020-01-03'::date, 4) UNION ALL SELECT '2020-01-04', '5'; TABLE defaulted;

-- A relation that is named in a string is followed and depended on.

CREATE SEQUENCE s; CREATE TABLE target (n int); CREATE VIEW numbers AS SELECT nextval('s'), 'target'::regclass AS r, pg_relation_size('target') >= 0 AS sized;

CREATE TABLE quoting (n int DEFAULT nextval('s') CHECK (n <= currval('s')), r regclass DEFAULT 'target');

ALTER SEQUENCE s RENAME TO "s'2"; ALTER TABLE target RENAME TO moved; TABLE numbers;

INSERT INTO quoting DEFAULT VALUES RETURNING *;

CREATE SCHEMA other; ALTER TABLE moved SET SCHEMA other; ALTER SCHEMA other RENAME TO another; TABLE numbers;

DROP SEQUENCE "s'2";

DROP TABLE another.moved;

DROP SEQUENCE "s'2" CASCADE; INSERT INTO quoting DEFAULT VALUES RETURNING *;

TABLE numbers;

DROP SCHEMA another CASCADE; INSERT INTO quoting DEFAULT VALUES RETURNING *;

CREATE INDEX quoted ON quoting (n); CREATE VIEW of_index AS SELECT 'quoted'::regclass; ALTER INDEX quoted RENAME TO requoted; TABLE of_index;

CREATE SCHEMA third; ALTER TABLE quoting SET SCHEMA third; ALTER SCHEMA third RENAME TO fourth; TABLE of_index;

ALTER TABLE fourth.quoting SET SCHEMA public;

DROP INDEX requoted;

DROP TABLE quoting;

DROP TABLE quoting CASCADE;

TABLE of_index;

CREATE TABLE own (id serial, r regclass DEFAULT 'own', CHECK (r <> 'pg_class'::regclass)); ALTER TABLE own RENAME TO owned; INSERT INTO owned DEFAULT VALUES RETURNING *;

ALTER TABLE owned DROP id; DROP TABLE owned;

-- A view keeps its columns when its table's change.

CREATE TABLE wide (a int, b int, c int); INSERT INTO wide VALUES (1, 2, 3); CREATE TABLE narrow (k int); INSERT INTO narrow VALUES (9);

CREATE VIEW counted AS SELECT z FROM wide w (x, y, z); CREATE VIEW joined AS SELECT z, w FROM (wide CROSS JOIN narrow) j (x, y, z, w);

ALTER TABLE wide DROP a; SELECT * FROM counted, joined;

ALTER TABLE wide ADD d int DEFAULT 4; SELECT * FROM counted, joined;

ALTER TABLE wide RENAME c TO k; ALTER TABLE wide DROP b; SELECT * FROM counted, joined;

CREATE TABLE starred (a int, b int); INSERT INTO starred VALUES (1, 2); CREATE VIEW stars AS SELECT * FROM starred; CREATE VIEW outer_name AS SELECT (SELECT k FROM starred) FROM narrow;

ALTER TABLE starred ADD k int; ALTER TABLE starred ADD l int; SELECT * FROM stars, outer_name;

ALTER TABLE starred RENAME a TO c; ALTER TABLE starred RENAME b TO a; ALTER TABLE starred RENAME c TO b; SELECT * FROM stars, outer_name;

CREATE VIEW populated AS SELECT * FROM json_populate_record(NULL::narrow, '{"k": 1}');

ALTER TABLE narrow ALTER k TYPE text;

CREATE MATERIALIZED VIEW kept AS SELECT 1 AS n; CREATE INDEX kept_n ON kept (n); REINDEX TABLE kept;

COMMENT ON COLUMN kept_n.n IS 'no';

CREATE TABLE parent (n int PRIMARY KEY);

CREATE TABLE child (n numeric REFERENCES parent);

CREATE TABLE child2 (n text REFERENCES parent);

-- Renaming and giving away need the right to create.

CREATE ROLE sw_a; CREATE ROLE sw_b; GRANT sw_b TO sw_a; CREATE TABLE theirs (n int); ALTER TABLE theirs OWNER TO sw_a; SET ROLE sw_a;

ALTER TABLE theirs RENAME TO mine;

ALTER TABLE theirs OWNER TO sw_b;

REVOKE ALL ON theirs FROM sw_a; SELECT relacl FROM pg_class WHERE relname = 'theirs';

TABLE theirs;

RESET ROLE; DROP TABLE theirs; DROP ROLE sw_a, sw_b;

-- Stored strings of every kind, and strings that are read as two types.

CREATE TABLE t (id int PRIMARY KEY, a int, b text, d date); INSERT INTO t VALUES (1, 1, 'x', '2020-01-01'), (2, NULL, 'y', NULL), (3, 1, NULL, '2021-01-01');

CREATE VIEW v2 AS SELECT date_trunc('month', d + interval '1 day') m, count(*) FROM t GROUP BY date_trunc('month', d + '1 day'::interval); SELECT * FROM v2 ORDER BY 1;

CREATE VIEW v3 AS SELECT d, count(*) OVER (ORDER BY d RANGE '1 year 1 day' PRECEDING) FROM t; SELECT * FROM v3 ORDER BY 1;

CREATE VIEW v4 AS SELECT '2020-01-01'::date::text, '2020-01-01 10:00:00.77'::timestamp(0), date '0044-03-15 BC', 'infinity'::date, time 'allballs', interval '1:30' minute to second, '1 2'::interval day to hour, interval '-1.5' second(0), '{1 day,"2:00"}'::interval[], date('2020-01-02'); TABLE v4;

CREATE VIEW v5 AS SELECT 'now'::text::date = current_date, (timestamp '2020-01-01', interval '1 day') OVERLAPS ('2020-01-01'::timestamp, interval '1 hour'), now() AT TIME ZONE INTERVAL '02:00' > '2000-01-01', extract(year FROM timestamptz '2020-06-01'); TABLE v5;

CREATE VIEW v6 AS SELECT to_regclass('t'), '{t}'::regclass[], 'int4'::regtype, 'pg_class'::regclass, '1259'::regclass AS o, '-'::regclass AS n; TABLE v6;

CREATE TABLE k (e int DEFAULT '1' + 1, f numeric DEFAULT '1.50', g bool CHECK ('t'), h int[] DEFAULT ARRAY['1']::int[], i int CHECK (CASE i WHEN '1' THEN 'true' ELSE false END), j uuid DEFAULT 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', l "char" DEFAULT 'ab', n bytea DEFAULT '\x00', o int CHECK (o IN ('1', '2')), p text CHECK (substring(p FROM '1' FOR 2) IS NULL), q float8 DEFAULT 'NaN', r numeric(3,1) DEFAULT '1.26'); INSERT INTO k (i) VALUES (1) RETURNING *;

SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = 'k'::regclass ORDER BY adnum;

CREATE TABLE k2 (a int, d date); CREATE UNIQUE INDEX ON k2 ((a + '1'), (d + interval '1' day)) WHERE d > '2000-01-01'; INSERT INTO k2 VALUES (1, '2020-01-01'), (1, '2020-01-01') ON CONFLICT ((a + 1), (d + interval '1' day)) WHERE d > '2000-01-01' DO NOTHING;

CREATE TABLE k3 (d date CHECK (d BETWEEN '2020-01-01 10:00' AND '2021-01-01'), ts timestamp CHECK ('2020-01-01 10:00' BETWEEN d AND ts)); INSERT INTO k3 VALUES ('2020-01-01', '2020-01-01 11:00');

CREATE TABLE k4 (a int, ts timestamp, d date, CHECK ('2020-01-01 10:00' IN (d, ts))); INSERT INTO k4 VALUES (1, '2020-01-01 10:00', '2000-01-01');

CREATE TABLE k5 (ts timestamp, d date, CHECK ('2020-01-01 10:00' BETWEEN ts AND d)); INSERT INTO k5 VALUES ('2020-01-01 09:00', '2020-01-01');

CREATE TABLE k6 (a int, b numeric, CHECK ('1' IN (a, b))); INSERT INTO k6 VALUES (1, 2);

CREATE TABLE k7 (a int, b text, CHECK ('1' IN (a, b))); INSERT INTO k7 VALUES (1, '2');

-- Foreign keys that could not be kept, and pg_temp first in the path.

CREATE TABLE numbered (id int PRIMARY KEY);

CREATE TABLE doubled (a int, b int GENERATED ALWAYS AS (a * 2) STORED REFERENCES numbered ON DELETE SET NULL);

CREATE TABLE doubled (a int, b int GENERATED ALWAYS AS (a * 2) STORED REFERENCES numbered ON UPDATE CASCADE);

CREATE TABLE doubled (a int, b int GENERATED ALWAYS AS (a * 2) STORED REFERENCES numbered ON DELETE CASCADE);

SET search_path = pg_temp, public; CREATE TABLE passing (n int); RESET search_path; SELECT relpersistence FROM pg_class WHERE relname = 'passing';

CREATE TEMP TABLE emptied (a int PRIMARY KEY) ON COMMIT DELETE ROWS;

CREATE TEMP TABLE left_behind (a int REFERENCES emptied);

CREATE TEMP TABLE emptied_too (a int REFERENCES emptied) ON COMMIT DELETE ROWS;

-- A member grants in the name of the group that has the option.

CREATE ROLE sw_a; CREATE ROLE sw_b; CREATE ROLE sw_g ROLE sw_a; GRANT SELECT ON numbered TO sw_g WITH GRANT OPTION;

SET ROLE sw_a; GRANT SELECT ON numbered TO sw_b; RESET ROLE; SELECT relacl FROM pg_class WHERE relname = 'numbered';

SET ROLE sw_g; REVOKE SELECT ON numbered FROM sw_b; RESET ROLE; SELECT has_table_privilege('sw_b', 'numbered', 'SELECT');

SELECT has_sequence_privilege('numbered', 'SELECT');

DROP TABLE numbered, doubled; DROP ROLE sw_a, sw_b, sw_g;
