-- A WITH query that writes runs in the midst of the write that reads it.

CREATE TABLE t (id int PRIMARY KEY, a int, b text)

WITH w AS (INSERT INTO t VALUES (1, 1, 'x') RETURNING id) INSERT INTO t VALUES (2, (SELECT id + 10 FROM w), 'y')

TABLE t ORDER BY id

WITH w AS (UPDATE t SET a = a + 100 WHERE id = 1 RETURNING a) UPDATE t SET a = (SELECT a FROM w) + 1 WHERE id = 2 RETURNING *

TABLE t ORDER BY id

WITH w AS (DELETE FROM t WHERE id = 1 RETURNING a) UPDATE t SET a = (SELECT a FROM w) + 5 WHERE id = 2 RETURNING *

WITH w AS (INSERT INTO t VALUES (7, 7, 'w') RETURNING a)
INSERT INTO t VALUES (2, 0, 'z') ON CONFLICT (id) DO UPDATE SET a = (SELECT a FROM w), b = excluded.b RETURNING *

WITH w AS (INSERT INTO t VALUES (8, 8, 'w') RETURNING a)
MERGE INTO t USING (VALUES (2)) v (id) ON t.id = v.id WHEN MATCHED THEN UPDATE SET a = (SELECT a FROM w)

TABLE t ORDER BY id

-- A row is changed only once.
WITH w AS (UPDATE t SET b = 'first' WHERE id = 2 RETURNING a) UPDATE t SET a = (SELECT a FROM w) + 1 WHERE id = 2 RETURNING *

WITH w AS (DELETE FROM t WHERE id = 7 RETURNING a) UPDATE t SET a = (SELECT a FROM w) + 1 WHERE id = 7 RETURNING *

WITH w AS (DELETE FROM t WHERE id = 8 RETURNING a)
MERGE INTO t USING (VALUES (8)) v (id) ON t.id = v.id WHEN MATCHED THEN UPDATE SET a = (SELECT a FROM w)

TABLE t ORDER BY id

-- Foreign keys see the writes of all the parts.
CREATE TABLE tree (id int PRIMARY KEY, parent int REFERENCES tree ON DELETE CASCADE)

WITH w AS (INSERT INTO tree VALUES (1, NULL), (3, 2)) INSERT INTO tree VALUES (2, 1), (4, NULL), (5, 4), (6, NULL)

WITH w AS (DELETE FROM tree WHERE id = 1) DELETE FROM tree WHERE id = 4

TABLE tree

-- A new foreign key checks the rows at once, even if it is deferred.
BEGIN; ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES tree INITIALLY DEFERRED

ROLLBACK
