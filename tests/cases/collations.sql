CREATE TABLE w (id int PRIMARY KEY, plain text, de text COLLATE "de-DE-x-icu", sv varchar(20) COLLATE "sv-x-icu", c text COLLATE "C", pad char(8) COLLATE "und-x-icu", list text[] COLLATE "und-x-icu");

INSERT INTO w SELECT i, n, n, n, n, n, ARRAY[n, 'x'] FROM unnest(ARRAY['Müller', 'MÜLLER', 'muller', 'Åkesson', 'abacus', 'Zimmer', 'Иванов', 'Öberg', 'éclair', 'Ελένη', NULL, 'abacus', '']) WITH ORDINALITY u(n, i);

SELECT upper('straße ÿ ǆ ς'), lower('İ ΣΑΣ ẞ'), initcap('élan o''neil 1er ǆa naïve_x ÉCOLE');

SELECT upper('straße ﬁ' COLLATE "und-x-icu"), lower('İ ΣΑΣ' COLLATE "und-x-icu"), initcap('élan o''neil 1er ÉCOLE-x' COLLATE "und-x-icu");

SELECT upper('ili' COLLATE "tr-x-icu"), lower('ILI' COLLATE "tr-TR-x-icu"), initcap('istanbul' COLLATE "tr-x-icu"), upper('Ελένη' COLLATE "el-x-icu");

SELECT x ILIKE 'ı%' COLLATE "tr-x-icu", x ILIKE 'i%' COLLATE "tr-x-icu", x ILIKE 'i%' FROM (VALUES ('Isparta'), ('İzmir')) v(x);

SELECT upper(plain), upper(c), lower(de), initcap(c), upper(plain::name), upper('é'::name) FROM w WHERE id <= 2 ORDER BY id;

SELECT id FROM w WHERE plain ILIKE ANY (ARRAY['%ü%', 'Ö%']) AND NOT c ILIKE ANY (ARRAY['%ü%']) ORDER BY id;

SELECT 'É' ~* 'é', 'É' ~* 'é' COLLATE "C", 'Ж' ~* '[а-я]', 'é' ~* '[^É]', 'é' ~ '\w', 'é' COLLATE "C" ~ '\w', '٣' ~ '\d', '٣' ~ '\d' COLLATE "und-x-icu", '$' ~ '[[:punct:]]', '$' ~ '[[:punct:]]' COLLATE "und-x-icu";

SELECT regexp_replace('über Öl, ça', '\y', '|', 'g'), regexp_replace('über Öl', '\Y', '.', 'g'), regexp_replace('über Öl', '\M', '>', 'g'), regexp_replace('über Öl' COLLATE "C", '\m', '<', 'g');

SELECT regexp_matches('Grüße aus Köln', '(\w+)\s+(\S+)', 'g'), regexp_split_to_array(E'a\u2003b\u00a0c', '\s'), substring('12 Äpfel' FROM '[[:upper:]][[:lower:]]+'), 'éÉ' ~* '^(.)\1$', 'é' SIMILAR TO '[[:alpha:]]';

SELECT jsonb_path_query_array('["Äb", "äc", "x"]', '$[*] ? (@ like_regex "^ä" flag "i")');

SELECT array_agg(de ORDER BY de), array_agg(sv ORDER BY sv DESC), array_agg(c ORDER BY c), array_agg(pad ORDER BY pad), array_agg(id ORDER BY list, id) FROM w;

SELECT array_agg(DISTINCT de), string_agg(DISTINCT sv, ',' ORDER BY sv DESC), count(DISTINCT de) FROM w;

SELECT min(de), max(de), max(sv), max(pad), max(list), max(plain COLLATE "ru-x-icu"), max(de COLLATE "C"), pg_typeof(max(de)) FROM w WHERE plain <> '';

SELECT percentile_disc(0.3) WITHIN GROUP (ORDER BY de), percentile_disc(ARRAY[0.3, 0.6]) WITHIN GROUP (ORDER BY de), mode() WITHIN GROUP (ORDER BY de), rank('b') WITHIN GROUP (ORDER BY de) FROM w;

SELECT id, rank() OVER (ORDER BY de), min(sv) OVER (ORDER BY id ROWS 1 PRECEDING), lag(de) OVER (ORDER BY id) < 'b' FROM w ORDER BY id;

SELECT greatest(de, 'N'), least(sv, 'N'), greatest(plain, 'N'), de < 'N', de BETWEEN 'a' AND 'N', de < ANY (ARRAY['B', 'A']), (de, id) < ('M', 0), list < ARRAY['N'] FROM w ORDER BY id;

