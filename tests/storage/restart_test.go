package storage

import (
	"testing"

	"xpg/tests/harness"
)

// The first load after a start finds out which codes are free, and a deleted document's are not yet.
func TestANewDocumentSparesTheCodesOfASnapshot(t *testing.T) {
	server := harness.Start(t)
	server.Connect(t).Run("CREATE TABLE t (id int, doc xml); INSERT INTO t VALUES (1, '<a>1</a>'), (2, '<b><c>2</c></b>')")
	server = server.Restart(t)
	c := server.Connect(t)
	c.Want("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM t", "2")
	server.Connect(t).Run("DELETE FROM t WHERE id = 2")
	c.Want("INSERT INTO t VALUES (3, '<d>3</d>'); TABLE t", "1|<a>1</a>", "2|<b><c>2</c></b>", "3|<d>3</d>")
	c.Want("COMMIT; TABLE t", "1|<a>1</a>", "3|<d>3</d>")
}
