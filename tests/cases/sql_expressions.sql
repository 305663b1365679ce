-- Numbers
SELECT 5 / 2, -5 / 2, -5 % 2, 5 / 2.0, 2 ^ 3, 2 ^ 0.5, 2.0 ^ 10, |/ 16, ||/ 27, @ -3, 5 & 3, 5 | 3, 5 # 3, ~5, 1 << 4, -2 ^ 2;

SELECT 1e-3, 1.e2, .5, 00012, 1.5e+3, -0.0, 1e100::float8, 1e15::float8, 1e14::float8, 0.0001::float8, 0.00001::float8, 123456789::real;

SELECT -2147483648 / -1;

SELECT (-2147483648)::int / -1;

SELECT abs((-32768)::smallint);

SELECT 32767::smallint + 1::smallint;

SELECT -9223372036854775808, - (-2147483648), +1, - - 1;

SELECT 2.5::int, 3.5::int, 2.5::float8::int, (-0.5)::int, ' 12 '::int, '+7'::bigint, '1e3'::numeric, ' 1.5 '::float8;

SELECT '1e3'::int;

SELECT ''::int;

SELECT '1,000'::numeric;

SELECT '0x10'::int;

SELECT '99999999999'::int;

SELECT '1e400'::float8;

SELECT 1e308::float8 * 10;

SELECT 1.0::float8 / 0;

SELECT 0 ^ -1;

SELECT (-8) ^ 0.5;

SELECT ln(0);

SELECT round(1.5::float8, 1);

SELECT 12345.678::numeric(6,1), 12345.678::numeric(5), 12345.678::numeric(3,-2), 0.00123::numeric(2,4), 1::decimal(5,2), 1::float(10), 1::float(30),
  1::dec;

SELECT 1::numeric(0);

SELECT 1::int(3);

SELECT 1::nope;

SELECT true::numeric;

SELECT 1 + true;

SELECT '1' + '2';

SELECT '1' + 2, '1.5' * 2.0, 1 + NULL, NULL || 'a', 1 || 'a', 'a' || 1.50, 'a' || true, 'a' || DATE '2020-01-01';

SELECT 1 || 2;

SELECT 'a' = 1;

SELECT 'a'::text = 1;

SELECT ln(2.0), log(100), log(2, 8), log10(1000.0), exp(1.0), exp(1), power(2, -1), power(1.1, 10), sqrt(2.0), sqrt(2), cbrt(8), pi(), factorial(20),
  gcd(12, 18), lcm(4, 6), scale(1.230), trim_scale(1.230), min_scale(1.230);

SELECT 1 / 3::numeric * 3, 1e20 / 3, 1e-20 / 3, 123456789012345678901234567890 * 10, 99999999999999999999 % 7, 10::numeric / 4, 1 /
  7.00000000000000000000001;

SELECT ceil(1), floor(-1.5), round(1), trunc(1), sign(1), ceiling(1.2::real), round('1.5'), abs('-1'), mod(5.5, 2), degrees(pi()), sind(30), atan2d(1,
  1);

SELECT width_bucket(5, ARRAY[1, 4, 9]), width_bucket(-1.0, 0, 10, 5), width_bucket(10::float8, 0, 10, 5);

SELECT random() BETWEEN 0 AND 1, length(gen_random_uuid()::text), pg_typeof(1 + 1.0), pg_typeof('a'), pg_typeof(NULL), pg_typeof(ARRAY[1.0]),
  pg_typeof(now());

SELECT int4(1.6), float8(1), text(12), date('2020-01-02 03:04'), bool(1), "numeric"(1), int8('5'), "timestamp"(DATE '2020-01-01', TIME '10:00');

SELECT pg_size_pretty(123456789::bigint), pg_size_pretty(1e13), pg_size_bytes('1.5 MB'), pg_size_bytes('10');

-- Logic
SELECT NULL IS UNKNOWN, true IS NOT FALSE, 1 ISNULL, 1 NOTNULL, NULL IN (1), 1 IN (1, NULL), 2 NOT IN (1, NULL), 1 IN (1.0, 2), 'a' IN ('a', 'b'), true
  > false;

SELECT 1 IN ('a');

SELECT 1 IN (1, 'a'::text);

SELECT 1 AND true;

