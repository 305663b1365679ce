CREATE TEMP TABLE dept (id int PRIMARY KEY, name text NOT NULL, parent int, budget numeric(10,2));

CREATE TEMP TABLE emp (id int PRIMARY KEY, dept int, name varchar(20), pay numeric(8,2), hired date, seen timestamptz, score float8, tags text[], info
  jsonb, code char(3));

INSERT INTO dept VALUES (1, 'Head', NULL, 1000), (2, 'Sales', 1, 250.5), (3, 'Labs', 1, NULL), (4, 'Field', 2, 75);

INSERT INTO emp VALUES (1, 1, 'Ada', 900, '2019-03-01', '2024-01-01 10:00Z', 1.5, '{a,b}', '{"k": 1, "l": [1, 2]}', 'A'), (2, 2, 'Bo', 400.5,
  '2020-07-15', '2024-01-02 23:30Z', 2.25, '{b}', '{"k": 2}', 'BB'), (3, 2, 'Cy', 400.5, '2020-12-31', NULL, NULL, '{}', '{"k": null}', 'BB'), (4,
  NULL, 'Di', NULL, NULL, '2024-03-10 07:00Z', -1, NULL, NULL, NULL), (5, 4, 'ed', 120, '2023-02-28', '2024-03-31 01:00Z', 0, '{c,a,NULL}', '[]',
  'CCC');

-- Joins
SELECT * FROM dept NATURAL JOIN (SELECT id, pay FROM emp) e ORDER BY id;

SELECT * FROM dept d NATURAL FULL JOIN (SELECT id + 2 AS id, pay FROM emp) e ORDER BY id;

SELECT j.* FROM (dept JOIN emp USING (id)) AS j(k, dname) ORDER BY 1 LIMIT 1;

SELECT u.id, dept.name FROM dept JOIN emp USING (id) AS u ORDER BY 1;

SELECT d.id, e.id FROM dept d RIGHT JOIN emp e ON e.dept = d.id AND d.budget > 100 ORDER BY 2;

SELECT d.id, e.id FROM dept d FULL JOIN emp e ON false ORDER BY 1, 2;

SELECT d.name, x.* FROM dept d LEFT JOIN LATERAL (SELECT name, pay FROM emp WHERE dept = d.id ORDER BY pay DESC, id LIMIT 1) x ON true ORDER BY d.id;

SELECT d.id, g FROM dept d CROSS JOIN LATERAL generate_series(1, d.id) g WHERE g > 2 ORDER BY 1, 2;

SELECT e.id, t FROM emp e LEFT JOIN unnest(e.tags) t ON true ORDER BY 1, 2;

SELECT count(e), count(e.*), count(d.*) FROM dept d LEFT JOIN emp e ON e.dept = d.id;

SELECT a.id, b.id, c.id FROM dept a LEFT JOIN (dept b JOIN dept c ON c.parent = b.id) ON b.parent = a.id ORDER BY 1;

SELECT * FROM ROWS FROM (generate_series(1, 3), unnest(ARRAY['a', 'b'])) WITH ORDINALITY AS t(n, s, o);

SELECT * FROM unnest(ARRAY[1, 2], ARRAY['x']) AS t;

SELECT * FROM upper('a'), abs(-1) x, current_date - current_date;

SELECT * FROM upper('a'), abs(-1) x, coalesce(1, 2) c, CAST(1 AS text) t;

SELECT id FROM dept, emp;

SELECT dept.id FROM dept d;

SELECT x.id FROM dept;

SELECT d.nope FROM dept d;

SELECT * FROM dept d, (SELECT d.id) x;

SELECT * FROM dept, dept;

SELECT * FROM dept JOIN emp USING (nope);

SELECT * FROM dept JOIN emp ON 1;

SELECT * FROM dept d JOIN emp e ON d.name = e.id;

SELECT * FROM dept a, dept b JOIN dept c ON a.id = c.id;

SELECT * FROM nope;

SELECT * FROM nope.dept;

SELECT * FROM (SELECT 1);

