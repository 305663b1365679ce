package updates

import (
	"strings"
	"testing"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/tests/harness"
)

// startTiny has records so small that even a short document is updated in place.
func startTiny(t *testing.T) *harness.Server {
	return harness.StartWith(t, harness.Options{Engine: exec.Options{Store: nativestore.Options{RecordBytes: 32}}})
}

const entities = `<!DOCTYPE a [<!ENTITY t "T"><!ENTITY e "x<b k='1'>y</b>z"><!ATTLIST c id ID #IMPLIED>]>`

var updateCases = []struct{ doc, call, want string }{
	{`<a><b/></a>`, `xml_insert(doc, '/a', '<c/>')`, `<a><b/><c/></a>`},
	{`<a k="1"><b/></a>`, `xml_insert(doc, 'a', '<c/>', 'first')`, `<a k="1"><c/><b/></a>`},
	{`<a><b/>x<b/></a>`, `xml_insert(doc, '//b', 't<c/>', 'before')`, `<a>t<c/><b/>xt<c/><b/></a>`},
	{`<a><b/>x<b/></a>`, `xml_insert(doc, '//b', '<c/> ', 'after')`, `<a><b/><c/> x<b/><c/> </a>`},
	{`<a><a/></a>`, `xml_insert(doc, '//a', '<a/>')`, `<a><a><a/></a><a/></a>`},
	{`<a/>`, `xml_insert(doc, '/a', '')`, `<a/>`},
	{`<a/>`, `xml_insert(doc, '/b', '<c/>')`, `<a/>`},
	{`<a><b>1</b></a>`, `xml_insert(doc, '/a', (xpath('//b', doc))[1])`, `<a><b>1</b><b>1</b></a>`},
	{`<a><b/></a>`, `xml_insert(doc, '//b', doc)`, `<a><b><a><b/></a></b></a>`},
	{`<a/>`, `xml_insert(doc, '/a', E'<?xml version="1.0"?>\n<b/>')`, `<a><b/></a>`},
	{`<a/>`, `xml_insert(doc, '/a', '<!DOCTYPE b [<!ENTITY t "T">]><b k="&t;">&t;</b>')`, `<a><b k="T">T</b></a>`},
	{`<a>x<b/>y<b/><b/>z</a>`, `xml_delete(doc, '//b')`, `<a>xyz</a>`},
	{`<a>x<b/>y</a>`, `xml_delete(doc, '/a/text()[1] | /a/b')`, `<a>y</a>`},
	{`<a><b><b k="1"/></b></a>`, `xml_delete(doc, '//b | //@k')`, `<a></a>`},
	{`<a>]]<b/>></a>`, `xml_delete(doc, '//b')`, `<a>]]&gt;</a>`},
	{"<a>\r<b/>\n</a>", `xml_delete(doc, '//b')`, "<a>\n\n</a>"},
	{`<a><b/>x<!--c--></a>`, `xml_replace(doc, '/a/b | //comment()', '1<c/>2')`, `<a>1<c/>2x1<c/>2</a>`},
	{`<o><n>7</n></o>`, `xml_set_value(doc, '/o/n', '9')`, `<o><n>9</n></o>`},
	{`<a k="1"><b/>x</a>`, `xml_set_value(doc, '/a | //@k | //b', '<&')`, `<a k="&lt;&amp;">&lt;&amp;</a>`},
	{`<a>x<b/></a>`, `xml_set_value(doc, '//text()', '')`, `<a><b/></a>`},
	{`<a><!--c--><?p d?></a>`, `xml_set_value(doc, '/a/node()', 'new')`, `<a><!--new--><?p new?></a>`},
	{`<a ><b k='1'>x</b ></a>`, `xml_rename(doc, '//*', 'c')`, `<c ><c k='1'>x</c ></c>`},
	{`<a><?p  d?></a>`, `xml_rename(doc, '/a/node()', 'q')`, `<a><?q  d?></a>`},
	{`<a><b>1</b></a>`, `xml_set_value(xml_rename(xml_insert(doc, '/a', '<new/>'), '//new', 'n'), '/a[b = 1]/n', '2')`, `<a><b>1</b><n>2</n></a>`},

	// Attributes.
	{`<a k = 'x' j="&#65;"/>`, `xml_set_value(doc, '/a/@k', E'it''s\n')`, `<a k = 'it&apos;s&#10;' j="&#65;"/>`},
	{`<a><b k="1"/><b/></a>`, `xml_set_value(doc, '//b/@k', '2')`, `<a><b k="2"/><b k="2"/></a>`},
	{`<a><b k="1"/><b/></a>`, `xml_set_value(doc, '//@k', '2')`, `<a><b k="2"/><b/></a>`},
	{`<a><b k="1"/><b/></a>`, `xml_set_value(doc, '//b[@k]/@k', '2')`, `<a><b k="2"/><b/></a>`},
	{`<a j="1">x</a>`, `xml_insert(doc, '/a/@k', 'a&amp;b')`, `<a j="1" k="a&amp;b">x</a>`},
	{`<a/>`, `xml_set_value(doc, '/a/@xml:lang', 'en')`, `<a xml:lang="en"/>`},
	{`<a i="1"  k="2" j="3"/>`, `xml_delete(doc, '/a/@k')`, `<a i="1" j="3"/>`},
	{`<a k='1' j="2"/>`, `xml_rename(doc, '/a/@k', 'i')`, `<a i='1' j="2"/>`},
	{`<a k="1"/>`, `xml_replace(doc, '/a/@k', 'v')`, `<a k="v"/>`},

	// Namespaces.
	{`<a xmlns="u"/>`, `xml_insert(doc, '/n:a', '<b/><b xmlns="u"/>', ARRAY[['n', 'u']])`, `<a xmlns="u"><b xmlns=""/><b xmlns="u"/></a>`},
	{`<a xmlns:p="u"/>`, `xml_delete(xml_insert(doc, '/a', '<p:b/><c/>', 'first'), '//n:b', ARRAY[['n', 'u']])`, `<a xmlns:p="u"><c/></a>`},
	{`<a xmlns="u"/>`, `xml_rename(doc, '/n:a', 'b', ARRAY[['n', 'u']])`, `<b xmlns="u"/>`},
	{`<a><b/></a>`, `xml_rename(doc, '/a', 'n:a', ARRAY[['n', 'u']])`, `<n:a xmlns:n="u"><b/></n:a>`},
	{`<a xmlns:p="u"/>`, `xml_set_value(doc, '/a/@n:k', '1', ARRAY[['n', 'u']])`, `<a xmlns:p="u" p:k="1"/>`},
	{`<a xmlns:n="v"/>`, `xml_set_value(doc, '/a/@n:k', '1', ARRAY[['n', 'u']])`, `<a xmlns:n="v" xmlns:n1="u" n1:k="1"/>`},

	// What is not touched keeps its spelling.
	{"<a  k='&#65;'>\r\n&#x42;<![CDATA[<]]><b/>></a\n>", `xml_delete(doc, '//b')`, "<a  k='&#65;'>\r\n&#x42;<![CDATA[<]]>></a\n>"},
	{"<?xml version='1.0'?>\n<a/>\n", `xml_insert(doc, '/a', '<!--c-->', 'before')`, "<?xml version='1.0'?>\n<!--c--><a/>\n"},
	{"<?xml version='1.0'?><!--c-->\n<a/><?p?>\n", `xml_delete(doc, '/node()[not(self::a)]')`, "<?xml version='1.0'?>\n<a/>\n"},
	{entities + `<a/>`, `xml_replace(doc, '/a', '<a>1</a>')`, entities + `<a>1</a>`},
	{entities + `<a>&t;&e;</a>`, `xml_insert(doc, '/a', '<c/>')`, entities + `<a>&t;&e;<c/></a>`},
	{entities + `<a>&t;<c/>&t;</a>`, `xml_delete(doc, '//c')`, entities + `<a>&t;&t;</a>`},
	{entities + `<a>&e;<c/>&e;</a>`, `xml_set_value(doc, '//b[1]/@k', '2')`, entities + `<a>x<b k="2">y</b>z<c/>&e;</a>`},
	{entities + `<a/>`, `xml_delete(xml_insert(doc, '/a', '<c id="i"/><d/>'), 'id("i")')`, entities + `<a><d/></a>`},
}

