package scale

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"xpg/tests/harness"
)

// sales makes the same rows as one XML document and in COPY's text format.
func sales(count int) (document, rows *bytes.Buffer) {
	document, rows = bytes.NewBufferString("<sales>"), &bytes.Buffer{}
	random := rand.New(rand.NewPCG(1, 2))
	for id := range count {
		related, store, customer := random.IntN(count), random.IntN(100), random.IntN(count/5)
		amount := fmt.Sprintf("%d.%02d", random.IntN(1000), random.IntN(100))
		fmt.Fprintf(document, `<sale id="%d" related="%d"><store>%d</store><customer>customer%d</customer><amount>%s</amount></sale>`,
			id, related, store, customer, amount)
		fmt.Fprintf(rows, "%d\t%d\t%d\tcustomer%d\t%s\n", id, related, store, customer, amount)
	}
	document.WriteString("</sales>\n")
	return document, rows
}

func copyIn(t testing.TB, c *harness.Conn, table string, data *bytes.Buffer) {
	_, err := c.PgConn().CopyFrom(t.Context(), data, "COPY "+table+" FROM STDIN")
	harness.Must(t, err)
}

// salesView gives a server the view "sales" over one document.
func salesView(t testing.TB, c *harness.Conn, document *bytes.Buffer) *harness.Conn {
	c.Run(`CREATE TABLE documents (doc xml);
		CREATE VIEW sales AS SELECT x.* FROM documents, xmltable('/sales/sale' PASSING doc
			COLUMNS id int PATH '@id', related int PATH '@related', store int, customer text, amount numeric) x`)
	copyIn(t, c, "documents", document)
	return c
}

// salesTable gives a server the ordinary table "sales".
func salesTable(t testing.TB, c *harness.Conn, rows *bytes.Buffer) *harness.Conn {
	c.Run("CREATE TABLE sales (id int, related int, store int, customer text, amount numeric)")
	copyIn(t, c, "sales", rows)
	return c
}

// reports each give few rows, so that the socket plays no part.
var reports = []struct{ name, sql string }{
	{"join", "SELECT count(*), sum(a.amount - b.amount) FROM sales a JOIN sales b ON b.id = a.related"},
	{"few_groups", "SELECT store, count(*), sum(amount), avg(amount) FROM sales GROUP BY store ORDER BY store"},
	{"many_groups", "SELECT customer, count(*), sum(amount) FROM sales GROUP BY customer ORDER BY 3 DESC, 1 LIMIT 10"},
	{"sort", "SELECT sum(id::bigint * n) FROM (SELECT id, row_number() OVER () AS n FROM (SELECT id FROM sales ORDER BY customer, amount DESC, id) s) numbered"},
	{"top", "SELECT id, amount FROM sales ORDER BY amount DESC, id LIMIT 10"},
}