SELECT NOT 'x';

SELECT CASE WHEN 1 THEN 2 END;

SELECT CASE WHEN true THEN 1 ELSE 'a' END;

SELECT CASE WHEN true THEN 1 ELSE 'a'::text END;

SELECT coalesce(1, 'a'::text);

SELECT coalesce(1, 1 / 0), CASE WHEN true THEN 1 ELSE 1 / 0 END;

SELECT nullif(1, 1.0), nullif(1.5, 1), coalesce(NULL, NULL), greatest(NULL, NULL), least(1, 2.5, '0.5'), num_nulls(1, NULL);

SELECT ROW(1, 'a b', NULL, '', ROW(2, '"')), ROW(), (1, NULL) IS NULL, (1, NULL) IS NOT NULL, (1, 2) <= (1, NULL), (1, 2) IS DISTINCT FROM (1, NULL),
  (ROW(1, 2)).f2, (1, 2) BETWEEN (0, 0) AND (1, 5);

SELECT (1, 2) = (1, 2, 3);

SELECT 1 < 2 < 3;

SELECT 1 OPERATOR(pg_catalog.+) 2, pg_catalog.upper('a'), 'a'::pg_catalog.text, pg_catalog.int4 '1';

SELECT nope(1);

SELECT nope.upper('a');

SELECT upper(1);

SELECT $1;

SELECT 'unterminated;

SELECT 1 +;

SELECT 1 "A", 2 a, 3 AS select, true, NULL, 'x', 1::int, 1::int::text, '1'::numeric(3), 'a'::char, 'a'::"char", INTERVAL '1 day', - 1, (1), ARRAY[1],
  ROW(1), trim('a'), 'a' COLLATE "C", 1::double precision, 'a'::character varying;

-- Strings
SELECT E'a\tb\x41\u00e9\101', U&'d\0061t\+000061', $$a'b$$, $x$ $$ $x$, 'a\b', N'abc', unistr('d\0061t\u0061');

SELECT substring('abcdef' FROM 2 FOR 3), substring('abcdef' FOR 2), substring('abcdef' FROM 0 FOR 2), substring('abcdef' FROM 'c.'), substring('abcdef'
  FROM '%#"c_#"%' FOR '#'), substring('abcdef' SIMILAR '%#"d#"%' ESCAPE '#'), substring('héllo', 2, 1);

SELECT overlay('abcdef' PLACING 'XY' FROM 2), overlay('abcdef' PLACING '' FROM 2 FOR 3), position('c' IN 'abc'), strpos('abc', ''), trim(BOTH 'xy' FROM
  'xyaxy'), trim(TRAILING FROM 'a  '), trim(BOTH FROM 'xax', 'x');

SELECT left('abc', -1), right('abc', -1), reverse('añb'), repeat('ab', 0), translate('abc', 'ab', 'x'), split_part('a,b,c', ',', -1), split_part('a',
  '', 1), starts_with('ab', 'a'), 'ab' ^@ 'b', bit_length('é');

SELECT split_part('a', ',', 0);

SELECT concat(1, NULL, 'a', true, 1.0), concat_ws('-', 1, NULL, 2), concat_ws(NULL, 1), concat(VARIADIC ARRAY[1, 2]), format('%s', NULL), format('%L',
  NULL), format('%1$s%1$s', 'a'), format('%s %s', VARIADIC ARRAY['a', 'b']);

SELECT format('%s');

SELECT format('%I', NULL);

SELECT quote_ident('a b'), quote_ident('abc'), quote_ident('user'), quote_literal(E'a\\b'), quote_literal(1), quote_nullable(NULL),
  parse_ident('"A".b');

SELECT 'a_c' LIKE 'a\_c', 'a%' LIKE 'a#%' ESCAPE '#', 'a\' LIKE 'a\' ESCAPE '', '' LIKE '%', 'é' LIKE '_', 'abc' NOT ILIKE 'A%', 'a' ~~ 'a', 'a' LIKE
  ALL (ARRAY['a', '_']), 'a' NOT LIKE ALL ('{b%,c%}');

SELECT 'ab' LIKE 'a\';

SELECT 'a' LIKE 'a' ESCAPE 'xy';

SELECT 1 LIKE '1';

