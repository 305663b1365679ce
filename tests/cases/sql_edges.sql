CREATE TEMP TABLE o (id int PRIMARY KEY, g text, v numeric, f real, d date, t timestamp, b boolean, s smallint);

INSERT INTO o VALUES (1, 'a', 1.0, 1.1, '2024-01-01', '2024-01-01 10:00', true, 1), (2, 'a', 1.00, 2.2, '2024-01-03', '2024-01-03 23:59:59.9', false,
  2), (3, NULL, 0, 'NaN', NULL, NULL, NULL, NULL), (4, 'B', NULL, -0.0, '2024-02-29', '2024-02-29', true, 32767), (5, '', -3.25, NULL, '2023-12-31',
  '2023-12-31 00:00:01', false, 0);

SELECT id FROM o WHERE v <> 0 AND 1 / v > 0 ORDER BY 1;

SELECT * FROM (SELECT id, 1 / v AS r FROM o WHERE v <> 0) x WHERE r > 0 ORDER BY 1;

SELECT x.k FROM (SELECT k FROM (VALUES ('1'), ('x')) v(k) WHERE k ~ '^\d+$') x JOIN o ON o.id = x.k::int;

SELECT v::text FROM (SELECT DISTINCT v FROM o) x WHERE v::text = '1.00';

SELECT v, count(*) FROM o GROUP BY v HAVING v::text = '1.0';

SELECT * FROM (SELECT id, v, count(*) OVER (PARTITION BY v) FROM o) x WHERE v::text = '1.0';

SELECT sum(f), avg(f), min(f), max(f), sum(s), avg(s), sum(id::bigint), avg(t - '2024-01-01'), sum(d - d), stddev(s), variance(f) FROM o;

SELECT sum(f), avg(f), sum(f::float8), sum(f::numeric), sum(f * 2), sum(f * 2.0) FROM o WHERE id < 3;

SELECT s * s FROM o;

SELECT s + 1, s * 2::smallint / 3, -s, s % 2, s / 2.0, s::real / 3, s ^ 2 FROM o WHERE id < 3 ORDER BY id;

SELECT id FROM o WHERE f = 1.1 OR f = '2.2' OR f IN (0, 5) ORDER BY 1;

SELECT id FROM o WHERE f IN (1.1, 2.2) ORDER BY 1;

SELECT id FROM o WHERE s = 100000 OR s IN (1, 100000) OR id = 2.0 OR id = 5000000000 ORDER BY 1;

SELECT id FROM o WHERE id > 1.5 AND id < 5000000000 AND id <> ALL ('{3}') ORDER BY 1;

SELECT id FROM o WHERE id BETWEEN 4 AND 2 OR id = NULL OR id IN (NULL);

SELECT id FROM o WHERE t BETWEEN '2024-01-01' AND '2024-01-03' OR d = '2024-02-29 10:00' ORDER BY 1;

SELECT id FROM o WHERE b ORDER BY b DESC, b IS NULL, NOT b, id;

SELECT g FROM o ORDER BY g NULLS FIRST, 1;

SELECT f FROM o ORDER BY f DESC;

SELECT count(DISTINCT f), count(DISTINCT v), count(DISTINCT INTERVAL '1 day' * id / id) FROM o;

SELECT bool_and(b), every(b) FILTER (WHERE id = 1), sum(b::int), count(*) FILTER (WHERE b), bit_or(s), max(g), min(g) FROM o;

SELECT avg(id), avg(id)::numeric(5,1), round(avg(id), 2), 100.0 * count(v) / count(*), count(v) / count(*), sum(v) / count(*), avg(v) FROM o;

SELECT g, mode() WITHIN GROUP (ORDER BY id DESC), percentile_cont(0.5) WITHIN GROUP (ORDER BY s) FILTER (WHERE id > 1) FROM o GROUP BY g ORDER BY g;

SELECT d - lag(d) OVER w, t - lag(t) OVER w, age(d, lag(d) OVER w), v / nullif(lag(v) OVER w, 0) - 1, lag(v, -1) OVER w, lag(id, id) OVER w FROM o
  WINDOW w AS (ORDER BY id);

