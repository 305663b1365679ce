package plans

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"xpg/sqlxml/rewrite"
	"xpg/tests/auction"
	"xpg/tests/harness"
)

var refresh = flag.Bool("rewrite", false, "write what the server gives into the scripts")

// planOnly starts a block that has a plan and rules, but is not run.
const planOnly = "EXPLAIN (COSTS OFF) "

var (
	isQuery = regexp.MustCompile(`^(SELECT|WITH|VALUES|TABLE|\()`)
	// measuredSize matches what depends on the machine's words and on a hash's seed.
	measuredSize = regexp.MustCompile(`\b(Disk Usage|Memory Usage|Batches): \d+`)
)

func scriptFiles(t *testing.T) []string {
	files, err := filepath.Glob("testdata/*.plan")
	if err != nil || len(files) == 0 {
		t.Fatalf("no script was found: %v", err)
	}
	return files
}

func readScript(t *testing.T, file string) []*block {
	text, err := os.ReadFile(file)
	harness.Must(t, err)
	return parseScript(string(text))
}

func TestScripts(t *testing.T) {
	for _, file := range scriptFiles(t) {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".plan"), func(t *testing.T) {
			r := &runner{t: t, conn: harness.Start(t).Connect(t)}
			r.conn.Run("SET max_parallel_workers_per_gather = 0; CREATE SCHEMA walked")
			blocks := readScript(t, file)
			for _, b := range blocks {
				r.place = fmt.Sprintf("%s:%d", file, b.line)
				got := r.run(b)
				if !*refresh && !slices.Equal(got, b.output) {
					t.Errorf("%s: %s\ngot:\n%s\nwant:\n%s", r.place, b.command, strings.Join(got, "\n"), strings.Join(b.output, "\n"))
				}
				b.output = got
			}
			if *refresh && !t.Failed() {
				harness.Must(t, os.WriteFile(file, []byte(formatScript(blocks)), 0o600))
			}
		})
	}
}

func TestEveryRuleShapesAPlan(t *testing.T) {
	unseen := rewrite.RuleNames()
	for _, file := range scriptFiles(t) {
		for _, b := range readScript(t, file) {
			for _, line := range b.output {
				if names, ok := strings.CutPrefix(line, "rules: "); ok {
					unseen = slices.DeleteFunc(unseen, func(name string) bool { return slices.Contains(strings.Split(names, ", "), name) })
				}
			}
		}
	}
	if len(unseen) > 0 {
		t.Errorf("no script shows the effect of %v", unseen)
	}
}

// runner runs the blocks of one script.
type runner struct {
	t    *testing.T
	conn *harness.Conn
	// place is the file and line of the current block.
	place string
}

// run returns the lines that belong below a block's dashes.
func (r *runner) run(b *block) []string {
	switch {
	case b.command == "":
	case strings.HasPrefix(b.command, `\load `):
		r.load(strings.TrimPrefix(b.command, `\load `))
	case !b.hasOutput:
		r.conn.Run(b.command)
	case isQuery.MatchString(b.command):
		return append(r.planAndRules(b.command), r.checkedRows(b.command)...)
	case strings.HasPrefix(b.command, planOnly):
		return r.planAndRules(strings.TrimPrefix(b.command, planOnly))
	default:
		return strings.Split(measuredSize.ReplaceAllString(r.conn.Run(b.command), "$1: N"), "\n")
	}
	return nil
}

// load makes a table of documents, and in the schema walked a view of it that no index serves.
func (r *runner) load(table string) {
	switch table {
	case "site":
		r.conn.LoadDocuments(table, auction.Document(1, 600))
	case "records":
		r.conn.LoadDocuments(table, auction.Records(1, 300)...)
	default:
		r.t.Fatalf("%s: there is no generated table %q", r.place, table)
	}
	r.conn.Run(fmt.Sprintf("CREATE VIEW walked.%s AS SELECT id, doc::text::xml doc FROM public.%[1]s", table))
}

// runWith runs a statement under settings that last only for it.
func (r *runner) runWith(sql string, settings ...string) string {
	r.conn.Run("BEGIN; SET LOCAL " + strings.Join(settings, "; SET LOCAL "))
	defer r.conn.Run("ROLLBACK")
	return r.conn.Run(sql)
}

func disabling(rules ...string) string {
	return "xpg.disabled_rules = '" + strings.Join(rules, ",") + "'"
}

func (r *runner) planAndRules(query string) []string {
	// Only VERBOSE shows the columns, which are all that some rules change.
	verbose := "EXPLAIN (VERBOSE, COSTS OFF) " + query
	withAll := r.conn.Run(verbose)
	needed := slices.DeleteFunc(rewrite.RuleNames(), func(rule string) bool { return r.runWith(verbose, disabling(rule)) == withAll })
	lines := strings.Split(r.conn.Run(planOnly+query), "\n")
	if len(needed) > 0 {
		lines = append(lines, "rules: "+strings.Join(needed, ", "))
	}
	return lines
}

// checkedRows describes a query's rows, which must not depend on its plan.
func (r *runner) checkedRows(query string) []string {
	got := describeRows(query, r.conn.Run(query))
	want := describeRows(query, r.runWith(query, disabling(rewrite.RuleNames()...), "search_path = walked, public"))
	if !slices.Equal(got, want) {
		r.t.Errorf("%s: %s\ngot %q, but with no rule and no index %q", r.place, query, got, want)
	}
	return got
}

// describeRows lists a short answer and sums up a long one. Rows that the query does not order are sorted.
func describeRows(query, answer string) []string {
	const maxRows, maxBytes = 6, 300
	if answer == "" {
		return []string{"no rows"}
	}
	rows := strings.Split(answer, "\n")
	if !strings.Contains(query, "ORDER BY") {
		slices.Sort(rows)
	}
	if len(rows) > maxRows || len(answer) > maxBytes {
		digest := sha256.Sum256([]byte(strings.Join(rows, "\n")))
		return []string{fmt.Sprintf("answer: lines=%d bytes=%d sha256=%x", len(rows), len(answer), digest[:6])}
	}
	for i, row := range rows {
		rows[i] = "row: " + row
	}
	return rows
}