SELECT * FROM (VALUES (1, 2)) v(a, b, c);

SELECT * FROM ONLY dept ORDER BY id LIMIT 1;

TABLE dept ORDER BY id DESC LIMIT 1;

SELECT FROM dept;

SELECT (d).name, (d.*).id, (d).* FROM dept d WHERE id = 2;

SELECT pg_temp.dept.id FROM pg_temp.dept ORDER BY 1;

-- Subqueries
SELECT id, (SELECT count(*) FROM emp WHERE dept = d.id), (SELECT max(pay) FROM emp WHERE dept = d.id), ARRAY(SELECT name FROM emp WHERE dept = d.id
  ORDER BY 1) FROM dept d ORDER BY 1;

SELECT id FROM dept WHERE id NOT IN (SELECT dept FROM emp);

SELECT id, id IN (SELECT dept FROM emp), id <> ALL (SELECT dept FROM emp WHERE dept IS NOT NULL) FROM dept ORDER BY 1;

SELECT id FROM dept d WHERE EXISTS (SELECT 1 FROM emp WHERE dept = d.id HAVING count(*) > 1);

SELECT id FROM dept d WHERE EXISTS (SELECT 1 FROM emp WHERE dept = d.id LIMIT 1) OR id = 3 ORDER BY 1;

SELECT (1, 2) = (SELECT 1, 2), (1, 2) < (SELECT 1, 3), (1, 2) = (SELECT 1, 2 WHERE false), (1, NULL) IN (SELECT 1, 2), (2, NULL) IN (SELECT 1, 2);

SELECT (SELECT sum(d.id) FROM emp LIMIT 1) FROM dept d;

SELECT dept, (SELECT name FROM dept WHERE id = e.dept) FROM emp e GROUP BY dept ORDER BY 1;

SELECT dept, (SELECT e.pay) FROM emp e GROUP BY dept;

SELECT (SELECT 1, 2);

SELECT 1 IN (SELECT 1, 2);

SELECT 1 IN (SELECT 'a'::text);

SELECT 'a' IN (SELECT 'a'), '1' IN (SELECT 1), 1 = ANY (VALUES (1), (2)), 1.0 IN (SELECT 1), 'a' LIKE ANY (SELECT 'a%');

SELECT 1 = ANY (SELECT ARRAY[1]);

SELECT 1 = ANY ((SELECT ARRAY[1])::int[]), (SELECT ARRAY[1, 2])[2], ARRAY(SELECT ARRAY[id, id] FROM dept ORDER BY id);

SELECT (SELECT 1 AS a), (SELECT 1)::text, EXISTS (SELECT), (VALUES (1)), (SELECT 'x');

SELECT id FROM emp ORDER BY (SELECT name FROM dept WHERE id = emp.dept), id LIMIT (SELECT 3);

-- WITH and set operations
WITH RECURSIVE t AS (SELECT id, name, 1 AS depth, ARRAY[id] AS path FROM dept WHERE parent IS NULL UNION ALL SELECT d.id, t.name || '/' || d.name,
  depth + 1, path || d.id FROM dept d JOIN t ON d.parent = t.id) SELECT * FROM t ORDER BY path;

WITH RECURSIVE t(id) AS (SELECT 1 UNION ALL SELECT d.id FROM dept d, t WHERE d.parent = t.id) SEARCH DEPTH FIRST BY id SET o SELECT * FROM t ORDER BY
  o;

WITH RECURSIVE t(id) AS (SELECT 1 UNION ALL SELECT d.id FROM dept d, t WHERE d.parent = t.id) SEARCH BREADTH FIRST BY id SET o SELECT * FROM t ORDER BY
  o;

WITH RECURSIVE t(n) AS (SELECT 0 UNION ALL SELECT (n + 1) % 3 FROM t) CYCLE n SET looped USING path SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t) SELECT n FROM t LIMIT 3;

WITH RECURSIVE t(d) AS (SELECT DATE '2024-01-30' UNION ALL SELECT d + 1 FROM t WHERE d < '2024-02-02') SELECT * FROM t;

