-- Edges of XPath, the xml type, the constructors and XMLTABLE.

CREATE TEMP TABLE d (id int, doc xml);

INSERT INTO d VALUES (1,'<r a="1" b="é&quot;&lt;&#9;"><i n="1">x</i><i n="2"><j>3.5</j><j>4</j></i><!--c--><?p d?><e/><f></f> </r>'),(2,'<?xml version="1.0" encoding="ISO-8859-1" standalone="yes"?>  <r>é</r> '),(3,'<p:a xmlns:p="u" xmlns="v" xmlns:z="w"><b p:x="1" z:y="2"><c xmlns=""/></b></p:a>'),(4,'<!DOCTYPE r [<!ENTITY e "ee"><!ATTLIST r d CDATA "def">]><r>a</r>'),(5,'<r><![CDATA[a<b]]></r>'),(6,E'<r a="x\ny">l1\r\nl2&#13;</r>');

SELECT doc FROM d ORDER BY id;

SELECT doc::text, doc::varchar, doc::char(4), doc::varchar(5) FROM d ORDER BY id;

SELECT xpath('/', doc) FROM d WHERE id <> 4 ORDER BY id;

SELECT xpath('.', doc) FROM d WHERE id = 1;

SELECT xpath('/*', doc) FROM d ORDER BY id;

SELECT xpath('//node()', doc) FROM d ORDER BY id;

SELECT xpath('//@*', doc) FROM d ORDER BY id;

SELECT xpath('string(/)', doc) FROM d ORDER BY id;

SELECT xpath('name(//namespace::*[2])', doc), xpath('string(/*/namespace::p)', doc) FROM d WHERE id = 3;

SELECT xpath('1 div 0', doc), xpath('-1 div 0', doc), xpath('0 div 0', doc), xpath('-0', doc), xpath('1 div 3', doc), xpath('100000000000000000000', doc), xpath('0.00001', doc), xpath('5 mod -2', doc), xpath('round(-0.2)', doc), xpath('round(2.5)', doc), xpath('round(-2.5)', doc) FROM d WHERE id = 1;

SELECT xpath('string(1 div 0)', doc), xpath('string(-0)', doc), xpath('string(0.5)', doc), xpath('string(1000000)', doc), xpath('concat(1.0, true())', doc) FROM d WHERE id = 1;

SELECT xpath('1e3', doc) FROM d WHERE id = 1;

SELECT xpath('- - 1', doc), xpath('1--1', doc), xpath('2*3', doc), xpath('* * *', doc), xpath('div div div', doc), xpath('1<2<3', doc), xpath('.5+5.', doc) FROM d WHERE id = 1;

SELECT xpath(' / r / i [ 1 ] / @ n ', doc), xpath('child :: r / attribute :: a', doc), xpath('count ( // i )', doc), xpath('//text ( )', doc) FROM d WHERE id = 1;

SELECT xpath('substring("12345", 1.5, 2.6)', doc), xpath('substring("12345", 0 div 0, 3)', doc), xpath('substring("12345", -42, 1 div 0)', doc), xpath('substring("12345", -1 div 0, 1 div 0)', doc), xpath('substring("12345", -1 div 0)', doc) FROM d WHERE id = 1;

SELECT xpath('substring-after("abc","")', doc), xpath('substring-before("abc","")', doc), xpath('translate("aab","aa","xy")', doc), xpath('contains("","")', doc), xpath('"<&>"', doc), xpath('""', doc) FROM d WHERE id = 1;

SELECT xpath('//i[1.5]', doc), xpath('//i[0]', doc), xpath('//i["x"]', doc), xpath('//i[""]', doc), xpath('//i[-1]', doc), xpath('//i[0 div 0]', doc), xpath('//i[true()][2]/@n', doc) FROM d WHERE id = 1;

SELECT xpath('//@n/self::node()', doc), xpath('//@n/self::*', doc), xpath('//@n/following-sibling::*', doc), xpath('//@n/preceding::*', doc), xpath('//@n/ancestor-or-self::node()[1]', doc), xpath('//@n/descendant-or-self::node()', doc) FROM d WHERE id = 1;