SELECT 'abc' SIMILAR TO '%(b|d)%', 'abc' SIMILAR TO 'a', 'a.c' SIMILAR TO 'a.c', 'aab' SIMILAR TO 'a{2}[a-c]', 'abc' NOT SIMILAR TO '_+';

SELECT 'a b' ~ '\yb\y', 'ab' ~ '(a)\1', 'aa' ~ '^(a)\1$', 'ab' ~ 'a(?=b)', 'ab' ~ '(?<!a)b', 'A' ~* 'a', 'a' !~ 'b', E'a\nb' ~ '^b', E'a\nb' ~
  '(?n)^b', 'a.b' ~ '***=a.b', 'é' ~ '\w', 'a-' ~ '[\w-]+$';

SELECT regexp_match('abc 123', '([a-z]+) (\d+)(x)?'), regexp_match('abc', 'x'), regexp_split_to_array('a  b c', '\s+'), regexp_split_to_array('abc',
  ''), regexp_replace('abc', '', '-', 'g'), regexp_replace('aaa', 'a', 'b', 1, 2), regexp_instr('abcabc', 'b', 1, 2), regexp_match('abc01234',
  '(.*?)(\d+)'), regexp_replace('<a><b>', '<.*?>', '');

SELECT regexp_split_to_table('a,b,,c', ','), string_to_table('x|y', '|', 'y');

SELECT regexp_match('a', 'a', 'g');

SELECT 'a' ~ '[';

SELECT 'a' ~ '*';

SELECT regexp_replace('a', 'a', 'b', 'z');

SELECT encode('abc', 'base64'), decode('616263', 'hex'), convert_from('\xc3a9', 'UTF8'), convert_to('é', 'LATIN1'), sha256('a'), md5('a'::bytea),
  length('\x0001'::bytea), 'a\\b\001'::bytea, get_byte('abc', 1), substring('abc'::bytea FROM 2), 'a'::bytea || 'b';

SELECT '\xz'::bytea;

SELECT 'A0EEBC999C0B4EF8BB6D6BB9BD380A11'::uuid, '{a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11}'::uuid::text, md5('a')::uuid;

SELECT 'x'::uuid;

SELECT chr(0);

SELECT 'a' COLLATE "nope";

SELECT collation for ('a'::text);

SELECT to_char(0.5, 'FM990.00'), to_char(0, '999'), to_char(-0.001, '0.00'), to_char(1234.5, 'FM$9,999.00'), to_char(12, 'FM00'), to_char(0.256 * 100,
  'FM990D0%'), to_char(1994, 'FMRN'), to_char(-12, '999S'), to_char(3, '9th'), to_char(12345.678, '9.99EEEE'), to_char(1, '"No." 9');

-- Dates and times
SELECT 'Jan 5, 2021'::date, '5 January 2021'::date, '1/5/2021'::date, '20210105'::date, '2021.005'::date, '2021-1-5'::date, '05-Jan-21'::date,
  'J2459220'::date, '2021/01/05'::date, 'epoch'::date, '2021-01-05T10:00:00Z'::date, 'Tuesday, January 5, 2021'::date, '01/05/99'::date;

SELECT '13/01/2021'::date;

SELECT 'x'::date;

SELECT '2021-13-01'::date;

SELECT '0000-01-01'::date;

SELECT ''::timestamp;

SELECT '25:00'::time;

SELECT '4:05 PM'::time, '040506'::time, '12:00 AM'::time, 'allballs'::time, '04:05:06.7891235'::time, '23:59:60'::time, '10:00+02'::timetz,
  '2020-01-01 10:00'::time;

SELECT '2021-01-05T10:00:00+05:30'::timestamptz, '2021-01-05 10:00 PST'::timestamptz, '2021-07-05 10:00 Europe/Paris'::timestamptz,
  '20210105T100000Z'::timestamptz, 'Tue, 05 Jan 2021 10:00:00 GMT'::timestamptz, 'Tue Jan 5 10:00:00 2021'::timestamp,
  '2021-01-05 10:00-0800'::timestamptz, '2021-01-05 10:00+02'::timestamp, '2021-01-05 24:00'::timestamp, '2021-01-05 10:00:00.5'::timestamp(0);

SELECT '2021-01-05 10:00 Mars/Base'::timestamptz;

