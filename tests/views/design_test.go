package views

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xpg/tests/harness"
)

func TestTheManual(t *testing.T) { start(t).WantExamples("../../docs/views.md") }

func TestAPrintedDesignChangesNothing(t *testing.T) {
	f := start(t)
	documents := []string{
		`<g xmlns="urn:g:1" xmlns:x="urn:'x"><pt at="2024-01-01T10:00:00+01:00"><x:h>1</x:h><h xmlns="">a</h><e/></pt><pt>'<e/></pt><pt><e/></pt></g>`,
		`<g xmlns="urn:g:2"><pt u:k="1"/><pt/></g>`,
	}
	f.fresh(documents...)
	proposed := f.Run("SELECT xml_design('t')")
	f.refresh()
	f.Want("SELECT xml_design('t')", proposed)
	rows := f.Run("TABLE t_pt ORDER BY _id")
	for range 2 {
		f.Want(applying(proposed), "t_g", "t_pt")
		f.Want("SELECT xml_design('t')", proposed)
		f.Want("TABLE t_pt ORDER BY _id", rows)
		f.fresh(documents...)
	}
}

func TestAnEditedDesign(t *testing.T) {
	f := start(t)
	f.load(`<r><e on="03.04.2024" n="7" sum="1.200,50" code="12" ok="ja" junk="1"/><e on="31.01.2024" n="n/a" sum="3" code="13" ok="nein"/></r>`)
	f.Run("CREATE VIEW mine AS SELECT code, n FROM t_e")
	f.Want(applying(strings.NewReplacer(
		`"t_e"`, `"entries"`,
		`name = "on", path = "@on", type = "text"`, `name = "day", path = "@on", type = "date", format = "DD.MM.YYYY"`,
		`"@n",`, `"@n", null = ["n/a"],`,
		`"@sum", type = "text"`, `"@sum", type = "numeric(8,2)", format = "1.234,56"`,
		`name = "code", path = "@code", type = "bigint"`, `name = "it's", path = "@code", type = "text"`,
		`"@ok", type = "text"`, `"@ok", type = "boolean", format = "ja/nein"`,
		`"@junk",`, `"@junk", hidden = true,`,
	).Replace(f.Run("SELECT xml_design('t')"))), "t_r", "entries")
	for range 2 {
		f.wantColumns("entries", "day date, n int8, sum numeric, it's text, ok bool")
		f.Want(`SELECT day, n, sum, "it's", ok, junk FROM entries ORDER BY day`, "2024-01-31|NULL|3.00|13|f|NULL", "2024-04-03|7|1200.50|12|t|1")
		f.Want(`SELECT "on" FROM t_e WHERE sum > 1000`, "2024-04-03")
		f.Want("TABLE mine ORDER BY 1", "12|7", "13|NULL")
		f.refresh()
	}
	f.refresh(`<r><e on="soon"/></r>`)
	f.wantNotice(`"day"`, "fixed type date", `"soon"`, "day2.xml")
	f.wantFailure("SELECT day FROM entries", "22P02", `"soon"`, "/r/e/@on", "day2.xml", "DD.MM.YYYY")
}

func TestAFixedTypeTakesMoreSpellings(t *testing.T) {
	f := start(t)
	f.fresh(`<r n="007" at="2024-01-31T23:00:00-03:00"><v>1</v><v>2</v></r>`)
	f.Run(applying(`view = [{ rows = "/r", columns = [{ path = "@n", type = "bigint" }, { path = "@at", type = "date" }, { name = "total", path = "sum(v)" }] }]`))
	f.wantColumns("t_r", "n int8, at date, at_offset interval, total int8")
	f.Want("SELECT n, at, total FROM t_r WHERE n = 7", "7|2024-01-31|3")
}

func TestPairs(t *testing.T) {
	f := start(t)
	f.fresh(`<log xmlns="urn:log"><event><d><data name="who">svc</data><data name="Tries">3</data></d><p><k>it's "x"</k><v>1.5</v></p></event><event/></log>`)
	f.Run(applying(`[[view]]
		rows = "event"
		pairs = [{ element = "d/data", name = "@name" }, { element = "p", name = "k", value = "v" }]`))
	f.wantColumns("t_event", "p_k text, p_v numeric, who text, tries int8, it_s__x_ numeric")
	f.refresh(`<log xmlns="urn:log"><event><d><data name="Tries">0.5</data><data name="ip">a</data><data name="ip">b</data></d></event></log>`)
	f.wantNotice(`"ip"`, "only the first")
	f.Want("SELECT who, tries, it_s__x_, ip FROM t_event ORDER BY _id", "svc|3|1.5|NULL", "NULL|NULL|NULL|NULL", "NULL|0.5|NULL|a")
}