SELECT id - row_number() OVER (ORDER BY id), d - (row_number() OVER (ORDER BY id))::int, count(v) OVER (ORDER BY id DESC), min(g) OVER (ORDER BY id
  ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) FROM o ORDER BY id;

SELECT sum(v) OVER (ORDER BY id ROWS 1 PRECEDING), avg(v) OVER (ORDER BY id ROWS 1 PRECEDING), avg(id) OVER (ORDER BY id ROWS 1 PRECEDING), sum(f) OVER
  (ORDER BY id ROWS 1 PRECEDING), var_samp(v) OVER (ORDER BY id ROWS 1 PRECEDING), bool_or(b) OVER (ORDER BY id ROWS 1 PRECEDING) FROM o ORDER BY id;

SELECT sum(id) OVER (ORDER BY f RANGE 1.2 PRECEDING), sum(id) OVER (ORDER BY s DESC RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING) FROM o ORDER BY id;

SELECT (SELECT g FROM o i WHERE i.id = max(o.id) - 1), (SELECT count(*) FILTER (WHERE i.id > min(o.id)) FROM o i) FROM o;

SELECT g, (SELECT grouping(g)) FROM o GROUP BY ROLLUP (g) ORDER BY 2, 1;

SELECT g IS NULL, upper(g), count(*) FROM o GROUP BY GROUPING SETS ((g), (upper(g)), (g IS NULL)) ORDER BY 1, 2, 3;

SELECT g AS k, count(*) FROM o GROUP BY ROLLUP (k) HAVING g IS NULL ORDER BY 2;

SELECT g, count(*) FROM o GROUP BY CUBE (1) ORDER BY 2, 1;

SELECT id % 2 AS id, count(*) FROM o GROUP BY id ORDER BY id, 2;

SELECT o.id % 2 FROM o GROUP BY id % 2 ORDER BY (o.id % 2) DESC;

SELECT id + 1 + 2 FROM o GROUP BY id + 1 ORDER BY 1;

SELECT g FROM o GROUP BY g::varchar;

SELECT g::text FROM o GROUP BY g ORDER BY g COLLATE "C";

SELECT DISTINCT g COLLATE "C" FROM o ORDER BY 1;

SELECT DISTINCT count(*) FROM o GROUP BY g ORDER BY count(*);

SELECT DISTINCT ON (d IS NULL) id FROM o ORDER BY d IS NULL, id DESC;

SELECT count(*) FROM o ORDER BY 1 LIMIT 1 OFFSET 1;

SELECT 1 ORDER BY count(*);

SELECT o.* FROM o ORDER BY o DESC LIMIT 1;

SELECT count FROM (SELECT count(*) FROM o) x;

SELECT "?column?", x.sum FROM (SELECT 1, sum(1)) x;

SELECT a FROM (SELECT 1 a, 2 a) x;

SELECT * FROM (SELECT 1 a, 2 a) x;

SELECT x FROM (SELECT 1 a, 'b' b) x;

SELECT x::text, row_to_json(x), to_jsonb(x.*) FROM (SELECT NULL a, 'b' b, ARRAY[ROW(1)] c) x;

SELECT a + 1 FROM (SELECT '1' a) x;

SELECT 1 WHERE 'true' AND NULL IS NULL;

SELECT 1 WHERE NULL;

SELECT g FROM generate_series(1, 2) g(g) JOIN generate_series(2, 3) h(g) USING (g);

SELECT generate_series FROM generate_series(1, 2);

SELECT * FROM generate_series(1, 2) a, generate_series(a, 2) b, LATERAL (VALUES (a + b)) c;

SELECT * FROM regexp_matches('a1b2', '([a-z])(\d)', 'g') WITH ORDINALITY m, json_each_text('{"a": 1}');

SELECT * FROM generate_series(1, NULL), generate_series(1::bigint, 2);

SELECT pg_typeof(g) FROM generate_series(DATE '2024-01-01', DATE '2024-01-01', '1 day') g;

