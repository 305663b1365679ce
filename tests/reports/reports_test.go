package reports

import "testing"

var reports = []question{
	{"totals", "SELECT count(*), sum(quantity * price), max(price) FROM sales_line"},
	{"by_month", "SELECT extract(year FROM issued), extract(month FROM issued), count(*), sum(total) FROM sales_invoice GROUP BY 1, 2 ORDER BY 1, 2"},
	{"filter_values", "SELECT DISTINCT state FROM sales_invoice ORDER BY 1"},
	{"distinct_count", "SELECT count(DISTINCT sku) FROM sales_line WHERE quantity > 2"},
	{"preview", "SELECT * FROM sales_invoice ORDER BY _id LIMIT 100"},
	{"page", "SELECT number, total FROM sales_invoice ORDER BY total DESC, _id LIMIT 50 OFFSET 100"},
	{"parent_join", `SELECT i.state, count(*), sum(l.quantity * l.price) FROM sales_line l JOIN sales_invoice i ON l._parent_id = i._id
		GROUP BY 1 ORDER BY 1`},
	{"top_customers", `SELECT c.id, c.name, sum(i.total) FROM sales_invoice i JOIN customers c ON c.id = i.customer
		GROUP BY 1, 2 ORDER BY 3 DESC, 1 LIMIT 10`},
	{"star", `SELECT c.region, i.state, sum(l.quantity) FROM sales_line l JOIN sales_invoice i ON l._parent_id = i._id
		JOIN customers c ON c.id = i.customer WHERE i.issued >= '2024-01-01' GROUP BY 1, 2 ORDER BY 1, 2`},
	{"ranked", `SELECT count(*), sum(price) FROM (SELECT price, row_number() OVER (PARTITION BY _parent_id ORDER BY price DESC, _id) AS place
		FROM sales_line) ranks WHERE place <= 2`},
	{"drill_down", `SELECT i.number, l.sku, l.price FROM sales_invoice i JOIN sales_line l ON l._parent_id = i._id
		WHERE i.customer = 'C7' ORDER BY l._id`},
	{"not_exists", `SELECT count(*) FROM customers c
		WHERE NOT EXISTS (SELECT FROM sales_invoice WHERE customer = c.id AND state = 'late')`},
	{"without_lines", "SELECT count(*) FROM sales_invoice i WHERE NOT EXISTS (SELECT FROM sales_line WHERE _parent_id = i._id)"},
	{"correlated_sum", `SELECT c.id, (SELECT sum(total) FROM sales_invoice WHERE customer = c.id) FROM customers c
		ORDER BY 2 DESC NULLS LAST, 1 LIMIT 10`},
	{"latest", `SELECT count(*), sum(i.total) FROM customers c,
		LATERAL (SELECT total FROM sales_invoice WHERE customer = c.id ORDER BY issued DESC, _id LIMIT 1) i`},
}

func TestReportsAgreeWithPostgres(t *testing.T) {
	const count = 2000
	for _, division := range shapes {
		t.Run(string(division), func(t *testing.T) {
			ours := startXPG(t, count, division)
			requireSameAnswers(t, ours, startPostgres(t, count, ours), reports)
		})
	}
}

func BenchmarkInvoices(b *testing.B) {
	const count = 50_000
	ours := startXPG(b, count, manyDocuments)
	race(b, ours, startPostgres(b, count, ours), startDuckDB(b, ours, "sales_invoice", "sales_line", "customers"), reports)
}