func TestRowsOfAnyName(t *testing.T) {
	f := start(t)
	f.fresh(`<facts><unit id="u"/><Cash period="p1">5</Cash><Cash period="p2">6</Cash><Staff period="p2">9</Staff></facts>`)
	f.Want(applying(`view = [{ name = "facts", rows = "/facts/*[@period]" }]`), "t_facts", "facts")
	f.refresh(`<facts><Debt period="p1">2</Debt><Debt period="p2">1</Debt></facts>`)
	f.Want("SELECT view_name FROM xml_refresh_views('t')", "t_facts", "facts")
	f.wantColumns("t_facts", "unit_id text")
	f.Want("SELECT name, period, value FROM facts ORDER BY _id", "Cash|p1|5", "Cash|p2|6", "Staff|p2|9", "Debt|p1|2", "Debt|p2|1")
}

func TestRecords(t *testing.T) {
	f := start(t)
	f.fresh(`<b xmlns="urn:b"><name>app</name><needs><need><lib>zip</lib></need></needs></b>`)
	f.Want("SELECT view_name, row_count FROM xml_apply_design('t', records => '{need,later}')", "t_b|1", "t_need|1", "t_later|0")
	f.wantNotice(`"later"`)
	f.wantColumns("t_b", "name text")
	f.Want("SELECT name, lib, needs_need_lib FROM t_b b JOIN t_need n ON n._parent_id = b._id", "app|zip|zip")
	f.refresh(`<b xmlns="urn:b"><later>1</later></b>`)
	f.Want("SELECT value FROM t_later WHERE _parent_id IN (SELECT _id FROM t_b)", "1")
}

func TestBadDesigns(t *testing.T) {
	f := start(t)
	f.load(`<r a="1" b="2"/>`)
	f.Run("CREATE VIEW mine AS SELECT a + 1 AS more FROM t_r")
	column := func(fields string) string { return `view = [{ rows = "r", columns = [{ ` + fields + ` }] }]` }
	for design, phrase := range map[string]string{
		"[[view]\n":                                           "line 1",
		"[[view]]\nrows = 'r'\ncolour = 1":                    `line 3: unknown key "view.colour"`,
		`view = [{ name = "x" }]`:                             "needs rows",
		`view = [{ rows = "/r/.." }]`:                         "path from the root",
		`view = [{ rows = "r" }, { rows = "//r" }]`:           "two views",
		`view = [{ rows = "q", name = "t" }]`:                 "another relation",
		column(`path = "a["`):                                 `path "a["`,
		column(`path = "p:a"`):                                `"p:a"`,
		column(`path = "@a", name = "b"`):                     "two columns",
		column(`path = "@a", type = "int) --"`):               "type",
		column(`path = "@a", format = "YYYY"`):                "needs a type",
		column(`path = "@a", type = "int", format = "9G999"`): "1234.56",
	} {
		f.wantFailure(applying(design), "22023", phrase)
	}
	f.wantFailure(applying(column(`path = "@a", type = "text"`)), "2BP01", "view mine")
	f.wantFailure(applying(column(`path = "@a", hidden = true`)), "42P16", "view mine")
	f.Run("CREATE ROLE guest; GRANT SELECT ON t TO guest; SET ROLE guest")
	f.wantFailure(applying(column(`path = "@b", name = "c"`)), "42501", "owner")
}

func TestSplitRowsKeepTheirDefaults(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "t.xml")
	harness.Must(t, os.WriteFile(file, []byte(`<!DOCTYPE r [<!ATTLIST e xml:lang CDATA "a&amp;b">]><r><e/><e xml:lang="fr"/></r>`), 0o600))
	out, _, err := harness.Xpg(t, "query", "--format", "csv", "--split", "e", "-c", "SELECT lang FROM t_e ORDER BY _row", file)
	if got := strings.Join(strings.Fields(out), " "); err != nil || got != "lang a&b fr" {
		t.Errorf("got %q and error %v", got, err)
	}
}

func TestCommands(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write := func(name, text string) string {
		harness.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return filepath.Join(dir, name)
	}
	run := func(command string, args ...string) string {
		out, messages, err := harness.Xpg(t, append([]string{command, "--data", filepath.Join(dir, "data")}, args...)...)
		if err != nil {
			return messages
		}
		return out
	}
	run("load", "--table", "t", "--records", "order", write("1.xml", "<all><order><net>7</net></order></all>"))
	design := write("design.toml", strings.Replace(run("design", "t"), `name = "net"`, `name = "amount"`, 1))
	run("load", "--table", "t", "--design", design, write("2.xml", "<all><order><net>1.5</net></order></all>"))
	run("load", "--table", "t", write("3.xml", "<all><order><rebate>2</rebate></order></all>"))
	if got := run("load", "--table", "t", "--design", write("bad.toml", "nonsense"), filepath.Join(dir, "1.xml")); !strings.Contains(got, "bad.toml: invalid design: line 1") {
		t.Errorf("a bad design gives %q", got)
	}
	if got := run("query", "--format", "csv", "-c", "SELECT sum(amount) AS a, sum(rebate) AS r FROM t_order"); strings.Join(strings.Fields(got), " ") != "a,r 8.5,2" {
		t.Errorf("got %q", got)
	}
}