SELECT id, unnest(ARRAY[1, 2]), count(*) OVER () FROM o WHERE id < 3 ORDER BY 1, 2;

SELECT DISTINCT unnest(ARRAY[1, 1, 2]) ORDER BY 1 DESC LIMIT 1;

SELECT DISTINCT ON (id) id, generate_series(1, 2) FROM o WHERE id < 3 ORDER BY id;

SELECT generate_series(1, 0), id FROM o ORDER BY id LIMIT 1;

SELECT (SELECT unnest(ARRAY[id, 9]) LIMIT 1), id IN (SELECT unnest(ARRAY[1, 2])) FROM o ORDER BY id;

SELECT ARRAY(SELECT 1 WHERE false), (SELECT array_agg(1) WHERE false), array_to_string(ARRAY(SELECT DISTINCT g FROM o ORDER BY 1), ';');

SELECT id FROM o EXCEPT SELECT s FROM o INTERSECT SELECT 1 UNION ALL SELECT NULL ORDER BY 1 DESC LIMIT 3;

SELECT 'a' x UNION SELECT 'b' y ORDER BY y;

SELECT NULL AS a UNION ALL SELECT DATE '2020-01-01' UNION ALL SELECT '2021-01-01';

(SELECT 1 ORDER BY 1) ORDER BY 1;

((SELECT 1 LIMIT 1)) UNION (VALUES (2)) UNION (WITH c AS (SELECT 3) TABLE c) ORDER BY 1;

WITH a(x, y) AS (SELECT 1) SELECT 1;

WITH a AS (SELECT 1 / 0) SELECT 1;

WITH RECURSIVE a AS (SELECT * FROM b), b AS (SELECT 1) SELECT * FROM a;

WITH RECURSIVE a AS (SELECT 1 n UNION ALL SELECT DISTINCT n + 1 FROM a, o WHERE n < 3) SELECT * FROM a;

WITH RECURSIVE a AS (SELECT 1 n, 1::bigint r UNION ALL SELECT n + 1, rank() OVER (ORDER BY n) FROM a WHERE n < 3) SELECT * FROM a;

WITH RECURSIVE a AS (SELECT 1 n UNION ALL (SELECT n + 1 FROM a WHERE n < 3 ORDER BY 1 LIMIT 1)) SELECT * FROM a;

WITH RECURSIVE a AS (SELECT 1 n UNION SELECT 2 UNION ALL SELECT x FROM a, LATERAL (SELECT n * 3 x) l WHERE n < 5) SELECT * FROM a ORDER BY 1;

WITH RECURSIVE a AS (SELECT NULL n UNION ALL SELECT 1 FROM a WHERE false) SELECT * FROM a;

WITH RECURSIVE a AS (SELECT 1.5 n UNION ALL SELECT 2 FROM a WHERE n < 2) SELECT * FROM a;

SELECT CAST('5' AS int) + CAST(5.7 AS int), CAST(NULL AS date), CAST(t AS time), CAST(d AS varchar(7)), CAST(b AS char(1)), CAST(v AS char(6)),
  t::timestamptz(0), 65::"char" FROM o WHERE id = 2;

SELECT d::int FROM o;

SELECT t::numeric FROM o;

SELECT 'a b' = 'a b ', 'a'::varchar = 'a '::char(2), 'a '::text = 'a '::char(2), 'a '::char(3) < 'a'::text, 'abc'::char(2) || 'x', 'é'::char(2),
  max('a '::char(3));

SELECT 'a' || NULL, 'a' || 1 + 2, 1 + 2 || 'a', 'a' || 'b' LIKE 'a%', NOT 1 = 2, 1 = 1 IS TRUE, 2 * 3 ^ 2, 2 ^ 3 ^ 2, - 2::int ^ 2, 1 BETWEEN 0 AND 2
  AND true;

SELECT extract(epoch FROM t), extract(ms FROM t), extract(dow FROM d), date_part('sec', t), extract(julian FROM d), extract(century FROM d),
  extract("Year" FROM d), extract(days FROM t - d), extract(epoch FROM t - d) / 3600 FROM o WHERE id = 2;