SELECT xpath('/..', doc), xpath('/|/r/e', doc), xpath('(/)/r/e', doc), xpath('/r/../r/e', doc) FROM d WHERE id = 1;

SELECT xpath('/r/@d', doc) FROM d WHERE id = 4;

SELECT xpath('//x:b', doc, ARRAY[['x','v']]), xpath('//x:b/@y:*', doc, ARRAY[['x','v'],['y','u']]), xpath('//c', doc, '{}') FROM d WHERE id = 3;

SELECT xpath('//x:b', doc, ARRAY[['x','zz'],['x','v']]) FROM d WHERE id = 3;

SELECT xpath('//x:b', doc, ARRAY['x','v']) FROM d WHERE id = 3;

SELECT xpath('//x:b', doc, ARRAY[['x',NULL]]) FROM d WHERE id = 3;

SELECT xpath('//c', doc, NULL), xpath(NULL, doc), xpath('/', NULL), xpath_exists(NULL, doc) FROM d WHERE id = 3;

SELECT xpath('/a', '');

SELECT xpath('/a', ' <a/>'), xpath('/a', '<!--x--><a/> ');

SELECT xpath('/a', 'x<a/>');

SELECT xpath('', '<a/>');

SELECT xpath('/a', '<a/>'::text);

SELECT xpath('/a'::varchar, '<a/>'), pg_catalog.xpath('/a', '<a/>'), pg_catalog.xmlexists('/a', '<a/>');

SELECT xmlexists('/a' PASSING BY REF '<a/>' BY REF), xmlexists('/b' PASSING BY VALUE '<a/>'), xmlexists(('/'||'a') PASSING ('<a/>'));

SELECT xpath('text()', (xpath('//j', doc))[1]), xpath('/j/text()', (xpath('//j', doc))[2]), xpath('..', (xpath('//j', doc))[1]) FROM d WHERE id = 1;

SELECT xpath('/', (xpath('//i/text()', doc))[1]) FROM d WHERE id = 1;

SELECT xpath('//j', doc)::text, xpath('//j', doc)::text[], xpath('//j/text()', doc)::text[]::numeric[], array_to_string(xpath('//j', doc), '|'), cardinality(xpath('//j', doc)) FROM d WHERE id = 1;

SELECT (xpath('//j/text()', doc))[1]::int FROM d WHERE id = 1;

SELECT unnest(xpath('//i', doc)) FROM d WHERE id = 1;

SELECT to_json(xpath('//i', doc)), to_json(doc), row(doc)::text, ARRAY[doc]::text FROM d WHERE id < 3;

SELECT doc || 'x', concat(doc, 1), format('%s', doc), length(doc::text) FROM d WHERE id = 2;

SELECT doc FROM d ORDER BY doc;

SELECT DISTINCT doc FROM d;

SELECT doc FROM d GROUP BY doc;

SELECT doc = doc FROM d;

SELECT doc FROM d UNION SELECT doc FROM d;

SELECT max(doc) FROM d;

SELECT count(doc), array_agg(doc ORDER BY id) FROM d;

SELECT xpath('/r', doc) = xpath('/r', doc) FROM d;

SELECT nullif(doc, doc) FROM d;

SELECT coalesce(NULL, doc, '<a/>'), CASE WHEN id = 1 THEN doc ELSE '<z/>' END FROM d WHERE id < 3;

SELECT xmlagg(doc ORDER BY id) FROM d WHERE id IN (2, 5);

SELECT xmlagg(doc) FROM d WHERE id = 2;

SELECT xmlagg(doc) FROM d WHERE id = 0;

SELECT xmlagg(doc) FILTER (WHERE id = 5), xmlagg(NULL::xml) FROM d;

SELECT xmlagg(xmlelement(name a, id)) OVER (ORDER BY id ROWS 1 PRECEDING) FROM d;

SELECT xmlagg(DISTINCT doc) FROM d;

SELECT xmlelement(name x, doc) FROM d ORDER BY id;

SELECT xmlforest(doc, id) FROM d ORDER BY id;

SELECT xmlelement(name x, xmlattributes(doc AS a)) FROM d WHERE id = 5;