WITH RECURSIVE t(d) AS (SELECT DATE '2024-01-30' UNION ALL SELECT d + INTERVAL '1 day' FROM t) SELECT * FROM t;

WITH RECURSIVE t(s) AS (SELECT 'a' UNION ALL SELECT s || 'a' FROM t WHERE length(s) < 3) SELECT * FROM t;

WITH RECURSIVE t(s) AS (SELECT name FROM emp UNION ALL SELECT s || 'a' FROM t) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT max(n) FROM t) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT a.n FROM t a, t b) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT n FROM t) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT n FROM t UNION SELECT 1) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT 1 UNION SELECT id FROM dept LEFT JOIN t ON true) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT 1 UNION SELECT id FROM dept WHERE id IN (SELECT n FROM t)) SELECT * FROM t;

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL (WITH u AS (SELECT n FROM t) SELECT n + 1 FROM u WHERE n < 3)) SELECT * FROM t;

WITH a AS (SELECT * FROM b), b AS (SELECT 1) SELECT * FROM a;

WITH a AS (SELECT 1), a AS (SELECT 2) SELECT 1;

WITH dept AS (SELECT id * 2 AS id FROM dept) SELECT sum(id), (WITH dept AS (SELECT 7 AS id) SELECT id FROM dept) FROM dept;

WITH r AS (SELECT random() AS x) SELECT a.x = b.x FROM r a, r b;

SELECT id, (WITH c AS MATERIALIZED (SELECT d.id * 2 AS v) SELECT a.v + b.v FROM c a, c b) FROM dept d ORDER BY 1;

SELECT 1 UNION SELECT 2.5 UNION SELECT NULL ORDER BY 1;

SELECT NULL UNION SELECT NULL UNION SELECT 1;

SELECT 'a' UNION SELECT 1;

SELECT name FROM emp UNION SELECT code FROM emp ORDER BY 1;

SELECT code FROM emp UNION SELECT name FROM dept ORDER BY 1;

SELECT hired FROM emp UNION ALL SELECT seen FROM emp ORDER BY 1 LIMIT 2;

SELECT 1, 2 UNION SELECT 1;

SELECT id FROM dept UNION SELECT id FROM emp ORDER BY id + 1;

SELECT id FROM dept UNION SELECT id FROM emp ORDER BY dept.id;

SELECT 1 UNION SELECT 2 INTERSECT SELECT 2 EXCEPT SELECT 1;

SELECT '{}'::json UNION SELECT '{}';

SELECT UNION SELECT;

VALUES (1, 'a'), (2.5, NULL) ORDER BY 1 DESC LIMIT 1;

VALUES (1), ('a');

VALUES (1), (true);

VALUES (1), (1, 2);

-- Grouping
SELECT extract(year FROM hired) AS y, count(*) FROM emp GROUP BY y ORDER BY y;

SELECT upper(name) || '!' FROM emp GROUP BY upper(name) ORDER BY 1;

SELECT CASE WHEN pay > 200 THEN 'hi' ELSE 'lo' END, count(*) FROM emp GROUP BY CASE WHEN pay > 200 THEN 'hi' ELSE 'lo' END ORDER BY 1;

SELECT dept, code, count(*), grouping(code) FROM emp GROUP BY CUBE (dept, code) HAVING grouping(dept) = 0 OR count(*) > 1 ORDER BY 4, 1, 2, 3;

SELECT dept, code, sum(pay) FROM emp GROUP BY dept, ROLLUP (code) ORDER BY 1, 2, 3;

SELECT dept, code FROM emp GROUP BY DISTINCT ROLLUP (dept, code), ROLLUP (dept) ORDER BY 1, 2;

SELECT coalesce(dept::text, 'all'), count(*) FROM emp WHERE false GROUP BY ROLLUP (dept);

SELECT count(*), sum(pay), avg(score), min(name), array_agg(id), string_agg(name, ','), bool_or(true), json_agg(id) FROM emp WHERE false;

SELECT 1 FROM emp HAVING false;

SELECT 1 FROM emp HAVING true;