SELECT (date_trunc('month', d) + INTERVAL '1 month - 1 day')::date, d - extract(isodow FROM d)::int + 1, to_char(d, 'IYYY-"W"IW'), d + 1 * INTERVAL
  '1 month', d + INTERVAL '1 year', make_date(extract(year FROM d)::int, 1, 1), greatest(d, t), d + t::time FROM o WHERE id = 4;

SELECT make_date(extract(year FROM d), 1, 1) FROM o;

SELECT round(f, 1) FROM o;

SELECT length(id) FROM o;

SELECT substring(d, 1, 4) FROM o;

SELECT lower(NULL), length(NULL), abs(NULL), now() - NULL, round(NULL, 1), NULL::int[] || 1, coalesce(NULL::int, '5'), array_length(NULL::int[], 1);

SELECT NULL + NULL;

SELECT to_char(NULL, 'YYYY');

SELECT to_char('2020-01-01', 'YYYY');

SELECT ifnull(1, 2);

SELECT TOP 1 id FROM o;

SELECT `id` FROM o;

SELECT "ID" FROM o;

SELECT id FROM o WHERE g = "a";

SELECT id, FROM o;

SELECT 'é', nope;

SELECT interval '1 day' AS day, 1 AS "a""b", 2 AS aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa;

SELECT position('' IN ''), strpos('', 'a'), replace('', '', 'a'), lpad('a', -1), left(NULL, 1), ascii(''), reverse(''), initcap('ÉCOLE élan'),
  ltrim('  a', NULL), repeat('a', -1), substr('abc', -1, 3), substr('abc', 5), chr(128512), length(chr(128512));

SELECT regexp_replace('a.b', '\.', '\\'), regexp_replace('John Smith', '^(\w)\w*\s+(\w+)$', '\2, \1.'), regexp_replace('1234567', '(\d)(?=(\d{3})+$)',
  '\1,', 'g'), substring('a@b.com' FROM '@(.*)$'), regexp_replace(E' a \n b ', '^\s+|\s+$', '', 'g'), 'A1' ~ '^[[:alpha:]][[:digit:]]$',
  regexp_replace('abc', '(x)?b', '[\1]'), regexp_replace('é-1', '[^[:alnum:]]', '', 'g'), (regexp_match('abcd', '(a|ab)(c|bcd)'))[1],
  regexp_match('weeknights', '(week|wee)(night|knights)');

SELECT to_char(1234.5, '9G999D99'), to_char(0.1, 'FM9.99'), to_char(1, 'FM9.99'), to_char(-1234.5, 'FM999,999.00MI'), to_char(1e10, '999'),
  to_char(12.345::float8, '99.99'), to_char(5, 'FM00":00"'), to_char(100, 'L999'), to_char(0.5, '90.0%'), to_char(-5, 'S000'), to_char(1234567,
  'FM999G999G999');

SELECT 1e-7::float8, 123456789012345678::float8, 1.0::float8 / 3 * 3, 0.1::real + 0.2::real, 1e10::real, 100000::real, 1e15::float8::numeric,
  0.1::real::numeric, 'infinity'::numeric + 1, 'nan'::numeric = 'nan', 2.5::real::int, 5 % -3, -5.5 % 2, trunc(-0.5::float8),
  9223372036854775807::numeric + 1;

SELECT jsonb_agg(jsonb_build_object('id', id, 'v', v, 'f', f, 't', t) ORDER BY id), json_object_agg(id, g) FROM o;

SELECT jsonb_typeof('1'), '[1]'::jsonb ->> -1, '{"a": null}'::jsonb ->> 'a', '{"a": null}'::jsonb -> 'a', '1.0'::jsonb = '1',
  '{"a": [{"b": 1}]}'::jsonb @> '{"a": [{}]}', ('{"n": 1.5}'::jsonb -> 'n')::numeric, json_extract_path_text('{"a": {"b": 1}}', 'a', 'b'),
  jsonb_extract_path('{"a": 1}', VARIADIC '{a}');

