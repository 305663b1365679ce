-- Roles, schemas and privileges
CREATE ROLE staff;
CREATE ROLE reader LOGIN PASSWORD 'secret' CONNECTION LIMIT 5;
CREATE ROLE keeper CREATEROLE NOINHERIT VALID UNTIL '2040-01-01 00:00+00';
GRANT staff TO reader WITH ADMIN OPTION;
ALTER ROLE reader SET statement_timeout = '5min';
COMMENT ON ROLE keeper IS 'Owns the annex';
CREATE SCHEMA annex AUTHORIZATION keeper;
COMMENT ON SCHEMA annex IS 'A second schema';
GRANT USAGE ON SCHEMA annex TO staff;
ALTER DEFAULT PRIVILEGES IN SCHEMA annex GRANT SELECT ON TABLES TO staff;

-- Each type, in a row and in an index
CREATE TABLE kinds (
  id int PRIMARY KEY, flag bool, small int2, big int8, single float4, wide float8, exact numeric, money numeric(8, 2),
  words text, short varchar(5), padded char(4), bytes bytea, uid uuid, day date, clock time, zoned timetz,
  moment timestamp(3), instant timestamptz, span interval, label name, letter "char", object oid, address inet,
  tree jsonb, numbers int[], texts text[], loose json, path jsonpath, parts xml[], relation regclass, kind regtype, place tid, doc xml
);
INSERT INTO kinds VALUES
  (1, true, 32767, 9223372036854775807, 1.5, 0.1, 12345678901234567890.1234567890, 19.99,
   'Köln 😀', 'abc', 'x', '\x00ff', '123e4567-e89b-12d3-a456-426614174000', '2024-02-29', '23:59:59.999999', '10:30+05:30',
   '2024-02-29 10:30:00.125', '2024-02-29 10:30+02', '1 year 2 months 3 days 04:05:06', 'label', 'c', 4294967295, '192.0.2.1/24',
   '{"b": [1, 2.50, null], "a": {"c": true}}', '{{1,2},{3,NULL}}', '{"a b",""}', '{"b":1,  "b":2}', '$.b[*] ? (@ > 1)',
   ARRAY['<a/>', 'text']::xml[], 'kinds', 'numeric', '(1,2)', '<a>1</a>'),
  (2, false, -32768, -9223372036854775808, '-Infinity', 'NaN', 'NaN', -0.01,
   '', '', '', '', '00000000-0000-0000-0000-000000000000', '0044-03-15 BC', '00:00', '00:00-12',
   '-infinity', 'infinity', '-1 day +1 second', '', '', 0, '2001:db8::1',
   '"text"', '[0:1]={5,6}', '{}', 'null', 'strict $', '{}', 'pg_class', 'text[]', '(0,0)', '');
INSERT INTO kinds (id) VALUES (3);
INSERT INTO kinds (id, exact, words) VALUES (4, -0.00012, repeat('long ', 3000));
CREATE INDEX kinds_numbers ON kinds (flag, small DESC, big NULLS FIRST, single, wide, exact, money, object);
CREATE INDEX kinds_strings ON kinds (short, padded, bytes, uid, label, letter) INCLUDE (id);
CREATE INDEX kinds_times ON kinds (day, clock, zoned, moment, instant, span);
CREATE INDEX kinds_others ON kinds (tree, numbers, texts, address);

-- Sequences, defaults and constraints
CREATE SEQUENCE ticket AS int START 100 INCREMENT -3 MINVALUE 1 MAXVALUE 100 CYCLE;
CREATE SEQUENCE unused;
CREATE TABLE authors (
  id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  dropped text,
  name text NOT NULL CONSTRAINT named CHECK (name <> ''),
  code text UNIQUE NULLS NOT DISTINCT,
  ticket int DEFAULT nextval('ticket'),
  since date DEFAULT '2024-01-02'
);
CREATE UNIQUE INDEX authors_name ON authors (lower(name)) WHERE ticket > 0;
CREATE TABLE annex.books (
  serial bigserial,
  doc xml CHECK (doc IS DOCUMENT),
  isbn int GENERATED ALWAYS AS (xpath_text('/book/@isbn', doc)::int) STORED PRIMARY KEY,
  author int REFERENCES authors MATCH FULL ON DELETE CASCADE ON UPDATE RESTRICT DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX books_words ON annex.books USING words (doc);
INSERT INTO authors (dropped, name, code) VALUES ('x', 'Ada', 'a'), ('y', 'Bo', NULL), ('z', 'Cy', 'c');
ALTER TABLE authors ADD CONSTRAINT later CHECK (name <> 'Cy') NOT VALID;
COMMENT ON TABLE authors IS 'Who wrote';
COMMENT ON COLUMN authors.name IS 'In full';
COMMENT ON INDEX authors_name IS 'In any case';
COMMENT ON CONSTRAINT named ON authors IS 'Not empty';
GRANT SELECT, INSERT ON authors TO reader WITH GRANT OPTION;
REVOKE ALL ON unused FROM postgres;

-- Small documents that share records, in a table of several blocks
INSERT INTO annex.books (doc, author)
SELECT xmlelement(name book, xmlattributes(n AS isbn), xmlelement(name title, (ARRAY['Red', 'Green', 'Blue'])[n % 3 + 1] || ' shelf')), n % 3 + 1
FROM generate_series(1, 300) n;

-- A document of several records, and each unusual spelling
CREATE TABLE documents (name text PRIMARY KEY, doc xml);
INSERT INTO documents
SELECT 'large', ('<log>' || string_agg(format('<entry n="%s"><level>%s</level><note>all is well in hall %s</note></entry>', n, n % 4, n % 7), E'\n' ORDER BY n) || '</log>')::xml
FROM generate_series(1, 700) n;
INSERT INTO documents VALUES
  ('long', ('<text>' || repeat('the same words again ', 3000) || 'needle</text>')::xml),
  ('deep', (repeat('<d>', 150) || 'floor' || repeat('</d>', 150))::xml),
  ('content', 'text <a/> and <b>more</b>'),
  ('spelled', E'<?xml version="1.0" encoding="UTF-8"?>\r\n<!DOCTYPE r [<!ENTITY e "en<i>t</i>ity"><!ATTLIST k id ID #IMPLIED>]>\n<!--before-->'
    '<r xmlns="urn:d" xmlns:p=''urn:p''  p:a = "1&#10;&quot;" ><k id="k1"/><k ></k >&e;&#xE9;&amp;<![CDATA[<raw>]]>\r\n<?pi  data?><p:m>go<b>ld</b> 日本語</p:m></r>\n');
CREATE INDEX documents_words ON documents USING words (doc);

-- Views
CREATE VIEW annex.titles (number, title) AS
SELECT b.isbn, x.title FROM annex.books b, XMLTABLE('/book' PASSING b.doc COLUMNS title text) x;
CREATE VIEW shelves AS SELECT title, count(*) AS books FROM annex.titles GROUP BY title;
CREATE MATERIALIZED VIEW first_authors AS SELECT id, name FROM authors;
CREATE UNIQUE INDEX first_authors_id ON first_authors (id);
CREATE MATERIALIZED VIEW unfilled AS SELECT 1 AS one WITH NO DATA;
