package cluster

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xpg/sqlxml/xpath"
	"xpg/sqlxml/xpath/xpathtest"
	"xpg/tests/auction"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

var documents = flag.Int("documents", 5, "random documents to share out")

func TestAnswers(t *testing.T) {
	r := newRig(t, threeSites(t)...)
	for name, test := range map[string]func(*testing.T, *rig){
		"auction": testAuction, "spellings": testSpellings, "small documents": testSmallDocuments, "random paths": testRandomPaths,
		"locale": testLocale,
	} {
		t.Run(name, func(t *testing.T) {
			own := *r
			own.t, own.coordinator = t, harness.Connect(t, r.coordinatorURL)
			test(t, &own)
		})
	}
}

func testAuction(t *testing.T, r *rig) {
	table := r.load("site", file(t, auction.Document(1, 90)))
	r.wantSameViews(table)
	r.wantSame("SELECT a.id, count(*), max(b.increase) FROM site_open_auction a JOIN site_bidder b ON b._parent_id = a._id GROUP BY 1 ORDER BY 1")
	r.wantSame("SELECT p, count(*) FROM unnest(ARRAY['//item', '//person', '/site']) p, xpath_nodes('public.site', p) GROUP BY 1 ORDER BY 1")
	for _, site := range r.sites {
		site.Connect(t).Want("SELECT id, name, xpath('count(//person)', doc), xpath('count(//asia/item)', doc), xpath('count(/site/regions/*)', doc) FROM site", "1|file.xml|{30}|{5}|{6}")
	}
	r.coordinator.WantPlan("SELECT * FROM site_item WHERE id = 'item7'", "Async Foreign Scan")
	r.coordinator.WantPlan("SELECT * FROM xpath_nodes('site', '//item')", "Async Foreign Scan")
	if plan := r.coordinator.Run("EXPLAIN VERBOSE SELECT name FROM site_item WHERE id = 'item7'"); strings.Count(plan, "WHERE ((id = 'item7'") != 3 {
		t.Errorf("the filter is not sent to each site:\n%s", plan)
	}
	if plan := r.coordinator.Run("EXPLAIN VERBOSE SELECT FROM site_item a JOIN site_item b USING (id) WHERE id = 'item7'"); strings.Count(plan, "WHERE ((id = 'item7'") != 6 {
		t.Errorf("a filter that follows from a join is not sent to each site:\n%s", plan)
	}
	for _, path := range []string{
		"site/regions/australia/item/name/text()", "/", "/site", "/site/regions/*", "//*", "//node()", "//@*", "/site/regions/*[2]/item/@id", "//nothing",
		"//item[@id = 'item7']/..", "//keyword/ancestor::*", "//bidder[last()]/increase", "//name[1]", "//*[@id = 'person3'][contains(., 'a')]/name",
		"/site/*[person]", "/site/regions/*[item/@id = 'item80']", "//item[has-words(description, 'gold')]/name | //person[profile/@income > 50000]/@id",
		"//person/name/following-sibling::*", "/site/regions/following-sibling::*/*", "/site/people/following::price", "//item[name(..) = 'asia']",
	} {
		r.wantSame(nodesOf("site", path))
	}
	for path, reason := range map[string]string{
		"//person[1]": "/site/people/person", "(//name)[5]": "/name", "//person/following-sibling::person": "following-sibling::person",
		"//person[@id = //buyer/@person]": "must see every", "/site/people[count(person) > 40]": "/site/people/person", "id('item1')": "id()",
		"/site/regions/*[item/@id = 'item80']/item": "/item", "/site/*[contains(., 'gold')]": "the text of /site/", "/site/*[not(person)]": "person",
	} {
		if err := r.coordinator.WantError(nodesOf("site", path), "0A000"); !strings.Contains(err.Message, reason) {
			t.Errorf("%s: the reason is %q, without %q", path, err.Message, reason)
		}
	}
	r.coordinator.WantError(nodesOf("site", "//item["), "42601")
	r.coordinator.WantError(nodesOf("site", "count(//item)"), "42804")
	r.coordinator.WantError(nodesOf("nothing", "//item"), "42P01")
}

// The sites compare and sort text by its bytes, whatever the coordinator's locale.
func testLocale(t *testing.T, r *rig) {
	r.coordinator.Run("CREATE DATABASE english LOCALE_PROVIDER icu ICU_LOCALE 'en' TEMPLATE template0")
	r.coordinatorURL = strings.Replace(r.coordinatorURL, "/postgres?", "/english?", 1)
	r.coordinator = harness.Connect(t, r.coordinatorURL)
	r.load("letters", file(t, `<r><i k="a"/><i k="B"/><i k="c"/><i k="D"/><i k="A"/><i k="b"/><i k="C"/></r>`))
	r.wantSame("SELECT k FROM letters_i ORDER BY k")
	r.wantSame("SELECT count(*) FILTER (WHERE k < 'a'), (SELECT count(*) FROM letters_i WHERE k < 'a') FROM letters_i")
}

