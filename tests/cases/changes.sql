-- INSERT, UPDATE and DELETE with keys, upserts and foreign keys.

CREATE TABLE t (id int PRIMARY KEY, v text, n int DEFAULT 5, tags text[], doc xml);

INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, NULL);

INSERT INTO t VALUES (4, 'a', 1, '{}', NULL, 9);

INSERT INTO t (id, v) VALUES (4);

INSERT INTO t (id, id) VALUES (4, 4);

INSERT INTO t (id) VALUES (4), (5, 6);

INSERT INTO t (id) VALUES ('four');

INSERT INTO t (id) VALUES (true);

INSERT INTO t (id, doc) VALUES (4, '<a>');

INSERT INTO t (id, doc) VALUES (4, 4);

INSERT INTO t (id, v) VALUES (4.6, 7) RETURNING id, v, t.n, t.*;

INSERT INTO t (id, v) SELECT id + 10, v FROM t ORDER BY id RETURNING id;

INSERT INTO t (id) SELECT 20 UNION ALL SELECT 1;

INSERT INTO t (id) VALUES ((SELECT max(id) + 1 FROM t)), ((SELECT max(id) + 2 FROM t)) RETURNING id;

UPDATE t SET n = n + id WHERE id > 10 RETURNING id, n;

UPDATE t SET (v, n) = ('z', DEFAULT) WHERE id = 11 RETURNING v, n;

UPDATE t SET (v, n) = (SELECT 'w', 0) WHERE id = 12 RETURNING v, n;

UPDATE t SET v = n::text, n = length(v) WHERE id = 1 RETURNING v, n;

UPDATE t SET n = 1, n = 2;

UPDATE t SET n = sum(n);

UPDATE t SET nothing = 1;

UPDATE t SET tags = '{a,b}' WHERE id = 1;

UPDATE t SET tags[2] = 'c' WHERE id = 1 RETURNING tags;

UPDATE t SET id = id + 100 WHERE id > 10;

UPDATE t SET id = 2 WHERE id = 1;

UPDATE t AS mine SET n = other.id FROM t other WHERE other.id = mine.id + 1 AND mine.id < 5;

UPDATE t SET doc = xmlelement(name v, v) WHERE id < 3;

UPDATE t SET doc = (SELECT doc FROM t WHERE id = 2) WHERE id = 3;

UPDATE t SET doc = NULL WHERE id = 2 RETURNING doc;

UPDATE t SET id = 7 WHERE id = 3;

SELECT id, doc FROM t WHERE xpath_exists('/v[. = "b"]', doc);

DELETE FROM t USING (VALUES (111), (111), (112)) gone (id) WHERE t.id = gone.id RETURNING t.id;

DELETE FROM t WHERE id = 7 RETURNING doc, xpath('/v/text()', doc);

WITH moved AS (DELETE FROM t WHERE id > 100 RETURNING id) INSERT INTO t (id) SELECT -id FROM moved;

WITH changed AS (UPDATE t SET n = 0 RETURNING id) SELECT sum(n), (SELECT count(*) FROM changed) FROM t;

WITH unread AS (DELETE FROM t WHERE id < 0) SELECT 1;

SELECT * FROM t ORDER BY id;

CREATE TABLE two (a xml, b xml);

INSERT INTO two VALUES ('<a/>', '<b/>');

UPDATE two SET a = b, b = a RETURNING *;

TABLE two;

-- Upserts

CREATE TABLE u (a int, b text, c int, hits int DEFAULT 1, CONSTRAINT u_ab UNIQUE (a, b));

CREATE UNIQUE INDEX u_c ON u (c) WHERE c > 0;

CREATE UNIQUE INDEX u_lower ON u (lower(b));

INSERT INTO u VALUES (1, 'x', 1), (1, NULL, 0), (1, NULL, 0);

INSERT INTO u VALUES (1, 'x', 2) ON CONFLICT (b, a) DO UPDATE SET hits = u.hits + excluded.hits RETURNING *;

