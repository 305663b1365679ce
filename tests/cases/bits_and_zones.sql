SELECT B'101', X'1f', B'', pg_typeof(B'1'), 'x0f'::varbit, '101'::bit, '101'::bit(5), '101'::bit varying(2), 'b11'::"bit";

SELECT B'12';

SELECT X'g';

SELECT 5::bit(4), 5::bit, (-2)::bit(40), 5::int8::bit(66), 300::bit(8), B'101'::int, X'ffffffff'::int, X'ffffffff'::int8, ('x' || md5('a'))::bit(64)::bigint, ('x' || 'ff')::bit(8)::int;

SELECT X'1ffffffff'::int;

SELECT 5::varbit;

SELECT 5::smallint::bit(3);

SELECT B'1100' & B'1010', B'1100' | B'1010', B'1100' # B'1010', ~B'10', B'1011' << 1, B'1011' >> 2, B'1011' << -9, B'1' || B'01', B'1' < B'10', B'01'::varbit = B'01', B'10' = '10';

SELECT B'1' & B'10';

SELECT length(B'101'), octet_length(B'101010101'), bit_count(X'f1'), position(B'01' IN B'1101'), substring(B'110010' FROM 2 FOR 3), overlay(B'1111' PLACING B'00' FROM 2), get_bit(B'100', 0), set_bit(B'100', 2, 1);

CREATE TABLE flags (id int, fixed bit(3) DEFAULT B'101' CHECK (fixed <> B'000'), loose varbit(12) UNIQUE, one bit, many bit(2)[], low bit(4) GENERATED ALWAYS AS (id::bit(4)) STORED);

INSERT INTO flags VALUES (1, '110', '101010101', '1', '{01,10}'), (2, DEFAULT, '', NULL, NULL), (3, '111', '1', '0', '{}');

INSERT INTO flags (fixed) VALUES ('10');

INSERT INTO flags (loose) VALUES (X'ffff');

INSERT INTO flags (loose) VALUES (B'1');

SELECT *, to_json(fixed), loose::text FROM flags ORDER BY loose;

SELECT id FROM flags WHERE loose = B'1';

SELECT id FROM flags WHERE fixed = B'110';

SELECT id FROM flags WHERE fixed = B'111';

SELECT bit_and(fixed), bit_or(fixed), bit_xor(fixed), count(DISTINCT one) FROM flags;

SELECT format_type(atttypid, atttypmod), character_maximum_length FROM pg_attribute, information_schema.columns WHERE attrelid = 'flags'::regclass AND table_name = 'flags' AND column_name = attname ORDER BY attnum;

SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = 'flags'::regclass ORDER BY adnum;

SELECT count(*), md5(string_agg(abbrev, ' ' ORDER BY abbrev)) FROM pg_timezone_abbrevs;

SELECT md5(string_agg(('2020-01-15 12:00 ' || abbrev)::timestamptz || ' ' || (timestamptz '2012-07-15 12:00Z' AT TIME ZONE abbrev), ',' ORDER BY abbrev)) FROM pg_timezone_abbrevs;

SELECT (day || ' 12:00 MSK')::timestamptz, (day || ' 12:00 CLT')::timestamptz, day::timestamp AT TIME ZONE 'msk' FROM unnest(ARRAY['1900-01-01', '1995-07-01', '2012-07-01', '2020-01-01', '2020-07-01']) day;

SELECT '12:00 MSK'::timetz, '12:00 NZDT'::timetz, 'Jan 5 2021 10:00 WETDST'::timestamptz, '2021-01-05 10:00 SAT'::timestamptz, 'sat 2021-01-05 10:00 cat'::timestamptz;
