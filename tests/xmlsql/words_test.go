package xmlsql

import (
	"testing"

	"xpg/tests/harness"
)

func TestHasWordsWithOptionsIgnoresTheWordIndex(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("t", "<r><p>Müllerin</p></r>", "<r><p>muller</p></r>", "<r><p>MÜLLER</p></r>")
	c.Run("CREATE INDEX ON t USING words (doc)")
	matching := func(arguments string) string {
		return "SELECT id FROM t WHERE xpath_exists('//p[has-words(., " + arguments + ")]', doc) ORDER BY id"
	}
	c.Want(matching(`"müller", ""`), "3")
	c.Want(matching(`"müller", "prefix"`), "1", "3")
	c.Want(matching(`"müller", "unaccent"`), "2", "3")
	c.Want(matching(`"mul", "prefix unaccent"`), "1", "2", "3")
	c.WantError(matching(`"mul", "fuzzy"`), "22023")
}
