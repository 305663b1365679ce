package reports

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

// shape is how the invoices are divided into documents.
type shape string

const (
	manyDocuments shape = "many"
	oneDocument   shape = "one"
)

var shapes = []shape{manyDocuments, oneDocument}

const invoicesPerCustomer = 10

// invoices leaves a tenth of the customers without any, and a sixth of the invoices without lines.
func invoices(count int) []string {
	random, documents := rand.New(rand.NewPCG(1, 1)), make([]string, count)
	states := []string{"paid", "paid", "paid", "paid", "paid", "paid", "sent", "sent", "late", "void"}
	for i := range documents {
		var lines strings.Builder
		cents := 0
		for range random.IntN(6) {
			quantity, price := 1+random.IntN(9), 100+random.IntN(20_000)
			cents += quantity * price
			fmt.Fprintf(&lines, `<i:line sku="S%d"><c:quantity>%d</c:quantity><c:price>%s</c:price></i:line>`,
				random.IntN(2000), quantity, money(price))
		}
		issued := time.Date(2022, 1, 1+random.IntN(1095), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		documents[i] = fmt.Sprintf(`<i:invoice xmlns:i="urn:example:invoice" xmlns:c="urn:example:common" number="N%d">`+
			`<c:issued>%s</c:issued><c:customer>C%d</c:customer><i:state>%s</i:state><i:total>%s</i:total>%s</i:invoice>`,
			i, issued, random.IntN(count/invoicesPerCustomer*9/10), states[random.IntN(len(states))], money(cents), &lines)
	}
	return documents
}

func money(cents int) string { return fmt.Sprintf("%d.%02d", cents/100, cents%100) }

// createCustomers makes the ordinary table that both servers have.
func createCustomers(conn *harness.Conn, invoiceCount int) {
	conn.Run(fmt.Sprintf(`CREATE TABLE customers (id text PRIMARY KEY, name text, region int);
		INSERT INTO customers SELECT 'C' || i, left(md5(i::text), 12), i %% 25 FROM generate_series(0, %d) i;
		ANALYZE customers`, invoiceCount/invoicesPerCustomer-1))
}

// startXPG has the invoices as XML only, under the inferred views sales_invoice and sales_line.
func startXPG(t testing.TB, count int, division shape) *harness.Conn {
	conn, documents := harness.Start(t).Connect(t), invoices(count)
	if division == oneDocument {
		documents = []string{"<batch>" + strings.Join(documents, "") + "</batch>"}
	}
	conn.LoadDocuments("sales", documents...)
	conn.Run("SELECT * FROM xml_create_views('sales')")
	createCustomers(conn, count)
	return conn
}

func columnsOf(conn *harness.Conn, relation string) string {
	return conn.Run(`SELECT string_agg(quote_ident(column_name) || ' ' || data_type, ', ' ORDER BY ordinal_position)
		FROM information_schema.columns WHERE table_name = '` + relation + "'")
}

// startPostgres has the rows of xpg's views as tables, with an index on each key that the reports join by.
func startPostgres(t testing.TB, count int, ours *harness.Conn) *harness.Conn {
	conn := reference.Start(t, "shared_buffers=512MB").Connect(t)
	for _, view := range []string{"sales_invoice", "sales_line"} {
		conn.Run(fmt.Sprintf("CREATE TABLE %s (%s, PRIMARY KEY (_id))", view, columnsOf(ours, view)))
		var rows strings.Builder
		_, err := ours.PgConn().CopyTo(t.Context(), &rows, "COPY (TABLE "+view+") TO STDOUT")
		harness.Must(t, err)
		_, err = conn.PgConn().CopyFrom(t.Context(), strings.NewReader(rows.String()), "COPY "+view+" FROM STDIN")
		harness.Must(t, err)
	}
	conn.Run("CREATE INDEX ON sales_line (_parent_id); CREATE INDEX ON sales_invoice (customer); CREATE INDEX ON sales_invoice (number)")
	createCustomers(conn, count)
	conn.Run("VACUUM ANALYZE")
	return conn
}