SELECT xmlelement(name x, xpath('//j', doc)), xmlelement(name x, xmlattributes(ARRAY[1,2] AS a), ARRAY[['a<',NULL],['b','c']]) FROM d WHERE id = 1;

SELECT xmlelement(name "a b"), xmlelement(name ":a:b"), xmlelement(name "_x1"), xmlelement(name "xmlFoo"), xmlelement(name "1é"), xmlelement(name "a.-b"), xmlelement(name "😀");

SELECT xmlforest("a:b", "xmlx", 1 AS "c:d", 2 AS "xmly") FROM (SELECT 1 "a:b", 2 "xmlx") s;

SELECT xmlelement(name a, xmlattributes("a:b", s.xmlx, 1 AS "c:d")) FROM (SELECT 1 "a:b", 2 "xmlx") s;

SELECT xmlelement(name a, xmlattributes(1));

SELECT xmlelement(name a, xmlattributes(1 AS b, 2 AS b));

SELECT xmlforest(1);

SELECT xmlforest(1 AS a, 2 AS a), xmlforest(NULL AS a), xmlforest('' AS a);

SELECT xmlelement(name a, ''), xmlelement(name a, NULL), xmlelement(name a, ''::xml), xmlelement(name a, NULL, 1, 'x');

SELECT xmlelement(name a, E'\r\n\t"''>'), xmlelement(name a, xmlattributes(E'\r\n\t"''>&é😀' AS b));

SELECT xmlelement(name a, E'\x01');

SELECT xmlelement(name a, 1.50, 1e30::float8, 'NaN'::float4, '1 day'::interval, '10:00'::time, '2020-01-02'::date, '2020-01-02 03:04:05.6'::timestamp, '2020-01-02 03:04:05+05:30'::timestamptz, true, 'x'::char(3), '{"a":"<"}'::json, row(1,'<'));

SELECT xmlelement(name a, '0044-03-15 BC'::date, '0044-03-15 10:00 BC'::timestamp);

SELECT xmlelement(name a, 'infinity'::date);

SELECT xmlelement(name a, xmlattributes('ab'::bytea AS b, true AS t, '2020-01-02 03:04'::timestamp AS ts), repeat('a', 200)::bytea, ''::bytea);

SELECT xmlelement(name a, repeat('a', 54)::bytea), xmlelement(name a, repeat('a', 108)::bytea);

SET xmlbinary = hex;

SELECT xmlelement(name a, '\xabcd'::bytea), xmlforest('x'::bytea AS b);

SHOW xmlbinary;

SET xmlbinary = foo;

RESET xmlbinary;

SET XML OPTION DOCUMENT;

SHOW xmloption;

SELECT 'a'::xml;

SELECT '<a/><b/>'::text::xml;

SELECT xml_is_well_formed('a'), xmlparse(content 'a'), xmlconcat('<a/>','<b/>');

INSERT INTO d VALUES (9, 'abc');

INSERT INTO d VALUES (9, xmlparse(content 'abc'));

SELECT doc, doc IS DOCUMENT, doc IS NOT DOCUMENT FROM d WHERE id = 9;

SELECT xpath('/', doc) FROM d WHERE id = 9;

SELECT xmlserialize(document doc AS text) FROM d WHERE id = 9;

DELETE FROM d WHERE id = 9;

SET xmloption = content;

SELECT xmlserialize(content '<a/>' AS varchar(2));

SELECT xmlserialize(content '<a/>' AS char(10)), xmlserialize(content NULL AS text), xmlserialize(content doc AS varchar) FROM d WHERE id = 2;

SELECT xmlserialize(content '1' AS int);

SELECT xmlserialize(content 'a' AS name);

SELECT xmlserialize(content 'a'::text AS text);

SELECT xmlparse(document '<a/>' preserve whitespace), xmlparse(content ' <a> </a> ' strip whitespace), xmlparse(content ''), xmlparse(content '  '), xmlparse(content NULL);

SELECT xmlparse(content 1);

SELECT xmlparse(content doc) FROM d WHERE id = 5;

SELECT xmlparse(document '');

