-- Every tool reads this schema. Its view docs_o is inferred, as the views of a loaded file are.
DROP SCHEMA IF EXISTS bi CASCADE;
CREATE SCHEMA bi;
CREATE TABLE bi.shops (id serial PRIMARY KEY, name varchar(20) NOT NULL UNIQUE, rent numeric(10,2));
CREATE TABLE bi.docs (id integer PRIMARY KEY, shop integer REFERENCES bi.shops, doc xml NOT NULL);
CREATE INDEX by_name_and_rent ON bi.shops (name, rent);
COMMENT ON COLUMN bi.docs.doc IS 'as received';
INSERT INTO bi.shops (name) VALUES ('north');
INSERT INTO bi.docs VALUES
(1, 1, '<orders>
  <o no="1" paid="true"><placed>2024-03-02T09:15:30</placed><city>Köln</city><total>10.50</total></o>
  <o no="2" paid="true"><placed>2024-03-18T17:45:10</placed><city>Bergen</city><total>20.25</total></o>
</orders>'),
(2, 1, '<orders>
  <o no="3" paid="false"><placed>2024-04-05T00:00:00</placed><city>Köln</city><total>7.00</total></o>
  <o no="4" paid="true"><placed>2024-04-21T12:00:00</placed><city>Köln</city><total>100.00</total></o>
  <o no="5" paid="true"><placed>2025-01-01T08:00:00</placed><total>1.00</total></o>
</orders>');
SELECT count(*) FROM xml_create_views('bi.docs');
