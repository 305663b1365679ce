-- Rows and documents
SELECT id, flag, small, big, single, wide, exact, money, left(words, 10) AS words, md5(words), short, padded, bytes, uid, day, clock, zoned,
  moment, instant AT TIME ZONE 'UTC' AS instant, span, label, letter, object, address, tree, numbers, texts, loose, path, parts, relation, kind, place, doc
FROM kinds ORDER BY id;
SELECT * FROM authors ORDER BY id;
SELECT count(*), md5(string_agg(concat_ws(' ', serial, doc, isbn, author), '' ORDER BY isbn)) FROM annex.books;
SELECT name, length(doc::text), md5(doc::text) FROM documents ORDER BY name;
SELECT id, name, md5(doc::text) FROM shop;

-- Indexes
SELECT id FROM kinds WHERE day = '2024-02-29';
SELECT id FROM kinds WHERE short = 'abc' AND padded = 'x';
SELECT serial, doc FROM annex.books WHERE isbn = 7;
SELECT isbn FROM annex.books WHERE xpath_exists('/book[@isbn = 250]', doc);
SELECT isbn FROM annex.books WHERE xpath_exists('//title[has-words(., "gold")]', doc);
SELECT path, xpath_text(path, doc) FROM documents, unnest(ARRAY[
  'count(//entry)', 'count(//entry[level = "2"])', 'count(//entry[@n >= 690])', '//entry[level = "changed"]/@n', '//first/@n',
  'count(//added//y)', '//entry[has-words(note, "bold claim")]/@n', 'count(//note[. = "all is well in hall 5"])'
]) path WHERE name = 'large' ORDER BY path;
SELECT name FROM documents WHERE name <> 'content' AND xpath_exists('//*[has-words(., "needle") or has-words(., "gold") or @id = "k1"]', doc) ORDER BY name;
SELECT path, count FROM xml_paths('annex.books') ORDER BY path;

-- Views and sequences
SELECT * FROM shelves ORDER BY title;
SELECT * FROM first_authors ORDER BY id;
SELECT id, since, name, address_postcode FROM shop_customer ORDER BY id;
SELECT schemaname, sequencename, data_type, start_value, min_value, max_value, increment_by, cycle, last_value FROM pg_sequences ORDER BY 1, 2;

-- Definitions
SELECT c.oid::regclass::text AS name, relkind, relowner::regrole, relacl, relispopulated, obj_description(c.oid, 'pg_class')
FROM pg_class c WHERE relnamespace IN ('public'::regnamespace, 'annex'::regnamespace) ORDER BY 1;
SELECT attrelid::regclass::text AS name, attnum, attname, format_type(atttypid, atttypmod), attnotnull, attidentity, attgenerated, col_description(attrelid, attnum)
FROM pg_attribute WHERE attrelid IN ('authors'::regclass, 'annex.books'::regclass, 'annex.titles'::regclass) AND attnum > 0 AND NOT attisdropped ORDER BY 1, 2;
SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'kinds'::regclass AND atttypmod >= 0 ORDER BY attnum;
SELECT conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint') FROM pg_constraint
WHERE connamespace IN ('public'::regnamespace, 'annex'::regnamespace) ORDER BY 1;
SELECT indexdef FROM pg_indexes WHERE schemaname IN ('public', 'annex') ORDER BY indexname;
SELECT nspowner::regrole, nspacl, obj_description(oid, 'pg_namespace') FROM pg_namespace WHERE nspname = 'annex';
SELECT defaclnamespace::regnamespace, defaclobjtype, defaclacl FROM pg_default_acl;
SELECT rolname, rolcanlogin, rolcreaterole, rolinherit, rolconnlimit, rolvaliduntil AT TIME ZONE 'UTC' AS until, rolconfig, shobj_description(oid, 'pg_authid')
FROM pg_roles WHERE rolname IN ('staff', 'reader', 'keeper') ORDER BY 1;
SELECT roleid::regrole, admin_option FROM pg_auth_members WHERE member = 'reader'::regrole;