SELECT xmlparse(content '<?xml version="1.0"?>'), xmlparse(content '<?xml version="1.1"?><a/>'), xmlparse(content E'<?xml version="1.0"?>\n<a/>'), xmlparse(content E'\n<a/>');

SELECT xmlparse(content '<?xml?><a/>');

SELECT xmlparse(document '<?xml?><a/>');

SELECT xmlparse(content ' <?xml version="1.0"?><a/>');

SELECT xmlparse(content '<?xml version="1.0" standalone="maybe"?><a/>');

SELECT xmlparse(document '<?xml version="1.1"?><a/>');

SELECT xmlparse(document '<?xml version="2.0"?><a/>');

SELECT xmlparse(document '<?xml version="1.0" encoding="UTF-16"?><a/>');

SELECT xmlparse(content '<!DOCTYPE a><a/>'), xmlparse(content '<!--x--> <!DOCTYPE a><a/>');

SELECT xmlparse(content '<!DOCTYPE a><a/><b/>');

SELECT xmlparse(content '<a/><!DOCTYPE a>');

SELECT xmlparse(content '<a>&x;</a>');

SELECT xmlparse(content '&#0;');

SELECT xmlparse(content '<a b="1" b="2"/>');

SELECT xmlparse(content '<a xmlns:p="u" xmlns:q="u" p:b="1" q:b="2"/>');

SELECT xmlparse(content '<p:a/>'), xmlparse(document '<a xmlns="rel"/>'), xmlparse(content '<a:b:c/>');

SELECT xmlparse(content ']]>');

SELECT xmlparse(content '<![CDATA[x]]>'), xmlparse(content '<![CDATA[x]]>') IS DOCUMENT, '<!--x-->'::xml IS DOCUMENT, ''::xml IS DOCUMENT, NULL::xml IS DOCUMENT, '<a/>' IS DOCUMENT;

SELECT 'abc'::text IS DOCUMENT;

SELECT '<' IS DOCUMENT;

SELECT xmlcomment(''), xmlcomment('-a'), xmlcomment(NULL), xmlcomment('<&>');

SELECT xmlcomment('a-');

SELECT xmlpi(name a), xmlpi(name a, ''), xmlpi(name a, '  b '), xmlpi(name a, NULL), xmlpi(name "xml-stylesheet", 'x'), xmlpi(name "a b"), xmlpi(name a, 1);

SELECT xmlpi(name "XmL");

SELECT xmlpi(name xml, NULL);

SELECT xmlpi(name a, '?>');

SELECT xmlroot(doc, version no value), xmlroot(doc, version '1.1'), xmlroot(doc, version NULL, standalone no), xmlroot(doc, version '1.0', standalone no value), xmlroot(NULL, version '1'), xmlroot(doc, version 2) FROM d WHERE id IN (2, 5);

SELECT xmlroot('<a/>', version '1.0')::text, xmlroot('<a/>', version no value)::text, xmlconcat('<?xml version="1.0"?><a/>', '<?xml version="1.0"?><b/>')::text;

SELECT xmlconcat('<?xml version="1.1"?><a/>', '<?xml version="1.1" standalone="no"?><b/>'), xmlconcat('<?xml version="1.1" standalone="yes"?><a/>', NULL), xmlconcat(NULL), xmlconcat('a', 'b');

SELECT xmlconcat(1, 2);

SELECT xmlconcat('a'::text);

SELECT xml '<a/>', xml('<a/>'::text), CAST('<a/>'::varchar AS xml), '<a/>'::char(6)::xml, '{<a/>,b}'::xml[], pg_typeof(xpath('/', '<a/>'));

SELECT '{<a>}'::xml[];

SELECT 1::xml;

SELECT '1'::xml::int;

SELECT '<a/>'::name::xml, '<a/>'::xml::name;

SELECT xml_is_well_formed(NULL), xml_is_well_formed(''), xml_is_well_formed_document(''), xml_is_well_formed_document('<p:a/>'), xml_is_well_formed_content('<?xml?>'), xml_is_well_formed_document('<!DOCTYPE a SYSTEM "x.dtd"><a/>');

SELECT query_to_xml('SELECT 1 AS "a b", NULL::int n, ''<''::text, ARRAY[1,2], true, ''<z/>''::xml', true, false, 'u');

