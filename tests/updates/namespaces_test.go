package updates

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"xpg/internal/lexical"
	"xpg/tests/harness"
)

const boundQ = `ARRAY[['q', 'urn:x']]`

func TestPrefixesAreDeclaredOrRefused(t *testing.T) {
	c := startTiny(t).Connect(t)
	for call, want := range map[string]string{
		`xml_insert('<a/>', '/a', '<q:b/>'`:                           `<a><q:b xmlns:q="urn:x"/></a>`,
		`xml_insert('<a/>', '/a', 't<b><c q:k="1"/></b><d/>', 'last'`: `<a>t<b xmlns:q="urn:x"><c q:k="1"/></b><d/></a>`,
		`xml_insert('<a xmlns:q="u"/>', '/a', '<q:b/>'`:               `<a xmlns:q="u"><q:b/></a>`,
		`xml_insert('<a xmlns="u"/>', '/*', '<q:b><c/></q:b>'`:        `<a xmlns="u"><q:b xmlns="" xmlns:q="urn:x"><c/></q:b></a>`,
		`xml_insert('<z:a xmlns="u"><z:b/></z:a>', '/*/*', '<c/>'`:    `<z:a xmlns="u"><z:b><c xmlns=""/></z:b></z:a>`,
		`xml_replace('<a/>', '/a', '<q:b/>'`:                          `<q:b xmlns:q="urn:x"/>`,
		`xml_rename('<a><q:b/></a>', '/a', 'q:a'`:                     `<q1:a xmlns:q1="urn:x"><q:b/></q1:a>`,
		`xml_rename('<r><a>t</a><q:b/></r>', '//a', 'q:a'`:            `<r><q:a xmlns:q="urn:x">t</q:a><q:b/></r>`,
		`xml_set_value('<a><b q:k="1"/></a>', '/a/@q:k', '2'`:         `<a xmlns:q1="urn:x" q1:k="2"><b q:k="1"/></a>`,
	} {
		c.Want("SELECT "+call+", "+boundQ+")", want)
	}
	for _, call := range []string{
		`xml_insert('<a/>', '/a', '<q:b/>')`, `xml_insert('<a/>', '/a', '<b z:k="1"/>', ` + boundQ + `)`,
		`xml_replace('<a/>', '/a', '<q:b/>')`, `xml_replace('<a><b xmlns:q="u"/></a>', '//b', '<q:b/>')`,
	} {
		c.WantError("SELECT "+call, "22023")
	}
}

func TestStoredNamesAgreeWithText(t *testing.T) {
	c := startTiny(t).Connect(t)
	c.Run("CREATE TABLE t (doc xml)")
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var element func(depth int) string
	element = func(depth int) string {
		name, content := pick("a", "b", "q:a", "p:b", "q1:c"), ""
		for range min(depth, 1+random.IntN(2)) {
			content += element(depth - 1)
		}
		return "<" + name + pick("", "", "", ` xmlns:q="u"`, ` xmlns:p="urn:x"`, ` xmlns="d"`, ` xmlns:q=""`) + pick("", ` k="1"`, ` q:k="1"`) + ">" + content + "</" + name + ">"
	}
	const names = `SELECT x.* FROM t, xmltable('//* | //@*' PASSING %s COLUMNS l text PATH 'local-name()', u text PATH 'namespace-uri()')x`
	accepted := 0
	for range 500 {
		doc := pick("", "", `<!DOCTYPE a [<!ATTLIST a xmlns:q CDATA "dtd">]>`, `<!DOCTYPE a [<!ATTLIST b xmlns CDATA "dtd">]>`) + element(3)
		path, content := pick("/*", "/*/*", "//*", "/*/*[1]/*"), element(1)
		call := pick(
			"xml_rename(doc, '"+path+"', '"+pick("q:n", "p:n", "a", "b")+"'", "xml_rename(doc, '"+path+"/@k', 'q:j'",
			"xml_set_value(doc, '"+path+"/@q:j', 'v'", "xml_insert(doc, '"+path+"', '"+content+"'", "xml_replace(doc, '"+path+"', '"+content+"'",
		) + ", ARRAY[['q', 'urn:x'], ['p', 'urn:p']])"
		c.Run("DELETE FROM t; INSERT INTO t VALUES (" + lexical.QuoteLiteral(doc) + ")")
		if _, err := c.Try("UPDATE t SET doc = " + call); err != nil {
			if code := harness.Code(err); code != "22023" && code != "2200M" && code != "2200N" && code != "0A000" {
				t.Errorf("%s on %s: %v", call, doc, err)
			}
			continue
		}
		accepted++
		if stored, parsed := c.Run(fmt.Sprintf(names, "doc")), c.Run(fmt.Sprintf(names, "(doc::text::xml)")); stored != parsed {
			t.Fatalf("%s on %s\ngives %s\nstored:\n%s\nparsed:\n%s", call, doc, c.Run("TABLE t"), stored, parsed)
		}
	}
	if accepted < 250 {
		t.Errorf("only %d updates were accepted", accepted)
	}
}
