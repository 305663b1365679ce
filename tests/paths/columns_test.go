package paths

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// orders makes documents with the regular shape that reports are written for, and a few odd values in it.
func orders(random *rand.Rand, count int) (documents []string) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for i := range count {
		text := pick("Ada", "Bo", "Cy &amp; Di", "", "Ada", "Bo")
		if random.IntN(12) == 0 {
			text = pick("<![CDATA[<Ed>]]>", "F<!--x-->lo", "G<b>us</b>", strings.Repeat("long ", 20), "&#13;")
		}
		order := fmt.Sprintf(`<order id="%d"><who><name>%s</name>%s</who>`, i, text, pick("", "<city>Oslo</city>", `<city zip="7">Rome</city>`))
		for range random.IntN(4) {
			order += fmt.Sprintf(`<line unit="%s"><qty>%s</qty><name>n%d</name></line>`, pick("kg", "m"), pick("1", "20", " 3", "+4"), random.IntN(5))
		}
		documents = append(documents, order+"</order>")
	}
	return documents
}

var columnQueries = []string{
	`xmltable('//order' PASSING DOC COLUMNS id int PATH '@id', name text PATH 'who/name', own xml PATH 'who/name/text()',
		city varchar(9) PATH 'who/city', zip numeric PATH 'who/city/@zip', who xml, lines int PATH 'count(line)') x`,
	`xmltable('//order[who/name != "Bo"][line/qty > 3]' PASSING DOC COLUMNS first int PATH 'line[1]/qty', last text PATH 'line[last()]/name',
		weighed text PATH 'string(line[@unit = "kg"]/qty)', city text PATH 'who/city' DEFAULT 'none') x`,
	`xmltable('//line' PASSING DOC COLUMNS id int PATH '../@id', who text PATH 'ancestor::order[1]/who/name', qty float8,
		before text PATH 'preceding-sibling::line[1]/name', after text PATH 'following-sibling::*[1]/@unit') x`,
	`xmltable('//order/line[2]' PASSING DOC COLUMNS qty int, unit xml PATH '@unit') x`,
	`xmltable('//who/name/text()' PASSING DOC COLUMNS text text PATH '.', markup xml PATH '.', id int PATH '../../../@id') x`,
	`xmltable('//order' PASSING DOC COLUMNS id int PATH '@id', node xml PATH '.') o,
		LATERAL (SELECT o.id, l.* FROM xmltable('/order/line[@unit = "m"]' PASSING o.node COLUMNS n FOR ORDINALITY, qty int) l) x`,
	`unnest(xpath('//order[contains(who/name, "o")]/who/name/text()', DOC)) x`,
	`xmltable('//order' PASSING DOC COLUMNS failing_several text PATH 'line/name') x`,
	`xmltable('//order' PASSING DOC COLUMNS failing_unfit int PATH 'who/name') x`,
}

func TestColumnsAgreeWithTheWalkerAfterEveryWrite(t *testing.T) {
	conn, random := harness.Start(t).Connect(t), rand.New(rand.NewPCG(1, 2))
	conn.LoadDocuments("many", orders(random, 1500)...)
	conn.LoadDocuments("one", "<all>"+strings.Join(orders(random, 1500), "")+"</all>")
	for _, change := range []string{
		"doc",
		`xml_replace(doc, '//order[@id mod 50 = 1]/who/name', '<name>New</name>')`,
		`xml_insert(doc, '//order[@id mod 70 = 2]/who/name', 'er', 'last')`,
		`xml_delete(doc, '//order[@id mod 9 = 3]/who/name/node()')`,
		`xml_rename(doc, '//order[@id mod 11 = 4]/who', 'line')`,
	} {
		for _, table := range []string{"many", "one"} {
			conn.Run(fmt.Sprintf("UPDATE %s SET doc = %s WHERE id %% 5 < 2", table, change))
			for _, from := range columnQueries {
				query := fmt.Sprintf("SELECT count(*), md5(string_agg(x::text, ',' ORDER BY x::text)) FROM %s, %s", table, from)
				got, gotErr := conn.Try(strings.ReplaceAll(query, "DOC", "doc"))
				want, wantErr := conn.Try(strings.ReplaceAll(query, "DOC", "(doc::text::xml)"))
				if got != want || harness.Code(gotErr) != harness.Code(wantErr) || (gotErr != nil) != strings.Contains(from, "failing") {
					t.Errorf("after %s\n%s\ngot  %s (%v)\nwant %s (%v)", change, query, got, gotErr, want, wantErr)
				}
			}
		}
	}
}

func TestAReportReadsNoRecord(t *testing.T) {
	conn := harness.Start(t).Connect(t)
	conn.LoadDocuments("many", orders(rand.New(rand.NewPCG(1, 2)), 1500)...)
	conn.Run("SET max_parallel_workers_per_gather = 0")
	plan := conn.Run(`EXPLAIN ANALYZE SELECT city, sum(qty) FROM many,
		xmltable('/order/line[@unit = "kg"]' PASSING doc COLUMNS city text PATH '../who/city', qty int) x GROUP BY 1`)
	if !strings.Contains(plan, "Whole Column") || !strings.Contains(plan, "Records Read: 0 ") {
		t.Errorf("rows or records were read:\n%s", plan)
	}
}
