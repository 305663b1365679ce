package reports

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// spellings has ways to ask each kind of question about the rows o of one relation and their
// partners p in another. $K and $F are the keys that join them, and $V is a value of a partner.
var spellings = []struct {
	kind string
	ways []question
}{
	{"some", []question{
		{"exists", "SELECT count(*) FROM $O o WHERE $OW AND EXISTS (SELECT FROM $P p WHERE $F = $K AND $PW)"},
		{"in", "SELECT count(*) FROM $O o WHERE $OW AND $K IN (SELECT $F FROM $P p WHERE $PW)"},
		{"join", "SELECT count(DISTINCT $K) FROM $O o JOIN $P p ON $F = $K WHERE $OW AND $PW"},
		{"count", "SELECT count(*) FROM $O o WHERE $OW AND (SELECT count(*) FROM $P p WHERE $F = $K AND $PW) > 0"},
		{"lateral", "SELECT count(*) FROM $O o, LATERAL (SELECT FROM $P p WHERE $F = $K AND $PW LIMIT 1) l WHERE $OW"},
		{"filter", "SELECT count(*) FILTER (WHERE EXISTS (SELECT FROM $P p WHERE $F = $K AND $PW)) FROM $O o WHERE $OW"},
		{"or", "SELECT count(*) FROM $O o WHERE $OW AND ($K IS NULL OR EXISTS (SELECT FROM $P p WHERE $F = $K AND $PW))"},
	}},
	{"none", []question{
		{"not_exists", "SELECT count(*) FROM $O o WHERE $OW AND NOT EXISTS (SELECT FROM $P p WHERE $F = $K AND $PW)"},
		{"left_join", "SELECT count(*) FROM $O o LEFT JOIN $P p ON $F = $K AND $PW WHERE $OW AND $F IS NULL"},
		{"count", "SELECT count(*) FROM $O o WHERE $OW AND (SELECT count(*) FROM $P p WHERE $F = $K AND $PW) = 0"},
		{"max", "SELECT count(*) FROM $O o WHERE $OW AND (SELECT max($V) FROM $P p WHERE $F = $K AND $PW) IS NULL"},
		{"not_in", "SELECT count(*) FROM $O o WHERE $OW AND $K NOT IN (SELECT $F FROM $P p WHERE $PW)"},
	}},
	{"sum", []question{
		{"join", "SELECT sum($V) FROM $O o JOIN $P p ON $F = $K WHERE $OW AND $PW"},
		{"scalar", "SELECT sum((SELECT sum($V) FROM $P p WHERE $F = $K AND $PW)) FROM $O o WHERE $OW"},
		{"lateral", "SELECT sum(s) FROM $O o, LATERAL (SELECT sum($V) AS s FROM $P p WHERE $F = $K AND $PW) l WHERE $OW"},
		{"grouped", "SELECT sum(s) FROM $O o JOIN (SELECT $F AS k, sum($V) AS s FROM $P p WHERE $PW GROUP BY 1) g ON k = $K WHERE $OW"},
		{"with", "WITH g AS (SELECT $F AS k, sum($V) AS s FROM $P p WHERE $PW GROUP BY 1) SELECT sum(s) FROM $O o LEFT JOIN g ON k = $K WHERE $OW"},
		{"in", "SELECT sum($V) FROM $P p WHERE $PW AND $F IN (SELECT $K FROM $O o WHERE $OW)"},
	}},
	{"greatest", []question{
		{"max", "SELECT sum((SELECT max($V) FROM $P p WHERE $F = $K AND $PW)) FROM $O o WHERE $OW"},
		{"scalar", "SELECT sum((SELECT $V FROM $P p WHERE $F = $K AND $PW ORDER BY 1 DESC LIMIT 1)) FROM $O o WHERE $OW"},
		{"lateral", "SELECT sum(v) FROM $O o, LATERAL (SELECT $V AS v FROM $P p WHERE $F = $K AND $PW ORDER BY 1 DESC LIMIT 1) l WHERE $OW"},
		{"distinct_on", "SELECT sum(v) FROM (SELECT DISTINCT ON ($K) $V AS v FROM $O o JOIN $P p ON $F = $K WHERE $OW AND $PW ORDER BY $K, v DESC) d"},
		{"window", `SELECT sum(v) FROM $O o JOIN (SELECT $F AS k, $V AS v, row_number() OVER (PARTITION BY $F ORDER BY $V DESC) AS place
			FROM $P p WHERE $PW) w ON k = $K AND place = 1 WHERE $OW`},
	}},
}

// subjects fill the spellings in. A name that begins another comes after it.
var subjects = []struct {
	name  string
	words *strings.Replacer
}{
	{"all_customers", customersWhere("true")},
	{"few_customers", customersWhere("o.id IN ('C3', 'C7', 'C11')")},
	{"all_invoices", invoicesWhere("true")},
	{"few_invoices", invoicesWhere("o.customer = 'C7'")},
}

func customersWhere(condition string) *strings.Replacer {
	return strings.NewReplacer("$OW", condition, "$O", "customers", "$PW", "p.state <> 'paid'", "$P", "sales_invoice",
		"$K", "o.id", "$F", "p.customer", "$V", "p.total")
}

func invoicesWhere(condition string) *strings.Replacer {
	return strings.NewReplacer("$OW", condition, "$O", "sales_invoice", "$PW", "p.quantity > 3", "$P", "sales_line",
		"$K", "o._id", "$F", "p._parent_id", "$V", "p.price")
}

// eachQuestion gives the spellings of each question, which must all have one answer.
func eachQuestion(use func(name string, ways []question)) {
	for _, subject := range subjects {
		for _, family := range spellings {
			var ways []question
			for _, way := range family.ways {
				ways = append(ways, question{way.name, subject.words.Replace(way.sql)})
			}
			use(subject.name+"/"+family.kind, ways)
		}
	}
}

func TestSpellingsAgreeWithPostgres(t *testing.T) {
	const count = 1000
	for _, division := range shapes {
		t.Run(string(division), func(t *testing.T) {
			ours := startXPG(t, count, division)
			theirs := startPostgres(t, count, ours)
			eachQuestion(func(_ string, ways []question) {
				want := theirs.Run(ways[0].sql)
				for _, way := range ways {
					ours.Want(way.sql, want)
				}
			})
		})
	}
}

// BenchmarkCliffs reports how many times as long as its best spelling each question's worst takes,
// and names those that take ten times.
func BenchmarkCliffs(b *testing.B) {
	for _, division := range shapes {
		conn := startXPG(b, 20_000, division)
		eachQuestion(func(name string, ways []question) {
			b.Run(string(division)+"/"+name, func(b *testing.B) {
				times := make([]time.Duration, len(ways))
				for i, way := range ways {
					times[i] = medianTime(conn, way.sql, time.Second/50)
				}
				best := slices.Min(times)
				for i, way := range ways {
					if times[i] > 10*best {
						b.Logf("%s takes %v", way.name, times[i])
					}
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(best.Seconds()*1000, "best-ms")
				b.ReportMetric(slices.Max(times).Seconds()/best.Seconds(), "worst/best")
			})
		})
	}
}
