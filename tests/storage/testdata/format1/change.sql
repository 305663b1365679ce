-- A second commit, which leaves stale index entries and gaps.
UPDATE documents SET doc = xml_set_value(doc, '/log/entry[@n = 10]/level', 'changed') WHERE name = 'large';
UPDATE documents SET doc = xml_rename(xml_delete(doc, '/log/entry[@n > 200 and @n <= 220]'), '/log/entry[@n = 5]', 'first') WHERE name = 'large';
UPDATE documents SET doc = xml_replace(doc, '/log/entry[@n = 600]/note', '<note>a <b>bold</b> claim</note>') WHERE name = 'large';

-- The second insert finds too few codes between the nodes of the first, so codes move.
UPDATE documents SET doc = xml_insert(doc, '/log/entry[@n = 300]', '<added><x/></added>') WHERE name = 'large';
UPDATE documents SET doc = xml_insert(doc, '//added/x', repeat('<y/>', 200)::xml) WHERE name = 'large';

UPDATE annex.books SET doc = xml_set_value(doc, '/book/title', 'Gold shelf') WHERE isbn = 7;
DELETE FROM annex.books WHERE isbn BETWEEN 100 AND 109;
UPDATE authors SET name = 'Adah' WHERE id = 1;
SET CONSTRAINTS ALL IMMEDIATE;
ALTER TABLE authors DROP COLUMN dropped, ADD COLUMN active bool NOT NULL DEFAULT true;
