package paths

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

func TestEstimatesFollowADocumentThatGrows(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("t", "<r><a/><a/></r>")
	c.Run("PREPARE p AS SELECT 1 FROM t, xmltable('//a' PASSING doc COLUMNS b text)")
	c.Run("EXECUTE p")
	for _, want := range []string{"rows=2 ", "rows=50000 "} {
		if plan := c.Run("EXPLAIN EXECUTE p"); !strings.Contains(plan, want) {
			t.Errorf("want %s in\n%s", want, plan)
		}
		c.Run("UPDATE t SET doc = ('<r>' || repeat('<a><b>1</b></a>', 50000) || '</r>')::xml")
	}
}

func TestEstimatesTellNoHiddenValue(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t AS SELECT i, xmlelement(name a, xmlattributes(least(i, 195) AS k)) doc FROM generate_series(1, 200) i;
		CREATE VIEW shown AS SELECT * FROM t WHERE i < 190; CREATE ROLE guest; GRANT SELECT ON shown TO guest`)
	explain := func(value string) string {
		return c.Run(`EXPLAIN SELECT 1 FROM shown s, xmltable('/a[@k = "` + value + `"]' PASSING s.doc COLUMNS k int PATH '@k') x JOIN shown o ON o.i = x.k`)
	}
	top := func(value string) string { return strings.SplitN(explain(value), "\n", 2)[0] }
	if top("195") == top("999") {
		t.Errorf("the owner's estimate ignores the value index:\n%s", explain("195"))
	}
	c.Run("SET ROLE guest")
	if present, absent := explain("195"), explain("999"); present != absent || !strings.Contains(present, "rows=") {
		t.Errorf("a value that is there:\n%s\nand one that is not:\n%s", present, absent)
	}
}