func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func TestFunctions(t *testing.T) {
	for _, server := range []*harness.Server{harness.Start(t), startTiny(t)} {
		c := server.Connect(t)
		c.Run("CREATE TABLE t (id serial, doc xml)")
		for _, u := range updateCases {
			c.Want("SELECT "+u.call+"::text FROM (SELECT "+literal(u.doc)+"::xml AS doc) v", u.want)
			row := " WHERE id = " + c.Run("INSERT INTO t (doc) VALUES ("+literal(u.doc)+") RETURNING id")
			c.Want("SELECT "+u.call+"::text, doc::text FROM t"+row, u.want+"|"+u.doc)
			c.Want("UPDATE t SET doc = "+u.call+row+" RETURNING doc::text", u.want)
			c.Want("SELECT doc::text, xpath('//node()', doc)::text = xpath('//node()', doc::text::xml)::text FROM t"+row, u.want+"|t")
		}
	}
}

func TestReferencePage(t *testing.T) {
	harness.Start(t).Connect(t).WantExamples("../../docs/updates.md")
}

func TestErrors(t *testing.T) {
	c := startTiny(t).Connect(t)
	const doc = `<a k="1" j="2" xmlns:p="u" xmlns:q="u" p:i="3">x<b/><!--c--><?p?></a>`
	c.Run("CREATE TABLE t AS SELECT " + literal(doc) + "::xml AS doc")
	for call, code := range map[string]string{
		`xml_delete(doc, '/a')`:                                                      "2200M",
		`xml_insert(doc, '/a', '<b/>', 'after')`:                                     "2200M",
		`xml_insert(doc, '/', 'text')`:                                               "2200M",
		`xml_insert(doc, '/a/@k', 'v')`:                                              "2200M",
		`xml_rename(doc, '/a/@k', 'j')`:                                              "2200M",
		`xml_rename(doc, '/a/@k', 'q:i')`:                                            "2200M",
		`xml_delete('<a/><a/>', '/a')`:                                               "2200M",
		`xml_insert(doc, '/a', '<b>')`:                                               "2200N",
		`xml_set_value(doc, '/a', chr(1))`:                                           "2200N",
		`xml_set_value(doc, '//comment()', '--><b/><!--')`:                           "2200S",
		`xml_set_value(doc, '/a/node()[last()]', '?><b/>')`:                          "2200T",
		`xml_rename(doc, '/a/node()[last()]', 'xml')`:                                "2200T",
		`xml_delete(doc, '/')`:                                                       "22023",
		`xml_delete(doc, 'count(//b)')`:                                              "22023",
		`xml_delete(doc, '/a/namespace::p')`:                                         "22023",
		`xml_insert(doc, '/a', '<b/>', 'inside')`:                                    "22023",
		`xml_insert(doc, '//text()', '<b/>')`:                                        "22023",
		`xml_insert(doc, '//@k', '<b/>', 'after')`:                                   "22023",
		`xml_replace(doc, '//@k', '<b/>')`:                                           "22023",
		`xml_rename(doc, '//b', 'b k="1"')`:                                          "22023",
		`xml_rename(doc, '//b', 'r:b')`:                                              "22023",
		`xml_rename(doc, '//@k', 'xmlns')`:                                           "22023",
		`xml_rename(doc, '//text()', 'b')`:                                           "22023",
		`xml_set_value(doc, '//b', NULL)`:                                            "22004",
		`xml_insert(doc, '//b', (repeat('<b>', 9999) || repeat('</b>', 9999))::xml)`: "54000",
		`xml_insert(('<a>' || repeat('<b/>', 40000) || '</a>')::xml, '//b', repeat('x', 40000)::xml)`: "54000",
	} {
		c.WantError("UPDATE t SET doc = "+call, code)
	}
	c.Want("SELECT doc::text, xml_delete(NULL, '/a') FROM t", doc+"|NULL")
}

func TestAnElementIsADocumentOfItsOwn(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Want(`SELECT xml_set_value(unnest(xpath('//b', '<a><b>1</b><b>2</b></a>')), '/b/@k', 'v')`, `<b k="v">1</b>`, `<b k="v">2</b>`)
}