SELECT 'x' AS k, count(*) FROM emp GROUP BY 1;

SELECT count(*) FROM emp GROUP BY 'x';

SELECT count(*) FROM emp GROUP BY true;

SELECT count(*) FROM emp GROUP BY 1;

SELECT count(*) FROM emp GROUP BY 3;

SELECT count(*) FROM emp WHERE count(*) > 1;

SELECT dept FROM emp GROUP BY dept HAVING pay > 1;

SELECT dept FROM emp GROUP BY dept ORDER BY pay;

SELECT dept AS d FROM emp GROUP BY d HAVING d > 1;

SELECT * FROM emp GROUP BY dept;

SELECT grouping(pay) FROM emp GROUP BY dept;

SELECT count(DISTINCT (dept, pay)), count(DISTINCT code), sum(DISTINCT pay), avg(DISTINCT pay), count(ALL pay) FROM emp;

SELECT count(dept, pay) FROM emp;

SELECT sum(name) FROM emp;

SELECT max(info) FROM emp;

SELECT max(true);

SELECT sum(NULL);

SELECT max('a'), count(NULL), min(NULL), max(code), max(name), min(tags), max(seen) FROM emp;

SELECT percentile_cont(ARRAY[0.25, 0.5]) WITHIN GROUP (ORDER BY pay DESC), percentile_disc(ARRAY[0, 1]) WITHIN GROUP (ORDER BY hired),
  percentile_cont(0.3) WITHIN GROUP (ORDER BY seen - '2024-01-01') FROM emp;

SELECT rank(400.5) WITHIN GROUP (ORDER BY pay), dense_rank(500) WITHIN GROUP (ORDER BY pay), percent_rank(2, 'C') WITHIN GROUP (ORDER BY dept, name),
  cume_dist(130) WITHIN GROUP (ORDER BY pay DESC) FROM emp;

SELECT percentile_cont(2) WITHIN GROUP (ORDER BY pay) FROM emp;

SELECT percentile_cont(0.5) FROM emp;

SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY hired) FROM emp;

SELECT median(pay) FROM emp;

SELECT stddev(pay), stddev_pop(id), variance(score), var_pop(pay), covar_samp(id, score), regr_slope(pay, id), regr_intercept(pay, id), regr_r2(pay,
  id), corr(id, score) FROM emp;

SELECT json_agg(d ORDER BY id), jsonb_agg(name ORDER BY name DESC), json_object_agg(name, budget ORDER BY id), jsonb_object_agg(id, parent) FROM dept
  d;

SELECT array_agg(DISTINCT dept), string_agg(DISTINCT code, '|'), jsonb_agg(DISTINCT pay) FROM emp;

SELECT array_agg(DISTINCT dept ORDER BY id) FROM emp;

SELECT array_agg('a');

SELECT tags, count(*) FROM emp GROUP BY tags ORDER BY tags;

SELECT info, count(*) FROM emp GROUP BY info ORDER BY info;

SELECT unnest(tags) AS t, count(*) FROM emp GROUP BY 1 ORDER BY 1;

SELECT dept, generate_series(1, count(*)) FROM emp GROUP BY dept ORDER BY 1, 2;

SELECT sum(unnest(ARRAY[1])) FROM emp;

SELECT id FROM dept JOIN emp USING (id) GROUP BY dept.id ORDER BY 1;

SELECT id FROM dept FULL JOIN emp USING (id) GROUP BY id ORDER BY 1;

-- Order and limits
SELECT DISTINCT ON (dept) dept, name FROM emp ORDER BY dept DESC NULLS LAST, pay DESC, name;

SELECT DISTINCT ON (1, code) dept, id FROM emp ORDER BY code, 1, id DESC;

SELECT DISTINCT pay FROM emp ORDER BY id;

SELECT DISTINCT info::json FROM emp;

SELECT id AS x, dept AS x FROM emp ORDER BY x;

SELECT id AS x FROM emp ORDER BY x + 1;

SELECT id FROM emp ORDER BY pay USING >, id USING <;