SELECT '2021-01-05 10:00+99'::timestamptz;

SELECT 'today'::date = current_date, 'tomorrow'::date - 'yesterday'::date, now() = current_timestamp, now()::date = current_date, localtimestamp =
  now()::timestamp, clock_timestamp() >= statement_timestamp(), pg_typeof(current_time), pg_typeof(localtime(0)), age(current_date),
  pg_typeof(timeofday());

SELECT current_date, current_time, current_timestamp(0), localtime, localtimestamp, now(), current_user, user, current_schema, current_catalog WHERE
  false;

SELECT INTERVAL '1.5 years', INTERVAL '1.5 months', INTERVAL '1.5 weeks', INTERVAL '90 minutes', INTERVAL '1-2', INTERVAL '3 4:05:06', INTERVAL
  '-1 2:03', INTERVAL 'P1Y2M3DT4H5M6.5S', INTERVAL 'P0001-02-03T04:05:06', INTERVAL '@ 1 h 2 m', INTERVAL '100', INTERVAL '1:30', INTERVAL
  '1 decade 1 ms', INTERVAL '1d2h';

SELECT INTERVAL '1' YEAR, INTERVAL '1-2' YEAR TO MONTH, INTERVAL '1 2:03:04' DAY TO MINUTE, INTERVAL '1:30' MINUTE TO SECOND, INTERVAL '1.2345'
  SECOND(2), '1 day 3 hours'::interval day, INTERVAL(0) '1.6 s', (3 || ' days')::interval;

SELECT INTERVAL '1 quarter';

SELECT INTERVAL '1 day 1 day';

SELECT INTERVAL '99999999999 days';

SELECT INTERVAL '1 mon' / 7, INTERVAL '1 day' * 1.5, 2 * INTERVAL '1 hour', - INTERVAL '1 day -1 hour', INTERVAL '1 day' - INTERVAL '25 hours',
  INTERVAL '25 hours' > INTERVAL '1 day', TIMESTAMP '2024-03-01' - TIMESTAMP '2023-01-01 12:00', INTERVAL '26 hours'::time, TIME '01:00'::interval;

SELECT INTERVAL '1 day' / INTERVAL '1 hour';

SELECT DATE '2024-01-01' + '1 day';

SELECT DATE '2024-01-01' - '2023-01-01', TIMESTAMP '2024-01-01' + '1 day', TIMESTAMP '2024-01-01' - '2023-12-31', DATE '2024-03-31' - INTERVAL
  '1 month', 1 + DATE '2024-01-01';

SELECT DATE '2024-01-01' + 1::bigint;

SELECT now() - 1;

SELECT date_trunc('month', '2024-02-03');

SELECT extract(year FROM '2024-02-03');

SELECT date_trunc('month', DATE '2024-02-03'), date_trunc('hour', INTERVAL '1 day 02:03'), date_trunc('day', TIMESTAMPTZ '2024-02-03 01:00Z',
  'America/New_York'), date_part('year', DATE '2024-02-03'), extract(epoch FROM DATE '2024-02-03'), extract(epoch FROM INTERVAL '1 year'),
  extract('day' FROM age(DATE '2024-03-01', DATE '2023-01-31'));

SELECT extract(hour FROM DATE '2024-02-03');

SELECT extract(nope FROM now());

SELECT date_trunc('nope', now());

SELECT (DATE '2024-01-01', DATE '2024-02-01') OVERLAPS (DATE '2024-01-31', DATE '2024-03-01'), (DATE '2024-01-01', INTERVAL '1 day') OVERLAPS (DATE
  '2024-01-02', INTERVAL '1 day'), isfinite(DATE 'infinity'), make_time(1, 2, 3.5), make_timestamptz(2024, 7, 1, 0, 0, 0, 'Europe/Oslo');

SELECT make_date(2023, 2, 29);

SELECT TIMESTAMPTZ '2024-01-01 00:00Z' AT TIME ZONE '+05', TIMESTAMPTZ '2024-01-01 00:00Z' AT TIME ZONE INTERVAL '+05:00', TIMESTAMP '2024-01-01' AT
  TIME ZONE 'utc' AT TIME ZONE 'asia/tokyo', DATE '2024-01-01' AT TIME ZONE 'EST', TIME '10:00' AT TIME ZONE 'UTC';