INSERT INTO u VALUES (1, 'x', 2) ON CONFLICT ON CONSTRAINT u_ab DO UPDATE SET (c, hits) = (excluded.c, 9) RETURNING *;

INSERT INTO u VALUES (2, 'y', 2) ON CONFLICT (c) DO NOTHING;

INSERT INTO u VALUES (2, 'y', 2) ON CONFLICT (c) WHERE c > 0 DO NOTHING;

INSERT INTO u VALUES (2, 'X', 3) ON CONFLICT (lower(b)) DO UPDATE SET b = excluded.b RETURNING *;

INSERT INTO u VALUES (3, 'x', 3) ON CONFLICT (a, b) DO NOTHING;

INSERT INTO u VALUES (3, 'x', 3) ON CONFLICT DO UPDATE SET a = 1;

INSERT INTO u VALUES (3, 'x', 3) ON CONFLICT ON CONSTRAINT nothing DO NOTHING;

INSERT INTO u VALUES (5, 'p', 5), (5, 'p', 5) ON CONFLICT DO NOTHING;

INSERT INTO u VALUES (5, 'p', 5) ON CONFLICT (a, b) DO UPDATE SET hits = hits + 1;

CREATE TABLE nulls (a int UNIQUE NULLS NOT DISTINCT, f float8 UNIQUE, n numeric UNIQUE);

INSERT INTO nulls VALUES (NULL, 0, 1.0);

INSERT INTO nulls VALUES (NULL, 1, 2);

INSERT INTO nulls VALUES (1, '-0', 2);

INSERT INTO nulls VALUES (1, 1, 1.000);

-- Foreign keys

CREATE TABLE parent (id int PRIMARY KEY, code text UNIQUE);

CREATE TABLE child (id int, parent bigint REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE, code text REFERENCES parent (code) ON DELETE SET NULL);

INSERT INTO parent VALUES (1, 'a'), (2, 'b'), (3, 'c');

INSERT INTO child VALUES (1, 1, 'b'), (2, 2, 'a'), (3, NULL, NULL);

INSERT INTO child VALUES (4, 4, NULL);

INSERT INTO child VALUES (4, 5000000000, NULL);

UPDATE child SET code = 'z';

UPDATE parent SET code = 'q' WHERE id = 1;

UPDATE parent SET id = id + 10;

DELETE FROM parent WHERE id = 11;

SELECT * FROM child ORDER BY id;

TRUNCATE parent;

DROP TABLE parent;

ALTER TABLE parent DROP CONSTRAINT parent_pkey;

TRUNCATE parent CASCADE;

SELECT count(*) FROM child;

CREATE TABLE tree (id int PRIMARY KEY, up int REFERENCES tree ON DELETE CASCADE);

INSERT INTO tree VALUES (3, 2), (2, 1), (1, 1), (4, NULL);

DELETE FROM tree WHERE id = 1;

TABLE tree;

INSERT INTO child (id) VALUES (99);

ALTER TABLE child ADD FOREIGN KEY (id) REFERENCES tree;

CREATE TABLE later (id int REFERENCES tree DEFERRABLE INITIALLY DEFERRED);

BEGIN; INSERT INTO later VALUES (8); INSERT INTO tree VALUES (8); COMMIT;

INSERT INTO later VALUES (9);

BEGIN; DELETE FROM tree WHERE id = 8;

SET CONSTRAINTS ALL IMMEDIATE;

ROLLBACK;

BEGIN; DELETE FROM tree WHERE id = 8; INSERT INTO tree VALUES (8); INSERT INTO later VALUES (7); DELETE FROM later WHERE id = 7; COMMIT;

BEGIN; SAVEPOINT s; INSERT INTO later VALUES (7); ROLLBACK TO s; COMMIT;

BEGIN; INSERT INTO later VALUES (7); SAVEPOINT s; DELETE FROM later; SET CONSTRAINTS ALL IMMEDIATE; ROLLBACK TO s;

COMMIT;

