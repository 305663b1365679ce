package harness

import (
	"os"
	"regexp"
	"strings"
)

var sqlBlock = regexp.MustCompile("(?s)```sql\n(.*?)\n```")

// WantExamples runs the sql blocks of a page of the docs. Blank lines part their
// statements, and the comments after a query are its rows: "-- 1 | a".
func (c *Conn) WantExamples(page string) {
	c.t.Helper()
	text, err := os.ReadFile(page)
	Must(c.t, err)
	blocks := sqlBlock.FindAllStringSubmatch(string(text), -1)
	if len(blocks) == 0 {
		c.t.Fatalf("%s has no examples", page)
	}
	for _, block := range blocks {
		for example := range strings.SplitSeq(block[1], "\n\n") {
			if lines := strings.Split(example, "\n-- "); len(lines) == 1 {
				c.Run(example)
			} else {
				c.Want(lines[0], strings.ReplaceAll(strings.Join(lines[1:], "\n"), " | ", "|"))
			}
		}
	}
}