SELECT to_char(DATE '2024-02-03', 'Dy, DD.MM.YY'), to_char(DATE '2024-02-03', 'Month YYYY'), to_char(INTERVAL '27 hours 5 min', 'HH24:MI'),
  to_char(TIME '15:04', 'HH:MI am'), to_char(TIMESTAMPTZ '2024-02-03 10:00Z', 'TZ OF'), to_char(DATE '2024-02-03', 'TMMonth "W"IW'), to_char(DATE
  '2024-02-03', '');

SELECT to_date('2024-02-30', 'YYYY-MM-DD');

SELECT to_date('abc', 'YYYY');

SELECT to_date('202402', 'YYYYMM'), to_date('2024 10', 'IYYY IW'), to_date('1/2/03', 'MM/DD/YY'), to_date('2024-060', 'YYYY-DDD'),
  to_timestamp('2024-02-03T04:05:06.789+02', 'YYYY-MM-DD"T"HH24:MI:SS.MSTZH'), to_date('February  3 2024', 'Month DD YYYY'), to_date('', 'YYYY');

SELECT * FROM generate_series(TIMESTAMP '2024-01-31', '2024-04-30', '1 month');

SELECT * FROM generate_series(0, 1, 0.25);

SELECT generate_series(1, 2, 0);

SELECT generate_series(DATE '2024-01-01', DATE '2024-01-02');

SET TimeZone = 'America/New_York';

SELECT TIMESTAMPTZ '2024-03-10 02:30', TIMESTAMPTZ '2024-11-03 01:30', TIMESTAMPTZ '1880-01-01 00:00Z', TIMESTAMPTZ '2100-07-01 00:00Z', TIMESTAMPTZ
  '2024-03-11' - TIMESTAMPTZ '2024-03-10', TIMESTAMPTZ '2024-01-01 03:00Z'::date, extract(timezone FROM TIMESTAMPTZ '2024-07-01'), to_char(TIMESTAMPTZ
  '2024-07-01', 'TZ'), to_json(TIMESTAMPTZ '2024-07-01'), DATE '2024-07-01' = TIMESTAMPTZ '2024-07-01 04:00Z';

SET TIME ZONE -3.5;

SELECT TIMESTAMPTZ '2024-01-01 00:00Z', current_setting('TimeZone');

RESET TimeZone;

SET DateStyle = 'SQL, DMY';

SELECT DATE '01/02/2024', TIMESTAMPTZ '2024-02-01 10:00Z', TIMESTAMP '2024-02-01 10:00:00.5'::text;

SET DateStyle = 'Postgres, MDY';

SELECT DATE '01/02/2024', TIMESTAMPTZ '2024-02-01 10:00Z';

SET DateStyle = 'German';

SELECT DATE '01.02.2024', TIMESTAMP '2024-02-01 10:00';

RESET DateStyle;

SET IntervalStyle = iso_8601;

SELECT INTERVAL '1 year -2 days 3.5 s', INTERVAL '0';

SET IntervalStyle = sql_standard;

SELECT INTERVAL '1 year -2 days 3.5 s', INTERVAL '-1 2:03', INTERVAL '14 mons';

SET IntervalStyle = postgres_verbose;

SELECT INTERVAL '-1 year 2 days -3.5 s';

RESET IntervalStyle;

SET extra_float_digits = 0;

SELECT 0.1::float8 + 0.2, 1 / 3::real, (0.1::float8 + 0.2)::text;

RESET extra_float_digits;

-- Arrays
SELECT ARRAY['a b', '', 'NULL', NULL, 'a"b', '{'], ARRAY[[1, 2], [3, 4]], '[0:1]={1,2}'::int[], '{ a , "b" }'::text[], ARRAY[1, 2.5], ARRAY[]::int[],
  ARRAY['1', '2']::int[], ARRAY[1.55]::numeric(3,1)[], ARRAY[DATE '2020-01-01', now()] IS NULL, ARRAY[TIMESTAMP '2020-01-01'];

SELECT ARRAY[];

SELECT ARRAY[1, 'a'];

SELECT ARRAY[[1], [2, 3]];

SELECT '{{1},{2,3}}'::int[];

