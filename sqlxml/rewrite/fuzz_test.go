package rewrite_test

import (
	"errors"
	"flag"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite"
	"xpg/sqlxml/syntax"
)

var seeds = []string{
	"SELECT a.id, count(*) FILTER (WHERE b.k > 1) FROM big a FULL JOIN small b USING (id) GROUP BY ROLLUP (a.id, 1) HAVING grouping(a.id) = 0 ORDER BY 2 DESC LIMIT 3",
	"SELECT DISTINCT ON (k) *, sum(k) OVER (w RANGE BETWEEN 1 PRECEDING AND 2 FOLLOWING) FROM big WINDOW w AS (PARTITION BY s ORDER BY id)",
	"WITH RECURSIVE r (n) AS (VALUES (1) UNION SELECT n + 1 FROM r WHERE n < $1) SEARCH DEPTH FIRST BY n SET o CYCLE n SET c USING p TABLE r",
	"WITH w AS NOT MATERIALIZED (SELECT * FROM items) SELECT * FROM w, w v WHERE w.price BETWEEN SYMMETRIC 1 AND v.id EXCEPT ALL SELECT *, * FROM items",
	"SELECT (ROW(k, s)).*, (k, id) < (1, 2), s IN ('a', s), k = ALL (SELECT id FROM small), ARRAY[[k], [2]], (ARRAY[k])[1:2], big FROM big",
	"SELECT CASE k WHEN 1 THEN nullif(s, '') ELSE coalesce(s, 'x') END COLLATE \"C\", k IS NOT DISTINCT FROM NULL, '1 day'::interval(2), NULL::big FROM big TABLESAMPLE SYSTEM (5)",
	"SELECT x.* FROM medium LEFT JOIN xmltable(XMLNAMESPACES('u' AS p), '/p:a' PASSING doc COLUMNS n FOR ORDINALITY, v int PATH '@v' DEFAULT 1) x ON true FOR UPDATE OF medium",
	"SELECT xmlelement(NAME a, xmlattributes(k AS b), xmlforest(s), xmlpi(NAME p, 'x')), xmlserialize(CONTENT doc AS text), xmlroot(doc, VERSION '1.0') FROM big WHERE doc IS DOCUMENT",
	"SELECT * FROM ROWS FROM (unnest(ARRAY[1], ARRAY['a']), generate_series(1, 2)) WITH ORDINALITY, LATERAL (SELECT ctid FROM small WHERE k = ordinality) l",
	"SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY k), string_agg(DISTINCT s, ',' ORDER BY s), (SELECT max(big.k)) FROM big WHERE NOT EXISTS (SELECT FROM small WHERE id = big.k)",
	"INSERT INTO big (id, s) VALUES (1, DEFAULT), (2, 'b') ON CONFLICT (id) DO UPDATE SET (k, s) = (SELECT 1, excluded.s) WHERE big.k > 0 RETURNING *",
	"WITH d AS (DELETE FROM small USING unnest(ARRAY[k]) u WHERE u = 1 RETURNING u) UPDATE big SET k = v FROM d, xmltable('/a' PASSING doc COLUMNS v int) RETURNING v, big",
	"MERGE INTO big b USING small s ON b.id = s.id WHEN MATCHED AND s.k = 1 THEN DELETE WHEN MATCHED THEN UPDATE SET k = DEFAULT WHEN NOT MATCHED THEN INSERT VALUES (s.id)",
	"SELECT * FROM guarded WHERE k = ANY ('{1}') OR s::int = 1 FETCH FIRST 1 ROW ONLY",
	"SELECT * FROM (SELECT) a, (SELECT FROM small UNION SELECT) b, (VALUES (ROW(), NULL, '1')) c, coalesce(NULL, $1) d ORDER BY ROW(a.*), c",
	"INSERT INTO small SELECT *, NULL FROM (SELECT 1, 2) q NATURAL JOIN (SELECT) e ON CONFLICT DO NOTHING RETURNING small.*, small",
	"UPDATE big SET (k, s) = ROW(small.k, 'a'), doc = DEFAULT FROM small WHERE ROW(big.*) IS NOT NULL AND (big.k, 1) IN (SELECT $1::int, 1)",
	"CREATE VIEW v (a) WITH (security_barrier) AS SELECT 1; ALTER VIEW v RESET (security_barrier)",
}