SELECT name FROM emp ORDER BY name COLLATE "C" DESC;

SELECT name FROM emp ORDER BY lower(name) DESC, NULL::int;

SELECT id FROM emp ORDER BY NULL;

SELECT pay FROM emp ORDER BY pay FETCH FIRST 2 ROWS WITH TIES;

SELECT id FROM emp ORDER BY id LIMIT ALL OFFSET 3;

SELECT id FROM emp ORDER BY id LIMIT NULL OFFSET NULL;

SELECT id FROM emp ORDER BY id LIMIT 1.6 OFFSET '1';

SELECT id FROM emp LIMIT -1;

SELECT id FROM emp OFFSET -1;

SELECT id FROM emp LIMIT id;

SELECT id FROM emp LIMIT 'a';

SELECT id FROM emp FETCH FIRST 1 ROW WITH TIES;

SELECT id FROM emp ORDER BY id FETCH FIRST NULL ROWS WITH TIES;

SELECT id FROM emp LIMIT 1, 2;

SELECT generate_series(1, 3) AS g, id FROM dept ORDER BY id, g DESC LIMIT 4;

SELECT generate_series(1, 3), generate_series(1, 2), generate_series(1, generate_series(1, 2));

SELECT CASE WHEN true THEN generate_series(1, 2) END;

SELECT 1 WHERE generate_series(1, 2) = 1;

SELECT (jsonb_each(info)).* FROM emp WHERE id = 1;

SELECT jsonb_each_text(info) FROM emp WHERE id = 1;

SELECT count(*) FROM emp TABLESAMPLE BERNOULLI (100);

-- Windows
SELECT id, lag(pay, 2, 0) OVER w, lead(name, 1, 'none') OVER w, first_value(name) OVER w, last_value(name) OVER w, nth_value(name, 2) OVER w FROM emp
  WINDOW w AS (ORDER BY id);

SELECT id, avg(pay) OVER (w ROWS 1 PRECEDING), avg(score) OVER (w ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING), stddev(pay) OVER w FROM emp WINDOW w AS
  (ORDER BY id);

SELECT id, count(*) OVER (ORDER BY hired RANGE '1 year' PRECEDING), sum(id) OVER (ORDER BY seen DESC RANGE BETWEEN INTERVAL '2 days' PRECEDING AND
  INTERVAL '1 mon' FOLLOWING), sum(id) OVER (ORDER BY score RANGE BETWEEN 1.5 PRECEDING AND 0.75 FOLLOWING) FROM emp ORDER BY id;

SELECT id, array_agg(id) OVER (ORDER BY pay, id ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW), string_agg(name, ',')
  OVER (ORDER BY id), json_agg(id) OVER (ORDER BY id DESC) FROM emp ORDER BY id;

SELECT id FROM emp ORDER BY rank() OVER (ORDER BY pay DESC), id;

SELECT DISTINCT dept, count(*) OVER (PARTITION BY dept) FROM emp ORDER BY 1;

SELECT * FROM (SELECT id, row_number() OVER (PARTITION BY dept ORDER BY id DESC) AS n FROM emp) x WHERE n = 1 AND id > 1 ORDER BY id;

SELECT dept, sum(pay), rank() OVER (PARTITION BY grouping(dept) ORDER BY sum(pay)) FROM emp GROUP BY ROLLUP (dept) ORDER BY 2, 1;

SELECT rank() FROM emp;

SELECT upper(name) OVER () FROM emp;

SELECT sum(id) OVER nope FROM emp;

SELECT sum(rank() OVER ()) FROM emp;

SELECT sum(rank() OVER ()) OVER () FROM emp;

SELECT count(DISTINCT id) OVER () FROM emp;

SELECT sum(id) OVER (ORDER BY id ROWS -1 PRECEDING) FROM emp;

SELECT sum(id) OVER (ORDER BY id ROWS id PRECEDING) FROM emp;

SELECT sum(id) OVER (ORDER BY name RANGE 1 PRECEDING) FROM emp;

SELECT sum(id) OVER (ORDER BY hired RANGE 1 PRECEDING) FROM emp;