SELECT array_agg(id ORDER BY id) FILTER (WHERE b), array_remove(array_agg(g ORDER BY id), NULL), cardinality(array_agg(DISTINCT g)), (array_agg(id
  ORDER BY id DESC))[1:2], 'a' = ANY (array_agg(g)) FROM o;

SELECT INTERVAL '1 day' = '24:00', TIME '10:00' > '9:00', DATE '2020-01-01' IN ('2020-01-01', '2020-01-02'), '2020-01-01'::date < 'infinity', INTERVAL
  '1 mon' * 0.5, justify_days(INTERVAL '65 days'), extract(hour FROM INTERVAL '100 hours'), INTERVAL '1 year' / 5, (TIMESTAMP '2020-01-01' - TIMESTAMP
  '2021-01-01 01:00');

-- Volatile calls are made as often as they are written.

CREATE SEQUENCE calls; SELECT sum(nextval('calls')), sum(nextval('calls')) FROM generate_series(1, 2);

SELECT sum(nextval('calls')) FROM generate_series(1, 2) ORDER BY sum(nextval('calls'));

SELECT max(nextval('calls')) OVER () <> max(nextval('calls')) OVER ();

SELECT setval('calls', 1); SELECT nextval('calls') = ANY (SELECT generate_series(1, 5)), currval('calls');

SELECT (SELECT nextval('calls')) <> (SELECT nextval('calls'));

-- A jsonb subscript is an integer or a string.

SELECT ('{"1.5": 1}'::jsonb)[1.5];

SELECT ('[4, 5]'::jsonb)[1], ('{"a": 1}'::jsonb)['a'], ('[4, 5]'::jsonb)[1::int2], ('{"a": 1}'::jsonb)['a'::varchar];

-- An outer join pads the system columns too.

SELECT n.tableoid IS NULL FROM (VALUES (1)) v LEFT JOIN pg_am n ON false;

SELECT c.xmin IS NULL FROM (VALUES (1)) v LEFT JOIN pg_class c ON false;

-- An inner WITH query hides the recursive one of its name.

WITH RECURSIVE t AS (SELECT 1 n UNION ALL (WITH t AS (SELECT 5) SELECT * FROM t)) TABLE t;

WITH RECURSIVE r AS (WITH r AS (SELECT 2 n) SELECT * FROM r) TABLE r;

WITH RECURSIVE pg_am AS (WITH x AS (SELECT 1 FROM pg_am) SELECT 1 UNION ALL TABLE x) TABLE pg_am;

SELECT ARRAY['1']::interval hour[], ARRAY[['2']]::interval minute[], '{3}'::interval day[];

-- A regtype is read by the grammar.

SELECT 'float(10)'::regtype, 'float(30)'::regtype, '"char"'::regtype, 'char(3)'::regtype, 'time(3) with time zone'::regtype, 'int[3][]'::regtype, 'interval day to second(2)'::regtype, 'int array[3]'::regtype, 'national character varying(3)'::regtype, 'pg_catalog._int4'::regtype, '"any"'::regtype;

SELECT to_regtype('"INT4"'), to_regtype('"integer"'), to_regtype('pg_catalog.integer');

SELECT 'int x'::regtype;

SELECT 'int)::(int'::regtype;

-- Offsets as time zones, and other spellings of settings.

SET TIME ZONE INTERVAL '-03:30' HOUR TO MINUTE; SELECT current_setting('TimeZone'), timestamptz '2020-01-01 00:00+00';

SET TIME ZONE INTERVAL '2' HOUR; SHOW TimeZone;

SET TIME ZONE INTERVAL '2'; SHOW TimeZone;

SET TIME ZONE INTERVAL '2 hours'; SHOW TimeZone;

SET TIME ZONE 1.01; SHOW TimeZone;

SET TIME ZONE INTERVAL '1 day';

SET DateStyle = 'PostgreSQL, euro'; SHOW DateStyle;

SET client_min_messages = info; SHOW client_min_messages;

SET LOCAL client_min_messages = debug; SHOW client_min_messages;

RESET ALL;