SELECT ARRAY[1] || 2, 0 || ARRAY[1], ARRAY[1] || '{2}', ARRAY[1] || NULL, ARRAY[1] || 2.5, ARRAY[[1]] || ARRAY[2], ARRAY['a'] || 'b'::text,
  array_append(NULL, 1), array_cat(NULL, ARRAY[1]);

SELECT ARRAY['a'] || 'b';

SELECT ARRAY['a'::varchar] @> ARRAY['a'];

SELECT (ARRAY[[1, 2], [3, 4]])[2][1], (ARRAY[[1, 2], [3, 4]])[1], (ARRAY[[1, 2], [3, 4]])[1:2][2:], (ARRAY[1, 2])[5:6], (ARRAY[1, 2])[NULL], (ARRAY[1,
  2])[1.6], (string_to_array('a.b', '.'))[2];

SELECT array_position(ARRAY['a', 'b'], 'b'), array_positions(ARRAY[1, 2, 1], 1), array_remove(ARRAY[1, NULL], NULL), array_replace(ARRAY[1, 2], 2, 5),
  array_to_string(ARRAY[1, NULL, 2], ',', '*'), string_to_array('abc', NULL), string_to_array('', ','), array_fill(7, ARRAY[2, 2]),
  array_dims(ARRAY[[1, 2]]), trim_array(ARRAY[1, 2, 3], 1);

SELECT 1 = ANY ('{1,2}'), 1 = ANY (NULL), 1 < ALL ('{}'), 3 = ANY (ARRAY[1, NULL]), 'a' = ANY (ARRAY['a'::varchar]), 1.0 = ANY (ARRAY[1]), 1 = SOME
  (ARRAY[[1], [2]]);

SELECT 1 = ANY (1);

SELECT (1)[1];

-- JSON
SELECT '{"b": 1,  "a": [1e2, 1.0], "b": 2}'::json, '{"b": 1,  "a": [1e2, 1.0], "b": 2}'::jsonb, '"\u00e9\n"'::jsonb, '"\ud83d\ude00"'::jsonb,
  '1'::jsonb::int, 'true'::jsonb::bool, '"a"'::jsonb::text, '"a"'::jsonb #>> '{}';

SELECT '{a}'::json;

SELECT '"\u0000"'::jsonb;

SELECT '"a"'::jsonb::int;

SELECT '{}'::json = '{}'::json;

SELECT '{"a": 1}' -> 'a';

SELECT to_json('a'::text), to_json(1.50), to_json(ARRAY[[1], [2]]), to_jsonb(ROW(1, 'a')), to_json(TIMESTAMP '2020-01-01 10:00'),
  to_json('NaN'::float8), to_json(INTERVAL '1 day'), to_json('\x01'::bytea), array_to_json(ARRAY[1, 2], true), json_object('{a,1}');

SELECT to_json('a');

SELECT jsonb_set('{"a": [1]}', '{a,5}', '2'), jsonb_insert('[1]', '{0}', '0'), '{"a": 1}'::jsonb || '{"b": 2}', '[1]'::jsonb || '2',
  '{"a": {"b": 1}}'::jsonb #- '{a,b}', '[1, 2]'::jsonb - -1, jsonb_strip_nulls('{"a": null}'), jsonb_pretty('{"a": [1, {}]}'),
  jsonb_set_lax('{"a": 1}', '{a}', NULL, true, 'delete_key');

SELECT * FROM json_to_recordset('[{"a": 1, "b": "x"}, {"a": 2, "c": [1]}]') AS t(a numeric(4,1), b varchar(3), c int[]);

SELECT * FROM jsonb_to_record('{"a": {"b": 1}, "d": "2020-01-01"}') AS t(a jsonb, d date);

SELECT e, n, e.value FROM jsonb_array_elements('[1, {"a": 2}]') WITH ORDINALITY AS e(value, n);

SELECT e, value, e -> 'a' FROM jsonb_array_elements('[1, {"a": 2}]') e;

SELECT k FROM jsonb_object_keys('{"bb": 1, "c": 2}') k;

SELECT * FROM json_each('[]');

SELECT json_build_object('a');

SELECT jsonb_path_query('{"a": [1, 2, 3, 4]}', '$.a[*] ? (@ >= $min && @ <= 3)', '{"min": 2}');