SELECT query_to_xml('SELECT 1 a WHERE false', true, false, ''), query_to_xml('SELECT 1 a WHERE false', true, true, ''), query_to_xml('SELECT NULL a', false, true, 'u');

SELECT table_to_xml('d', true, true, ''), table_to_xml('d', false, false, 'n');

SELECT query_to_xml('DELETE FROM d RETURNING id', true, false, '');

SELECT query_to_xml('SELEC', true, false, '');

SELECT query_to_xml('SHOW xmlbinary', true, false, '');

SELECT table_to_xml('nope', true, true, '');

SELECT x.* FROM d, XMLTABLE('//node()|//@*' PASSING doc COLUMNS o FOR ORDINALITY, t text PATH '.', x xml PATH '.', n text PATH 'name()') x WHERE id IN (1,3,5,6);

SELECT x.* FROM d, XMLTABLE('/r' PASSING doc COLUMNS e text, f text, g text, x xml PATH 'e', a xml PATH '@*', t xml PATH 'i//text()', s xml PATH '"<"', n xml PATH '1+1', b xml PATH 'true()', bi int PATH 'true()', bt text PATH 'false()', bb bool PATH '1', bn numeric PATH 'false()', nan float8 PATH '0 div 0', inf float8 PATH '1 div 0', c int PATH 'count(i)', q text PATH '10 div 3', z text PATH 'string(zz)' DEFAULT 'd') x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('/r' PASSING doc COLUMNS e int DEFAULT 1) x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('/r' PASSING doc COLUMNS i text) x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('/r' PASSING doc COLUMNS t text PATH '//j/text()') x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('/r' PASSING doc COLUMNS g text NOT NULL) x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('/r' PASSING doc COLUMNS h varchar(1) DEFAULT 'ab') x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a varchar(1) PATH '.') x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a char(5) PATH '.', b numeric(3,0) PATH '.', c json PATH '.', e int[] PATH '"{1,2}"', f interval PATH '.', g bytea PATH '.', h jsonb PATH '.', i float4 PATH '.') x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a FOR ORDINALITY, b FOR ORDINALITY) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a text, a text) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a text PATH '.' PATH '.') x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a text PATH '') x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a text PATH NULL) x;

SELECT x.* FROM d, XMLTABLE(NULL PASSING doc COLUMNS a text) x;

SELECT x.* FROM d, XMLTABLE('' PASSING doc COLUMNS a text) x;

SELECT x.* FROM d, XMLTABLE('count(//j)' PASSING doc COLUMNS a text) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc::text COLUMNS a text) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING (doc::text) COLUMNS a text) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a text PATH '.') x(b, c);

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a text PATH '.', n FOR ORDINALITY) x(b);

SELECT xmltable.*, xmltable FROM d, XMLTABLE('//j' PASSING BY REF doc BY REF COLUMNS a text PATH '.');

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a setof text) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a int DEFAULT count(*)) x;

SELECT x.* FROM d, XMLTABLE('//j' PASSING doc COLUMNS a int DEFAULT (SELECT max(id) FROM d), b int DEFAULT true) x;

SELECT x.* FROM d, XMLTABLE('/r/i' PASSING doc COLUMNS "@n" int, "J" text, "j[1]" text, "count(j)" int) x WHERE id = 1;

SELECT x.* FROM d, XMLTABLE(XMLNAMESPACES('v' AS a, 'u' AS a), '//a:b' PASSING doc COLUMNS t xml PATH '.') x;

SELECT x.* FROM d, XMLTABLE(XMLNAMESPACES(NULL AS a), '//a:b' PASSING doc COLUMNS t xml PATH '.') x;

SELECT x.* FROM d, XMLTABLE(XMLNAMESPACES(chr(115 + id) AS "A", 'u' AS b), '//A:b' PASSING doc COLUMNS t xml PATH '.', u int PATH '@b:x', v text PATH 'namespace::z') x;

SELECT id, x.* FROM d LEFT JOIN XMLTABLE('//j' PASSING doc COLUMNS a numeric PATH '.') x ON a > 3.6 ORDER BY 1;

