-- Grouping keys that are written alike, operands that are bound once, and the options of views.

CREATE TABLE t (a int PRIMARY KEY, b int); INSERT INTO t VALUES (1, 10), (2, 20)

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2 FROM t GROUP BY a1, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, grouping(a) FROM t GROUP BY a1, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, grouping(a) FROM t GROUP BY ROLLUP (a2), a1) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, a a3, a + 0 FROM t GROUP BY ROLLUP (a2), a1) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, a a3, a + 0 FROM t GROUP BY a2, ROLLUP (a1)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2 FROM t GROUP BY a, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a, a FROM t GROUP BY 1, ROLLUP (2)) q ORDER BY 1

SELECT a, a FROM t GROUP BY 1, 2 ORDER BY 1, 2

SELECT q::text COLLATE "C" FROM (SELECT a, a FROM t GROUP BY a, ROLLUP (a)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2 FROM t GROUP BY ROLLUP (a1), a2 HAVING a IS NULL) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a + 1 a1, a + 1 a2, (a + 1) * 2 FROM t GROUP BY a2, ROLLUP (a1)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a + 1 a1, a + 1 a2, (a + 1) * 2 FROM t GROUP BY a1, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, grouping(a) FROM t GROUP BY CUBE (a1, a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, count(*) FROM t GROUP BY DISTINCT a1, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, a a3 FROM t GROUP BY ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, a a3, grouping(a), a + 0 FROM t GROUP BY GROUPING SETS ((a3), (a2))) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, b FROM t GROUP BY ROLLUP (a2), a1) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a a1, a a2, count(*) OVER (PARTITION BY a) FROM t GROUP BY a1, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT 7 k1, 7 k2 FROM t GROUP BY k1, ROLLUP (k2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a1, a2, grouping(a1, a2) FROM (SELECT a a1, a a2 FROM t) s GROUP BY a1, ROLLUP (a2)) q ORDER BY 1

SELECT q::text COLLATE "C" FROM (SELECT a1, a2 FROM (SELECT * FROM (SELECT a a1, a a2 FROM t) r) s GROUP BY CUBE (a1, a2)) q ORDER BY 1

WITH s AS (SELECT a a1, a a2 FROM t) SELECT a1, a2 FROM s GROUP BY a1, ROLLUP (a2) ORDER BY 1, 2

WITH s AS NOT MATERIALIZED (SELECT a a1, a a2 FROM t) SELECT y.a1, y.a2 FROM s x, s y GROUP BY y.a1, ROLLUP (y.a2) ORDER BY 1, 2

CREATE VIEW twice AS SELECT a a1, a a2 FROM t; SELECT a1, a2 FROM twice GROUP BY a1, ROLLUP (a2) ORDER BY 1, 2

SELECT * FROM (SELECT a a1, a a2 FROM t GROUP BY a1, ROLLUP (a2)) s WHERE a2 IS NULL ORDER BY 1

SELECT a, (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) BETWEEN 41 AND 50, (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) NOT BETWEEN SYMMETRIC 90 AND 50, 45 BETWEEN SYMMETRIC (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) AND b FROM t ORDER BY 1

SELECT ((a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a), b) IN ((40, 10), (80, 0)), ((a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a), b) BETWEEN (40, 11) AND (80, 20), ((a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a), b) < (80, 20), (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) IN (b, 4 * b) FROM t ORDER BY a

SELECT (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) BETWEEN 41 AND 90, count(*) FROM t GROUP BY (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) BETWEEN 41 AND 90 ORDER BY 1

SELECT sum((a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a)) BETWEEN 1 AND 120, (SELECT max((a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a)) FROM t) BETWEEN 80 AND 80 FROM t

SELECT a FROM t WHERE (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) + NULL BETWEEN 1 AND 90 OR (a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a+a) BETWEEN b AND 50

CREATE VIEW v WITH (security_barrier = on) AS SELECT * FROM t WHERE a = 1; SELECT reloptions FROM pg_class WHERE relname = 'v'

SELECT * FROM v WHERE 10 / (a - 2) < 0 AND b = 10

CREATE OR REPLACE VIEW v AS SELECT * FROM t WHERE a = 1; SELECT reloptions FROM pg_class WHERE relname = 'v'

ALTER VIEW v SET (security_barrier); SELECT reloptions FROM pg_class WHERE relname = 'v'

ALTER VIEW v RENAME b TO c; SELECT reloptions FROM pg_class WHERE relname = 'v'

ALTER TABLE v SET (security_barrier = false); SELECT reloptions FROM pg_class WHERE relname = 'v'

ALTER VIEW v RESET (fillfactor); SELECT reloptions FROM pg_class WHERE relname = 'v'

ALTER VIEW v RESET (security_barrier); SELECT reloptions FROM pg_class WHERE relname = 'v'

BEGIN; ALTER VIEW v SET (security_barrier); ROLLBACK; SELECT reloptions FROM pg_class WHERE relname = 'v'

ALTER VIEW v SET (security_barrier = maybe)

ALTER VIEW v SET (security_barrier, security_barrier = false)

ALTER VIEW v SET (fillfactor = 10)

ALTER VIEW v RESET (security_barrier = true)

ALTER TABLE t SET (security_barrier)

ALTER TABLE t RESET (security_barrier)

CREATE VIEW w WITH (colour = red) AS SELECT 1

WITH RECURSIVE r (n) AS (VALUES (1) UNION SELECT n + 1 FROM r WHERE n < 3) CYCLE n, c SET c USING p TABLE r