SELECT jsonb_path_query_array('[{"a": 1}, {"a": "x"}, 3]', '$[*].a'), jsonb_path_query_first('[1, 2]', '$[last]'), jsonb_path_exists('{"a": 1}',
  '$.b'), jsonb_path_match('{"a": 1}', '$.a > 0'), '{"a": [1]}'::jsonb @? '$.a[*] ? (@ == 1)', '{"a": 1}'::jsonb @@ '$.a == 2';

SELECT '$.a[*]?(@.b>1&&!(@.c starts with "x")).d.size()'::jsonpath, 'strict $.**{1 to last}."a b"[1,2 to 3]+-1*(2-$x)'::jsonpath;

SELECT jsonb_path_query('{}', 'strict $.a');

SELECT '$.'::jsonpath;

-- Regular expressions share a match out by PostgreSQL's rules, not Perl's
SELECT regexp_match('abcd', '(a|ab)(c|bcd)(d*)'), regexp_match('abc', '(a|ab)(?=.)'), regexp_match('xaby', '(.*?)(a|ab)(.*)'),
  regexp_match('abab', '(a|ab|b)*'), regexp_match('bé', 'b(é?|(a)\2){2,}'), substring('foobar' SIMILAR '%#"o_b#"%' ESCAPE '#');

SELECT 'a' ~ '[\1]';

SELECT '%' SIMILAR TO '[[:alpha:]%]', '.' SIMILAR TO '[[:alpha:]%]', '_' SIMILAR TO '[]_]', '.' SIMILAR TO '[^]_]', 'ab' SIMILAR TO '[^^]_', ']b' SIMILAR TO '[\]]_';

-- Encodings
SELECT convert_from('\xf0', 'LATIN5'), convert('\xe9', 'SQL_ASCII', 'LATIN1'), convert('\xe9', 'LATIN1', 'SQL_ASCII'), convert_to('日本', 'SJIS');

SELECT convert_from('\x81', 'WIN1252');

SELECT convert_from('\xe9', 'SQL_ASCII');

-- JSON escapes that text cannot hold
SELECT * FROM json_to_record('{"a": "x\u0000"}') AS x(a text);

SELECT * FROM json_to_recordset('[{"a": "\ud800"}]') AS x(a text);

SELECT * FROM json_each('{"a\u0000": 1}');

SELECT json_strip_nulls('{"a\u0000": 1}');

SELECT json_strip_nulls('{"a": "\u00e9\/", "b": null}'), '[1, 2]'::jsonb #> '{" 1"}', format('a', VARIADIC NULL::text[]);

-- The ends of ranges
SELECT '[2147483646:2147483646]={1}'::int[] || 2;

SELECT '[2147483646:2147483646]={1}'::int[] || '{2}';

SELECT array_fill(1, '{2}', '{2147483647}');

SELECT array_fill(1, '{0,-1}');

SELECT degrees(1e308);

SELECT radians(1e-323);

SELECT 'fe80::1%eth0'::inet;

SELECT min(x), max(x), array_position('{}'::int[], 1, NULL) FROM (VALUES ('a '::bpchar), ('a')) v(x);

-- Rarer ways to write dates, intervals and numbers
SELECT interval 'P00010203T040506', interval 'P-00010203', interval 'PT040506', interval 'P00000002Y', date '2024.064 BC', date '2024-064';

SELECT make_timestamptz(2020, 1, 1, 0, 0, 0, '5');

SELECT to_date('2021 05 Wed', 'IYYY IW Dy'), to_date('2021 05 Sunday', 'IYYY IW Day'), to_date('2021 05 7', 'IYYY IW ID'),
  to_date('2024 09 29', 'YYYY WW DD'), to_date('2024 060', 'YYYY DDD'), to_date('2460370', 'J');

SELECT to_date('2021 Mar', 'IYYY Mon');

SELECT to_char(interval '-3 days', 'DD'), to_char(interval '5 min', 'Q|RM'), to_char(interval '-2 mons', 'Q|RM'), to_char(interval '-1 year', 'RM'),
  to_char(1, '9.'), to_char(12, '9.'), to_char(0.5, '.9'), to_number('12', '9V9');

SELECT to_char(12, 'FM9EEEE');

SELECT to_number('12', '.9');