SELECT id, x.* FROM d RIGHT JOIN XMLTABLE('//j' PASSING doc COLUMNS a numeric PATH '.') x ON true;

SELECT id, (SELECT sum(a) FROM XMLTABLE('//j' PASSING doc COLUMNS a numeric PATH '.') x) FROM d ORDER BY 1;

SELECT n, y.* FROM d, XMLTABLE('//i' PASSING doc COLUMNS n int PATH '@n', x xml PATH '.') x, XMLTABLE('i/j' PASSING x.x COLUMNS o FOR ORDINALITY, v text PATH '.', up text PATH 'name(../..)') y;

SELECT n, y.* FROM d, XMLTABLE('//i' PASSING doc COLUMNS n int PATH '@n', x xml PATH 'j') x, XMLTABLE('j' PASSING x.x COLUMNS v text PATH '.') y;

SELECT * FROM XMLTABLE('/a' PASSING '<a>1</a>' COLUMNS v int PATH '.') x FOR UPDATE;

SELECT * FROM XMLTABLE('/a' PASSING 'a' COLUMNS v int PATH '.') x;

PREPARE q(text, xml) AS SELECT xpath($1, $2), xpath_exists($1, $2), (SELECT count(*) FROM XMLTABLE($1 PASSING $2 COLUMNS a text) x);

EXECUTE q('//b', '<a><b/><b/></a>');

EXECUTE q('count(//b)', '<a><b/></a>');

EXECUTE q(NULL, '<a/>');

CREATE TEMP VIEW v AS SELECT xmlelement(name a, xmlattributes(id AS i), xmlforest(id AS "X y"), xmlpi(name p, 'x')) e, xmlroot(doc, version no value, standalone yes) r, xmlserialize(content doc AS varchar(900)) s, xmlparse(document '<a/>') p, doc IS DOCUMENT i, xmlexists('/r' PASSING doc) x FROM d;

SELECT * FROM v;

CREATE TEMP TABLE k (doc xml PRIMARY KEY);

CREATE INDEX ON d (doc);

CREATE TEMP TABLE k (doc xml DEFAULT '<a/>' CHECK (doc IS DOCUMENT AND xpath_exists('/a', doc)), l xml[]);

INSERT INTO k (l) VALUES (xpath('//b', '<a><b>1</b><b/></a>')) RETURNING *;

INSERT INTO k VALUES ('<b/>');

INSERT INTO k VALUES ('<a/>'::text);

SELECT doc, l, l[1], xpath('/b/text()', l[1]) FROM k;

CREATE TEMP TABLE t (s text, v varchar(3));

INSERT INTO t (s) SELECT doc FROM d WHERE id = 2 RETURNING s;

INSERT INTO t (v) SELECT doc FROM d WHERE id = 2;

ALTER TABLE t ALTER s TYPE xml USING s::xml;

SELECT xpath('/r/text()', s) FROM t;

INSERT INTO d SELECT 20, unnest(xpath('//x:b', doc, ARRAY[['x','v']])) FROM d WHERE id = 3 RETURNING doc;

SELECT xpath('id("a b")', '<r><x xml:id="b"/><x xml:id="a"/></r>'), xpath('//*[lang("EN")]', '<r xml:lang="en-us"><x xml:lang=""/></r>'), xpath('//@xml:lang', '<r xml:lang="en"/>');

SELECT xpath('//processing-instruction()', '<r><?a?><?b  c ?><?d ?></r>'), xpath('name(//processing-instruction())', '<r><?a?></r>'), xpath('//comment()', '<r><!--<&--></r>');

SELECT xpath('/é/日本', '<é><日本 a="日本">日本</日本></é>'), xpath('string-length(/*)', '<a>😀é</a>'), xpath('//a-b.c', '<a-b.c/>'), xpath('//text', '<text/>'), xpath('/and/or', '<and><or/></and>'), xpath('node', '<node/>');

SELECT * FROM xmltable('/a' PASSING '<a/>' COLUMNS kept numeric(4,1) DEFAULT 1.25, fitted numeric(4,1) DEFAULT '1.25', whole numeric(4,1) DEFAULT 1);