SELECT sum(id) OVER (RANGE 1 PRECEDING) FROM emp;

SELECT sum(id) OVER (ROWS BETWEEN 1 FOLLOWING AND CURRENT ROW) FROM emp;

SELECT ntile(0) OVER () FROM emp;

SELECT dept FROM emp GROUP BY dept HAVING rank() OVER () = 1;

SELECT lag(pay) OVER (ORDER BY id) FROM emp GROUP BY dept;

-- What BI tools generate
SELECT CAST(DATE_TRUNC('month', CAST("emp"."hired" AS timestamp)) AS date) AS "hired", COUNT(*) AS "count" FROM "emp" GROUP BY CAST(DATE_TRUNC('month',
  CAST("emp"."hired" AS timestamp)) AS date) ORDER BY CAST(DATE_TRUNC('month', CAST("emp"."hired" AS timestamp)) AS date) ASC;

SELECT (DATE_TRUNC('week', (hired + INTERVAL '1 day')) + INTERVAL '-1 day') AS w, CAST(extract(dow from hired) AS integer) + 1, (FLOOR((pay - 0.0) /
  12.5) * 12.5) + 0.0, SUBSTRING(name, 1, 1234), CAST(pay AS float) / NULLIF(CAST(id AS float), 0) FROM emp ORDER BY id;

SELECT CAST(TRUNC(EXTRACT(QUARTER FROM hired)) AS INTEGER), (hired - (CAST(EXTRACT(DOW FROM hired) AS INTEGER) * INTERVAL '1 DAY')),
  STRPOS(LOWER(name), 'd') > 0, CAST(name AS TEXT), 1::float8 * pay FROM emp ORDER BY id;

SELECT floor(extract(epoch from seen) / 300) * 300 AS "time", avg(score) AS "v" FROM emp WHERE seen BETWEEN '2024-01-01T00:00:00Z' AND
  '2024-03-31T00:00:00.123Z' GROUP BY 1 ORDER BY 1;

select "_"."dept", "_"."a0" from (select "rows"."dept" as "dept", sum(cast("rows"."pay" as decimal)) as "a0", count(distinct("rows"."code")) + max(case
  when "rows"."code" is null then 1 else 0 end) as "a1" from "emp" "rows" group by "dept") "_" where not "_"."a0" is null order by 1 limit 1000001;

SELECT SUM(CAST(1 AS BIGINT)) AS "cnt" FROM emp HAVING (COUNT(1) > 0);

SELECT id FROM emp WHERE (code = 'BB' OR code IN ('A', 'x') OR name ILIKE '%E%' ESCAPE '!') AND hired >= TO_DATE('2019-01-01', 'YYYY-MM-DD') AND seen <
  TO_TIMESTAMP('2025-01-01 00:00:00.000000', 'YYYY-MM-DD HH24:MI:SS.US') ORDER BY 1;

SELECT id FROM emp WHERE hired < seen AND seen > DATE '2024-01-02' AND hired BETWEEN TIMESTAMP '2019-01-01' AND now() ORDER BY 1;

SELECT (info #>> array['k']::text[])::bigint, info -> 'l' ->> 0, info['l'][1], (info ->> 'k')::int + 1 FROM emp ORDER BY id;

SELECT to_jsonb(e) - 'seen', row_to_json(e) FROM emp e WHERE id IN (1, 4) ORDER BY id;

SELECT code || '|', length(code), code::text, code = 'A  ', code LIKE 'A', code LIKE 'A%', concat(code, '|'), upper(code), octet_length(code),
  code::varchar FROM emp ORDER BY id;

SELECT coalesce(code, 'x'), coalesce(name, 'x'), coalesce(name, code), nullif(pay, 120), greatest(pay, score), CASE WHEN id = 1 THEN hired ELSE seen
  END FROM emp ORDER BY id;

SELECT * FROM json_populate_record(NULL::dept, '{"id": 1, "name": "x"}');

SELECT (ROW(1, 'a', 2, 3)::dept).name;