CREATE TABLE willing (id int, CONSTRAINT link FOREIGN KEY (id) REFERENCES tree DEFERRABLE);

BEGIN; INSERT INTO willing VALUES (7);

ROLLBACK; BEGIN; SET CONSTRAINTS link DEFERRED; INSERT INTO willing VALUES (7); INSERT INTO tree VALUES (7); COMMIT;

SET CONSTRAINTS tree_up_fkey DEFERRED;

SET CONSTRAINTS nothing DEFERRED;

SELECT * FROM later, willing;

-- Statements that differ only in their literals

CREATE TABLE shaped (id int PRIMARY KEY, v varchar(3), n numeric(4,1), d date, doc xml);

INSERT INTO shaped VALUES (1, 'a', 1.25, '2020-01-01', '<a id="x1"/>');

INSERT INTO shaped VALUES (2, 'it''', 2.35, '2020-01-02', '<a id="x2"/>');

INSERT INTO shaped VALUES (3, 'long', 3.0, '2020-01-03', '<a id="x3"/>');

INSERT INTO shaped VALUES (3, 'c', 3000.0, '2020-01-03', '<a id="x3"/>');

INSERT INTO shaped VALUES (3, 'c', 3.0, '2020-13-03', '<a id="x3"/>');

INSERT INTO shaped VALUES (3, 'c', 3.0, '2020-01-03', '<a id="x3">');

INSERT INTO shaped VALUES (3, 'c  ', 3.0, '2020-01-03', '<a id="x3"/>');

SELECT * FROM shaped WHERE xpath_exists('/a[@id="x1"]', doc);

SELECT * FROM shaped WHERE xpath_exists('/a[@id="x2"]', doc);

SELECT * FROM shaped WHERE xpath_exists('/a[@id="x4"]', doc);

SELECT id, v FROM shaped ORDER BY 1 DESC LIMIT 1;

SELECT id, v FROM shaped ORDER BY 1 DESC LIMIT 2;

SELECT id, v FROM shaped ORDER BY 2 DESC LIMIT 1;

SELECT 1 / 1, 'a', 2147483647 + 0;

SELECT 1 / 0, 'a', 2147483647 + 0;

SELECT 1 / 1, 'b', 2147483647 + 1;

SELECT 4 / 2, 'c', 2147483648 + 1;

SELECT 1 + $1;

SELECT 2 + $1;

SELECT v FROM shaped WHERE id = 1;

SELECT v FROM shaped WHERE id = 2;

ALTER TABLE shaped ALTER v TYPE int USING id * 7;

SELECT v FROM shaped WHERE id = 3;

DROP TABLE shaped;

SELECT v FROM shaped WHERE id = 4;

-- An error in any part of a write fails it.

CREATE TABLE careful (id int, doc xml); INSERT INTO careful VALUES (1), (2);

INSERT INTO careful SELECT 1 / (i - 2) FROM generate_series(1, 3) i;

INSERT INTO careful SELECT 3, xmlparse(DOCUMENT d) FROM unnest(ARRAY['<a/>', 'fragment']) d;

INSERT INTO careful VALUES (3), ((SELECT 1 / (min(id) - 1) FROM careful));

INSERT INTO careful SELECT x FROM xmltable('/a/b' PASSING '<a><b>1</b><b>two</b></a>' COLUMNS x int PATH '.');

UPDATE careful SET id = s.n FROM (SELECT 1 / (id - 2) FROM careful) s (n);

DELETE FROM careful USING (SELECT 1 / (id - 2) FROM careful OFFSET 0) s (n) WHERE id = -n;

MERGE INTO careful USING (SELECT 1 / (id - 2) FROM careful) s (n) ON false WHEN NOT MATCHED THEN INSERT VALUES (n);

SELECT 1 / (id - 2) FROM careful FOR UPDATE;

DELETE FROM careful RETURNING 1 / (id - 2);

WITH unread AS (INSERT INTO careful SELECT 1 / (id - 2) FROM careful) SELECT 1;

SELECT id FROM careful ORDER BY id;
