package cases

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

// connectAsReader gives a session that may read only row 1 of docs, through views.
func connectAsReader(t *testing.T) *harness.Conn {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE docs (id int PRIMARY KEY, note text, doc xml);
		INSERT INTO docs VALUES (1, '1', '<r><n>1</n></r>');
		INSERT INTO docs SELECT i, 'hidden', '<r><n>hidden</n><pin>4711</pin></r>' FROM generate_series(2, 200) i;
		CREATE TABLE acl (id int, who text); INSERT INTO acl VALUES (1, 'reader');
		CREATE VIEW open AS SELECT docs.* FROM docs JOIN acl USING (id) WHERE who = current_user;
		CREATE VIEW mine WITH (security_barrier) AS SELECT docs.* FROM docs WHERE id + 0 IN (SELECT id FROM acl WHERE who = current_user);
		CREATE VIEW computed WITH (security_barrier) AS SELECT note::int n FROM mine UNION ALL SELECT note::int FROM open;
		CREATE VIEW above AS TABLE mine;
		CREATE ROLE reader; GRANT SELECT ON open, mine, computed, above TO reader; SET ROLE reader`)
	return c
}

func TestConditionsStayAboveABarrier(t *testing.T) {
	c := connectAsReader(t)
	for _, sql := range []string{
		"SELECT id FROM mine WHERE note::int = 1",
		"SELECT id FROM above WHERE note::int = 1",
		"SELECT id FROM mine WHERE 1 / (id - 2) < 0",
		"SELECT id FROM mine WHERE xpath_text('/r/n', doc)::int = 1",
		"SELECT id FROM mine WHERE CASE WHEN note = 'hidden' THEN 1 / 0 ELSE 1 END = 1",
		"SELECT id FROM mine WHERE (SELECT note::int) = 1",
		"SELECT id FROM mine JOIN (VALUES (1)) v (k) ON note::int = k",
		"SELECT id FROM mine, xmltable('/r' PASSING doc COLUMNS n int) WHERE n = 1",
		"SELECT k FROM (VALUES (1)) v (k) WHERE EXISTS (SELECT FROM mine WHERE note::int = k)",
		"SELECT DISTINCT n FROM computed WHERE n = 1",
	} {
		c.Want(sql, "1")
	}

	// A cached plan must not outlive a change of the option.
	const probe = "SELECT id FROM mine WHERE note::int = 1"
	c.Run("RESET ROLE; ALTER VIEW mine RESET (security_barrier); SET ROLE reader")
	c.WantError(probe, "22P02")
	c.Run("RESET ROLE; ALTER VIEW mine SET (security_barrier); SET ROLE reader")
	c.Want(probe, "1")
}

func TestExplainTellsNothingOfHiddenRows(t *testing.T) {
	c := connectAsReader(t)
	explain := func(options, condition, guess string) string {
		plan := c.Run("EXPLAIN (" + options + ") SELECT id FROM open WHERE " + strings.ReplaceAll(condition, "@", guess))
		return strings.ReplaceAll(plan, guess, "@")
	}
	const byPin = "xpath_exists('//pin[. = \"@\"]', doc)"
	for _, options := range []string{"VERBOSE", "FORMAT JSON", "ANALYZE, TIMING OFF"} {
		for _, probe := range [][3]string{{byPin, "4711", "4712"}, {"xpath_exists('//@', doc)", "pin", "pun"}, {"note = '@'", "hidden", "absent"}} {
			if right, wrong := explain(options, probe[0], probe[1]), explain(options, probe[0], probe[2]); right != wrong {
				t.Errorf("a right guess gives\n%s\nand a wrong one\n%s", right, wrong)
			}
		}
	}
	c.Run("RESET ROLE; GRANT SELECT ON docs, acl TO reader; SET ROLE reader")
	if plan := explain("ANALYZE", byPin, "4711"); !strings.Contains(plan, "Index Hits") || strings.Contains(plan, "Withheld") {
		t.Errorf("one who may read the tables sees only\n%s", plan)
	}
}
