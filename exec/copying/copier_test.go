package copying_test

import (
	"strings"
	"testing"
	"testing/iotest"

	"xpg/exec/exectest"
)

func TestWhatIsCopiedOutCopiesIn(t *testing.T) {
	for _, options := range []string{"FORMAT text", "FORMAT csv, HEADER", "FORMAT binary", "ENCODING 'LATIN1', DELIMITER ';'"} {
		t.Run(options, func(t *testing.T) {
			s := exectest.Connect(t, exectest.Open(t))
			s.Want(`CREATE TABLE a (n int, s text, x xml); CREATE TABLE b (LIKE a);
				INSERT INTO a VALUES (1, E'é;\t"\n', '<p q="1">r</p>'), (2, '', NULL), (3, NULL, 'text')`)
			s.Want("COPY a TO STDOUT (" + options + ")")
			s.CopyInput = iotest.OneByteReader(strings.NewReader(s.CopyOutput.String()))
			s.Want("COPY b FROM STDIN (" + options + ")")
			s.Want("SELECT count(*) FROM (SELECT n, s, x::text FROM a INTERSECT SELECT n, s, x::text FROM b) same", "3")
		})
	}
}

func TestABadFieldIsLocatedAndUndoesTheCopy(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want("CREATE TABLE t (x xml, n int)")
	s.CopyInput = strings.NewReader("<a/>\t1\n<b/>\ttwo\n")
	if err := s.WantError("COPY t FROM STDIN", "22P02"); err.Context != "COPY t, line 2, column n" {
		t.Errorf("context %q", err.Context)
	}
	s.Want("SELECT count(*) FROM t", "0")
}