SELECT id FROM w ORDER BY (de, id);

SELECT r FROM (SELECT ROW(sv, id) AS r FROM w) s ORDER BY r;

SELECT (r).f1 FROM (SELECT ROW(sv, id) AS r FROM w OFFSET 0) s ORDER BY 1;

SELECT DISTINCT de FROM w ORDER BY de;

SELECT DISTINCT ON (de) de, id FROM w ORDER BY de, id DESC;

SELECT de FROM w ORDER BY de FETCH FIRST 2 ROWS WITH TIES;

SELECT de, count(*) FROM w GROUP BY de HAVING de > 'M' ORDER BY 1;

SELECT plain COLLATE "sv-x-icu" FROM w GROUP BY plain ORDER BY 1;

SELECT plain COLLATE "sv-x-icu" AS s FROM w GROUP BY 1 ORDER BY s;

SELECT x FROM (SELECT de || '!' AS x FROM w) s ORDER BY x;

WITH s AS MATERIALIZED (SELECT plain COLLATE "sv-x-icu" AS x FROM w WHERE plain COLLATE "C" > 'B') SELECT x FROM s ORDER BY x;

SELECT unnest(list) FROM w WHERE id < 7 ORDER BY 1;

SELECT x FROM unnest(ARRAY['b', 'A', 'a'] COLLATE "und-x-icu") x ORDER BY x;

SELECT * FROM (VALUES ('b' COLLATE "und-x-icu"), ('C'), ('A')) v ORDER BY 1;

SELECT * FROM json_to_recordset('[{"a": "b"}, {"a": "C"}]') AS r(a text COLLATE "und-x-icu") ORDER BY a;

SELECT de FROM w UNION SELECT plain FROM w ORDER BY 1;

SELECT de FROM w UNION SELECT c FROM w;

SELECT count(*) FROM (SELECT de FROM w UNION ALL SELECT c FROM w) s;

SELECT de COLLATE "C" FROM w UNION SELECT sv FROM w ORDER BY 1;

SELECT 'a' COLLATE "C" UNION ALL SELECT 'b' COLLATE "POSIX";

SELECT de < c FROM w;

SELECT de = c FROM w;

SELECT upper(de || c) FROM w;

SELECT de || c FROM w WHERE id = 1;

SELECT de || c FROM w ORDER BY 1;

SELECT count(*) FROM w GROUP BY de || c;

SELECT (de || c) COLLATE "sv-x-icu" FROM w WHERE de < c COLLATE "C" OR id < 5 ORDER BY 1;

SELECT 'a' COLLATE "C" || 'b' COLLATE "POSIX";

SELECT coalesce(de COLLATE "C", sv COLLATE "POSIX") FROM w;

SELECT ROW('a' COLLATE "C", 'b' COLLATE "POSIX"), ('a' COLLATE "C") COLLATE "und-x-icu" < 'B', (SELECT 'a' COLLATE "C") < 'B' COLLATE "und-x-icu", '1' COLLATE "C" = 1;

SELECT 1 COLLATE "C";

SELECT 'a' COLLATE public."C";

SELECT COLLATION FOR (de), COLLATION FOR (plain), COLLATION FOR (de || plain), COLLATION FOR (de || c), COLLATION FOR ('a'), COLLATION FOR (id::text), COLLATION FOR (CASE WHEN c > 'a' THEN sv END), COLLATION FOR ('a'::name) FROM w WHERE id = 1;

SELECT id FROM w WHERE de > ALL (SELECT plain FROM w WHERE id IN (1, 8)) ORDER BY id;

SELECT a.id, b.id FROM w a JOIN w b ON a.de = b.plain AND a.id < b.id;

CREATE VIEW wv AS SELECT plain COLLATE "sv-x-icu" AS s, de, plain FROM w;

SELECT s FROM wv ORDER BY s;

CREATE OR REPLACE VIEW wv AS SELECT plain COLLATE "C" AS s, de, plain FROM w;

CREATE TABLE wc AS SELECT s, de, plain, de::name FROM wv;

CREATE TABLE wc AS SELECT s, de, plain FROM wv;

CREATE TABLE bad AS SELECT de || c FROM w;

CREATE TABLE bad (n int COLLATE "C");

CREATE TABLE bad (n text COLLATE "nope");

CREATE TABLE wl (LIKE w);

SELECT attrelid::regclass, attname, collname FROM pg_attribute LEFT JOIN pg_collation c ON c.oid = attcollation WHERE attrelid IN ('wv'::regclass, 'wc'::regclass, 'wl'::regclass) AND attnum > 0 ORDER BY attrelid, attnum;

