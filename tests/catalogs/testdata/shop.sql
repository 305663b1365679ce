CREATE SCHEMA shop;
CREATE TABLE shop.customer (id serial PRIMARY KEY, name varchar(40) NOT NULL UNIQUE, "Mixed Case" text DEFAULT 'n/a', born date CHECK (born > '1900-01-01'), tags text[], created timestamptz(3) DEFAULT now(), active boolean DEFAULT true);
CREATE TABLE shop.orders (id bigint GENERATED ALWAYS AS IDENTITY, line smallint DEFAULT 1, customer int REFERENCES shop.customer ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED, total numeric(10,2) DEFAULT 0 CHECK (total >= 0 AND total < 1000000), twice numeric GENERATED ALWAYS AS (total * 2) STORED, state varchar(10) DEFAULT 'new' CHECK (state IN ('new', 'paid')), doc xml, extra jsonb, raw bytea, span interval, key uuid, ratio float8, code char(2), PRIMARY KEY (id, line));
CREATE INDEX ON shop.orders (customer, total DESC);
CREATE UNIQUE INDEX lower_name ON shop.customer (lower(name)) WHERE active;
CREATE SEQUENCE shop.ticket START 100 INCREMENT 5;
CREATE TABLE notes (n int DEFAULT nextval('shop.ticket'), gone int, body text);
ALTER TABLE notes DROP COLUMN gone;
CREATE VIEW shop.items AS SELECT o.id, x.* FROM shop.orders o, xmltable('/order/item' PASSING o.doc COLUMNS n FOR ORDINALITY, sku text PATH '@sku', qty int PATH 'qty' DEFAULT 1, price numeric(8,2)) x;
CREATE VIEW totals (who, amount) AS SELECT c.name, sum(total) FROM shop.customer c LEFT JOIN shop.orders o ON o.customer = c.id GROUP BY 1;
CREATE VIEW all_notes AS SELECT * FROM notes;
ALTER TABLE notes ADD COLUMN later int;
CREATE VIEW big AS SELECT who, xmlelement(name who, xmlattributes(amount AS sum), who) FROM totals WHERE amount > 10;
COMMENT ON TABLE shop.customer IS 'Who buys';
COMMENT ON COLUMN shop.customer.name IS 'It''s unique';
COMMENT ON VIEW totals IS 'Sums';
COMMENT ON SCHEMA shop IS 'The shop';
COMMENT ON INDEX shop.lower_name IS 'No case';
GRANT USAGE ON SCHEMA shop TO reader;
GRANT SELECT ON shop.items, shop.customer TO reader;
ALTER DEFAULT PRIVILEGES IN SCHEMA shop GRANT SELECT ON TABLES TO reader;
INSERT INTO shop.customer (name, born, tags, created) VALUES ('Ann', '1980-02-29', '{a,"b c"}', '2024-01-01 10:00Z'), (E'B\tob\\', NULL, NULL, '2024-01-02 10:00Z');
INSERT INTO shop.orders (customer, total, doc, extra, raw, span, ratio, code) VALUES (1, 12.5, E'<order  n=''1''>\n<item sku="a"><qty>2</qty><price>1.5</price></item><item sku="é"/><![CDATA[x]]></order>', '{"a": [1]}', '\x00ff', '1 mon 2 s', 0.1, 'x'), (2, 3, '<order/>', NULL, NULL, NULL, 'NaN', NULL);
INSERT INTO notes (body) VALUES ('one'), ('');
CREATE MATERIALIZED VIEW shop.sold (code) AS SELECT sku, sum(qty) FROM shop.items GROUP BY 1;
CREATE UNIQUE INDEX ON shop.sold (code);
CREATE MATERIALIZED VIEW shop.later AS SELECT 1 AS one WITH NO DATA;
CREATE VIEW by_key AS SELECT c.id, c.name, count(o.id) FROM shop.customer c LEFT JOIN shop.orders o ON o.customer = c.id GROUP BY c.id;
CREATE VIEW "Odd ""name""" AS
  WITH RECURSIVE up(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM up WHERE n < 3)
  SELECT n, (n + 1) * -2 AS "a b", sum(n) OVER (ORDER BY n ROWS 1 PRECEDING), (ARRAY['x', E'it''s\\'])[n], DATE '2024-01-31' + n * INTERVAL '1' MONTH AS due FROM up;
CREATE VIEW shop.spaced AS SELECT x.*, (xpath('/order/@n', doc))[1]::text AS n, xmlexists('//qty' PASSING BY REF doc)
  FROM shop.orders, xmltable(XMLNAMESPACES('urn:a' AS a), '/order' PASSING doc COLUMNS note text PATH 'a:note' DEFAULT '-' NOT NULL) x;
