package paths

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/sqlxml/xpath/xpathtest"
	"xpg/tests/harness"
)

var seeds = flag.Int("seeds", 24, "how many random tables to try")

var switches = []string{
	"RESET ALL",
	"RESET ALL; SET xpg.path_shorten = off",
	"RESET ALL; SET xpg.path_complement = off; SET xpg.path_shorten = off",
	"RESET ALL; SET xpg.value_index = off; SET xpg.path_complement = off",
	"RESET ALL; SET work_mem = 64; SET max_parallel_workers_per_gather = 3",
}

// judge holds each plan against the walker, which alone serves a value that is in no table.
type judge struct {
	t      *testing.T
	walker *harness.Conn
	plans  []*harness.Conn
	// seen counts the plans that have each phrase.
	seen map[string]int
}

func newJudge(t *testing.T, recordBytes int, seen map[string]int) *judge {
	server := harness.StartWith(t, harness.Options{Engine: exec.Options{Store: nativestore.Options{RecordBytes: recordBytes}}})
	j := &judge{t: t, walker: server.Connect(t), seen: seen}
	for _, settings := range switches {
		j.plans = append(j.plans, server.Connect(t))
		j.plans[len(j.plans)-1].Run(settings)
	}
	return j
}

func (j *judge) insert(id int, document string) {
	_, err := j.walker.Exec(j.t.Context(), "INSERT INTO t VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET doc = excluded.doc", id, document)
	harness.Must(j.t, err)
}

func (j *judge) check(seed int, query string) {
	j.t.Helper()
	want := j.walker.Run(strings.ReplaceAll(query, "DOC", "doc::text::xml"))
	query = strings.ReplaceAll(query, "DOC", "doc")
	for i, conn := range j.plans {
		if got := conn.Run(query); got != want {
			j.t.Fatalf("seed %d, %s\n%s\n%s\ngot:\n%.500s\nwant:\n%.500s", seed, switches[i], query, conn.Run("EXPLAIN "+query), got, want)
		}
	}
	if want != "" {
		plan := j.plans[0].Run("EXPLAIN " + query)
		for phrase := range j.seen {
			if strings.Contains(plan, phrase) {
				j.seen[phrase]++
			}
		}
	}
}

// shapes are one large document, many that share records, and a mixture.
var shapes = []struct{ documents, size int }{{1, 900}, {90, 8}, {14, 90}}

func TestPlansAgreeWithTheWalker(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	seen := map[string]int{"shorten": 0, "complement": 0, "Index Probe": 0, "Rows By": 0, "DRIAM Join": 0, "DRIAM Semi Join": 0, "DRIAM Anti Join": 0,
		"Record Scan": 0, "rarest": 0, "Column Filter": 0, "shorten predicates": 0, "Column Read": 0, "Or By": 0,
		"Probe: */text()": 0, "/parent::*  (extent": 0, "Rows By Path: count(": 0}
	judges := []*judge{newJudge(t, 160, seen), newJudge(t, 1200, seen)}
	for seed := range *seeds {
		j, s, shape := judges[seed%len(judges)], newSchema(uint64(seed)), shapes[seed%len(shapes)]
		j.walker.Run("DROP TABLE IF EXISTS t; CREATE TABLE t (id int PRIMARY KEY, doc xml); INSERT INTO t VALUES (-1, NULL)")
		for id := range shape.documents {
			j.insert(id, s.document(1+shape.size/2+s.IntN(shape.size)))
		}
		var queries []string
		for round := range 3 {
			for range 12 {
				queries = append(queries, s.query())
			}
			// The statements of earlier rounds run again, from plans that were cached for another schema.
			for _, query := range queries[max(0, round*12-6):] {
				j.check(seed, query)
			}
			s.evolve()
			j.insert(s.IntN(shape.documents+1), s.document(shape.size))
			j.walker.Run(fmt.Sprint("DELETE FROM t WHERE id > 1 AND id % 7 = ", round))
		}
	}
	for phrase, count := range seen {
		if count == 0 {
			t.Errorf("no plan that found rows had %q", phrase)
		}
	}
}

func TestAnyExpressionAgreesWithTheWalker(t *testing.T) {
	j := newJudge(t, 200, nil)
	for seed := range *seeds / 2 {
		g, shape := xpathtest.New(uint64(seed)), shapes[seed%len(shapes)]
		j.walker.Run("DROP TABLE IF EXISTS t; CREATE TABLE t (id int PRIMARY KEY, doc xml)")
		for id := range shape.documents/3 + 1 {
			j.insert(id, g.Document(shape.size/6+4))
		}
		for range 40 {
			j.check(seed, fmt.Sprintf("SELECT id, md5(xpath($$%s$$, DOC, ARRAY[['%s', '%s']])::text) FROM t ORDER BY id",
				g.Expression(), xpathtest.Prefix, xpathtest.Namespace))
		}
	}
}