// FuzzBind holds that any text gives a plan, or an error that is the statement's own.
func FuzzBind(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	env := testEnvironment()
	f.Fuzz(func(t *testing.T, text string) { checkPlanning(t, env, text) })
}

var mutations = flag.Int("mutations", 5000, "how many statements TestMutatedSeeds tries")

// TestMutatedSeeds moves whole words among the seeds, which gets past the grammar far more often than changing bytes.
func TestMutatedSeeds(t *testing.T) {
	env, random := testEnvironment(), rand.New(rand.NewPCG(1, 2))
	word := regexp.MustCompile(`'[^']*'|[\w$]+|::|\S`)
	var split [][]string
	for _, seed := range seeds {
		split = append(split, word.FindAllString(seed, -1))
	}
	span := func(words []string) (from, to int) {
		from = random.IntN(len(words))
		return from, min(from+random.IntN(1+random.IntN(8)), len(words))
	}
	for range *mutations {
		words := slices.Clone(split[random.IntN(len(split))])
		for range 1 + random.IntN(2) {
			donor := split[random.IntN(len(split))]
			start, end := span(donor)
			from, to := span(words)
			words = slices.Replace(words, from, to, donor[start:end]...)
		}
		checkPlanning(t, env, strings.Join(words, " "))
	}
}

func checkPlanning(t *testing.T, env *bind.Environment, text string) {
	defer func() {
		if recovered := recover(); recovered != nil {
			t.Errorf("%s: panic: %v\n%s", text, recovered, debug.Stack())
		}
	}()
	statements, err := syntax.Parse(text)
	for i := 0; i < len(statements) && err == nil; i++ {
		err = planStatement(env, statements[i])
	}
	failure, known := errors.AsType[*sqlerr.Error](err)
	if err != nil && (!known || failure.Code == sqlerr.InternalError) {
		t.Errorf("%s: %v", text, err)
	}
}

func planStatement(env *bind.Environment, statement *syntax.Statement) error {
	if !statement.IsQuery() {
		_, err := command.Read(statement)
		return err
	}
	query, err := env.BindQuery(statement, nil)
	if err != nil {
		return err
	}
	if err := rewrite.Apply(query, rewrite.Options{Env: env.Types}); err != nil {
		return err
	}
	describeAll(plan.NewFormatter(query.Root, env.Types), query.Root)
	return nil
}

// TestPlanningStopsAtAnyPoint cancels each seed at each of the times that planning asks.
func TestPlanningStopsAtAnyPoint(t *testing.T) {
	env, canceled := testEnvironment(), errors.New("canceled")
	for _, seed := range seeds {
		statements, err := syntax.Parse(seed)
		if err != nil {
			t.Fatal(err)
		}
		for allowed := 0; statements[0].IsQuery(); allowed++ {
			asked := 0
			env.Interrupted = func() error {
				asked++
				if asked > allowed {
					return canceled
				}
				return nil
			}
			query, err := env.BindQuery(statements[0], nil)
			if err == nil {
				err = rewrite.Apply(query, rewrite.Options{Env: env.Types, Interrupted: env.Interrupted})
			}
			if asked <= allowed {
				if err != nil || asked == 0 {
					t.Errorf("%s: asked %d times, and got %v", seed, asked, err)
				}
				break
			}
			if !errors.Is(err, canceled) || asked != allowed+1 {
				t.Fatalf("%s: canceled at %d, asked %d times, and got %v", seed, allowed+1, asked, err)
			}
		}
	}
}

// describeAll formats each node of a plan, as EXPLAIN would.
func describeAll(f *plan.Formatter, root plan.Node) {
	plan.Visitor{OnNode: func(node plan.Node) { f.Describe(node) }}.Node(root)
}