func testSpellings(t *testing.T, r *rig) {
	long := strings.Repeat("é&amp;word ", 4000)
	for i, document := range []string{
		"<?xml version='1.0'?>\r\n<!--c--><r  a='é'>\r\n<i>" + long + "<b/></i><!--x-->\t<i>2</i>&#13;<?p?><i/><h>" + long + "</h><i>\\N</i></r><!--z-->",
		`<r xmlns="urn:n" xmlns:p="urn:p" xmlns:q="urn:q"><s k="1" xmlns:o="urn:o"><i/><i q:k="1"/><i><p:x/><q:x/></i></s></r>`,
		`<!DOCTYPE r [<!ENTITY t "te&#38;amp;xt"><!ENTITY two "<i k='&t;'>a&t;</i><i/>">]><r>&two;<i>&t;<![CDATA[<]]></i>&two;</r>`,
		`<r><note>mixed <b>1</b> and <b>2</b></note><i><note/></i><i>7</i><s><i>8</i></s></r>`,
		`<r>text<i/><i/></r>`, `<r><only>1</only></r>`, "<r>" + strings.Repeat(" ", 20_000) + "<i/><i/><i/></r>",
	} {
		name := fmt.Sprint("spelling", i)
		r.wantSameViews(r.load(name, file(t, document)))
		for _, path := range []string{"/", "//node() | //@*", "/*/namespace::*"} {
			r.wantSame(nodesOf(name, path))
		}
	}
	r.load(`"it's odd"`, file(t, `<r><box xmin="1" _site="2"/><box/></r>`))
	r.coordinator.Want("SELECT sum(xmin_2), sum(_site_2) FROM it_s_odd_box", "1|2")
	r.wantSame(nodesOf(`"it''s odd"`, "/r"))
}

func testSmallDocuments(t *testing.T, r *rig) {
	folder := t.TempDir()
	for i, document := range auction.Records(2, 9) {
		writeFile(t, folder, fmt.Sprintf("%02d.xml", i), "<?xml version='1.0'?>\n"+document+"\n")
	}
	table := r.load("records", folder)
	r.wantSameViews(table)
	for _, path := range []string{"/*[1]", "(//text())[last()]", "//bidder[1]/following::*", "//*[@id = //@id]"} {
		r.wantSame(nodesOf("records", path))
	}
	for _, site := range r.sites {
		c := site.Connect(t)
		c.Want("SELECT count(*) FROM records", "12")
		c.Want("SELECT id, name, doc::text FROM records ORDER BY id",
			r.single.Run("SELECT id, name, doc::text FROM records WHERE id IN ("+c.Run("SELECT string_agg(id::text, ',') FROM records")+") ORDER BY id"))
	}

	// A large document among the small ones is still divided.
	writeFile(t, folder, "20a.xml", auction.Document(3, 60))
	r.wantSameViews(r.load("both", folder))
	r.wantSame(nodesOf("both", "//person/.. | //name"))
}

// testRandomPaths checks that a path has one server's answer, or is refused.
func testRandomPaths(t *testing.T, r *rig) {
	answered, refused := 0, 0
	for seed := range uint64(*documents) {
		name := fmt.Sprint("random", seed)
		document := spinyDocument(seed)
		r.wantSameViews(r.load(name, file(t, document)))
		for generator, tried := xpathtest.New(seed), 0; tried < 150; {
			path := generator.Expression()
			if parsed, err := xpath.Parse(path, xpath.Namespaces{"n": "urn:n"}); err != nil || parsed.Type() != xpath.NodeSet {
				continue
			}
			tried++
			got, want := reference.Ask(r.coordinator, nodesOf(name, path), true), reference.Ask(r.single, nodesOf(name, path), true)
			if got.Text == "error 0A000" {
				refused++
			} else if answered++; got.Text != want.Text {
				t.Fatalf("seed %d: %s on\n%s\nthe cluster:\n%s\none server:\n%s", seed, path, document, got, want)
			}
		}
		r.drop(name)
	}
	if t.Logf("%d paths answered, %d refused", answered, refused); answered < refused {
		t.Error("most paths are refused")
	}
}

// spinyDocument has the names that random paths ask for in its spine, and in what is dealt.
func spinyDocument(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 1))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var element func(name, attributes string, depth int) string
	element = func(name, attributes string, depth int) string {
		text := "<" + name + attributes + pick("", ` k="1"`, ` k="2"`, ` k="2" v="x"`, ` p:k="3"`) + ">"
		for _, i := range random.Perm(4) {
			child := []string{"a", "b", "c", "p:a"}[i]
			for count := []int{0, 1, 1, 1, 3}[random.IntN(5)]; count > 0 && random.IntN(4) >= depth; count-- {
				text += pick("", "", " ", "<!--2-->", "\n<?t x?>") + element(child, "", depth+1)
			}
		}
		if name == "c" {
			text += pick("1", "2", "x")
		}
		return text + pick("", "", " ") + "</" + name + ">"
	}
	return element("a", ` xmlns:p="urn:n"`, 0)
}
