package transactions

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

var (
	seed       = flag.Uint64("seed", 1, "the seed of the random writes")
	statements = flag.Int("statements", 1500, "how many random writes to run")
)

const randomTables = `
	CREATE TABLE p (id int PRIMARY KEY, n int CHECK (n < 14), doc xml);
	CREATE TABLE c (id int PRIMARY KEY, p int REFERENCES p ON DELETE CASCADE ON UPDATE CASCADE,
		q int REFERENCES p INITIALLY DEFERRED, doc xml, v text GENERATED ALWAYS AS ((xpath('/a/@v', doc))[1]::text) STORED);
	CREATE INDEX ON p (n); CREATE INDEX ON c (p)`

// The outcome of each is the same whatever the order of the rows. # is a small number.
var randomWrites = []string{
	"INSERT INTO p VALUES (#, #, <doc>), (#, <int>, <doc>)",
	"INSERT INTO p VALUES (#, <int>, <doc>) ON CONFLICT (id) DO UPDATE SET n = p.n + excluded.n, doc = excluded.doc WHERE p.n <> #",
	"INSERT INTO p SELECT id, 9 / (id - #), <doc> FROM generate_series(#, #) id ON CONFLICT DO NOTHING",
	"INSERT INTO c VALUES (#, #, nullif(#, #), <doc>)",
	"INSERT INTO c SELECT id, id, NULL, doc FROM p WHERE <where> ON CONFLICT (id) DO UPDATE SET doc = excluded.doc",
	"UPDATE p SET n = # / (id - #) WHERE <where>",
	"UPDATE p SET id = # WHERE id = #",
	"UPDATE <table> SET doc = <doc> WHERE <where>",
	"UPDATE c SET p = #, q = <int> WHERE id = #",
	"UPDATE c SET doc = p.doc FROM p WHERE p.id = c.p AND p.n > #",
	"DELETE FROM <table> WHERE <where> AND id > #",
	"WITH gone AS (DELETE FROM c WHERE id = # RETURNING *) UPDATE p SET doc = gone.doc FROM gone WHERE p.id = gone.p",
	"MERGE INTO c USING p ON c.id = p.id WHEN MATCHED AND n > # THEN DELETE WHEN NOT MATCHED AND n = # THEN INSERT VALUES (p.id, p.id, <int>, p.doc)",
	"BEGIN", "COMMIT", "COMMIT", "ROLLBACK", "SAVEPOINT s", "ROLLBACK TO s", "ROLLBACK TO s", "RELEASE s", "SET CONSTRAINTS ALL IMMEDIATE",
}

var randomParts = map[string][]string{
	"<table>": {"p", "c"},
	"<int>":   {"#", "# + #", "NULL", "# / nullif(#, 0)", "(SELECT min(n) FROM p)"},
	"<doc>":   {`'<a v="#"/>'`, `'<a v="#"><b>#</b><b>#</b></a>'`, "'<b>#</b>'", "NULL", "xmlelement(name a, xmlattributes(# AS v))"},
	"<where>": {"id = #", "id BETWEEN # AND #", `xpath_exists('/a[@v = "#"]', doc)`, "xpath_exists('//b[. > #]', doc)", "doc IS NULL"},
}

var randomPart = regexp.MustCompile(`<table>|<int>|<doc>|<where>`)

func randomWrite(random *rand.Rand) string {
	pick := func(choices []string) string { return choices[random.IntN(len(choices))] }
	sql := randomPart.ReplaceAllStringFunc(pick(randomWrites), func(part string) string { return pick(randomParts[part]) })
	for strings.Contains(sql, "#") {
		sql = strings.Replace(sql, "#", strconv.Itoa(random.IntN(10)), 1)
	}
	return sql
}

// Which of several errors comes first may differ, so only failure itself is compared.
func TestRandomWritesAgreeWithPostgreSQL(t *testing.T) {
	const contents = `SELECT id, n::text, doc::text FROM p WHERE n > -100 OR n IS NULL
		UNION ALL SELECT -id - 1, concat(p, ',', q, ',', v), doc::text FROM c
		UNION ALL SELECT 100 + id, NULL, b FROM p, xmltable('//b' PASSING doc COLUMNS b text PATH '.') ORDER BY 1, 2, 3`
	judge, ours, random := reference.Start(t).Connect(t), harness.Start(t).Connect(t), rand.New(rand.NewPCG(*seed, 0))
	judge.Run(randomTables)
	ours.Run(randomTables)
	for i := range *statements {
		write := randomWrite(random)
		for _, sql := range []string{write, contents} {
			want, wanted := judge.Try(sql)
			if got, err := ours.Try(sql); (err == nil) != (wanted == nil) || err == nil && got != want || harness.Code(err) == "XX000" {
				t.Fatalf("seed %d, statement %d: %s\ngot %v\n%s\nwant %v\n%s", *seed, i, write, err, got, wanted, want)
			}
		}
	}
}