SELECT column_name, collation_schema, collation_name FROM information_schema.columns WHERE table_name = 'wc' ORDER BY ordinal_position;

CREATE INDEX w_de ON w (de, id);

CREATE INDEX w_sv ON w (sv);

CREATE INDEX w_plain ON w (plain COLLATE "sv-x-icu" DESC);

CREATE INDEX w_lower ON w (lower(de));

CREATE INDEX w_inner ON w ((plain COLLATE "und-x-icu"), (lower(c COLLATE "C.utf8")), de COLLATE "de-DE-x-icu", sv COLLATE "default");

CREATE INDEX w_pattern ON w (de text_pattern_ops) WHERE de > 'a' COLLATE "C";

CREATE INDEX ON w ((de || c));

CREATE INDEX ON w (id COLLATE "C");

SELECT indexdef FROM pg_indexes WHERE tablename = 'w' ORDER BY indexname;

SELECT id FROM w WHERE de = 'abacus' ORDER BY id;

SELECT id FROM w WHERE de IN ('Öberg', 'muller') ORDER BY id;

SELECT de FROM w WHERE de > 'b' AND de <= 'Müller' ORDER BY de LIMIT 5;

SELECT de FROM w WHERE de LIKE 'M%' ORDER BY de;

SELECT de FROM w WHERE de COLLATE "C" > 'Z' ORDER BY de COLLATE "C" LIMIT 3;

SELECT sv FROM w WHERE sv >= 'Z' ORDER BY sv DESC LIMIT 4;

SELECT plain FROM w WHERE plain > 'Z' ORDER BY plain LIMIT 3;

SELECT plain FROM w ORDER BY plain COLLATE "sv-x-icu" DESC NULLS LAST LIMIT 5;

SELECT id FROM w WHERE lower(de) = 'müller' ORDER BY id;

SELECT min(sv), max(sv) FROM w;

ALTER TABLE wc ALTER plain TYPE text COLLATE "und-x-icu", ALTER de TYPE text;

SELECT array_agg(plain ORDER BY plain), array_agg(de ORDER BY de) FROM wc;

CREATE TABLE parent (name text COLLATE "de-DE-x-icu" PRIMARY KEY, n int CHECK (name COLLATE "C" <> 'x'));

CREATE TABLE child (name text REFERENCES parent ON UPDATE CASCADE);

CREATE INDEX ON child (name);

INSERT INTO parent VALUES ('ä'), ('Ä'), (U&'a\0308');

INSERT INTO parent VALUES ('ä');

INSERT INTO parent VALUES ('ä' COLLATE "C") ON CONFLICT (name) DO UPDATE SET n = length(excluded.name COLLATE "C") WHERE parent.name COLLATE "C" > 'a' RETURNING name COLLATE "C", n;

INSERT INTO child VALUES ('ä');

INSERT INTO child VALUES ('ö');

UPDATE parent SET name = 'ü' COLLATE "POSIX" WHERE name = 'ä' COLLATE "C";

MERGE INTO parent p USING child c ON p.name = c.name COLLATE "C" WHEN MATCHED AND c.name COLLATE "C" > 'a' THEN UPDATE SET n = length(c.name COLLATE "C");

DELETE FROM parent WHERE name = 'ü';

ALTER TABLE parent ALTER name TYPE text COLLATE "sv-x-icu";

INSERT INTO child VALUES ('Ä');

SELECT * FROM child JOIN parent USING (name) ORDER BY name;

SELECT unaccent('é');

CREATE SCHEMA ext;

CREATE EXTENSION unaccent SCHEMA ext;

CREATE EXTENSION unaccent;

CREATE EXTENSION IF NOT EXISTS plpgsql;

CREATE EXTENSION nope;

SELECT unaccent('é');

SELECT ext.unaccent('Ærøskøbing Łódź straße ½ ёж Ελένη “x” é'), ext.unaccent('ext.unaccent', 'Hôtel');

SET search_path = public, ext;

CREATE VIEW bare AS SELECT unaccent(plain) FROM w WHERE id = 1;

CREATE INDEX ON w (unaccent(plain));

RESET search_path;

ALTER SCHEMA ext RENAME TO extensions;

SELECT * FROM bare;

DROP EXTENSION unaccent;

DROP SCHEMA extensions;

DROP EXTENSION unaccent CASCADE;

SELECT * FROM bare;

DROP EXTENSION unaccent;

DROP EXTENSION IF EXISTS unaccent;

SHOW lc_ctype;
