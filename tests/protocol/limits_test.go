package protocol

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"xpg/pgwire"
	"xpg/tests/harness"
)

func TestSlotsAreReservedForSuperusers(t *testing.T) {
	for _, test := range []struct {
		most, reserved, moreSuperusers int
		shown                          string
	}{{1, 0, 0, "1"}, {2, 0, 1, "2"}, {13, 0, 2, "3"}, {4, -1, 0, "0"}, {4, 5, 4, "5"}} {
		server := harness.StartWith(t, harness.Options{Wire: pgwire.Config{MaxConnections: test.most, ReservedConnections: test.reserved}})
		server.Connect(t).Want("CREATE USER ann; SHOW superuser_reserved_connections", test.shown)
		for range test.most - 1 {
			harness.Connect(t, server.URLFor("ann", ""))
		}
		wantLogin(t, server.URLFor("ann", ""), "53300")
		for range test.moreSuperusers {
			server.Connect(t)
		}
		wantLogin(t, server.URL(), "53300")
	}
}

func TestParallelGuessesAreSlowed(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Password: "right"})
	start := time.Now()
	var guessers errgroup.Group
	for range 7 {
		guessers.Go(func() error {
			wantLogin(t, server.URLFor("postgres", "wrong"), "28P01")
			return nil
		})
	}
	harness.Must(t, guessers.Wait())
	if elapsed := time.Since(start); elapsed < 700*time.Millisecond {
		t.Errorf("7 guesses took %v", elapsed)
	}
	wantLogin(t, server.URL(), "")
}

func TestTransactionTimeoutCanOnlyBeOff(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Want("SET transaction_timeout = 0; SHOW transaction_timeout", "0")
	c.WantError("SET transaction_timeout = '5s'", "0A000")
}

// messages keeps the body of each CopyData, which the driver passes in one Write.
type messages [][]byte

func (m *messages) Write(body []byte) (int, error) {
	*m = append(*m, bytes.Clone(body))
	return len(body), nil
}

func copyOut(t *testing.T, c *harness.Conn, sql string) (got messages) {
	t.Helper()
	_, err := c.PgConn().CopyTo(t.Context(), &got, sql)
	harness.Must(t, err)
	return got
}

func TestCopySendsOneMessageForEachRow(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t (id int, doc xml, again xml, note text);
		INSERT INTO t SELECT id, doc::xml, doc::xml, doc FROM (VALUES (1, 1), (2, 3000), (3, 9000), (4, 1)) v(id, n),
		concat('<a>', repeat(E'<b k="é">\t\\' || repeat('x', 480) || E'</b>\n', n), '</a>') doc`)
	for _, options := range []string{"FORMAT text", "FORMAT csv", "FORMAT text, ENCODING 'LATIN1'", "FORMAT binary"} {
		stored := copyOut(t, c, "COPY t TO STDOUT ("+options+")")
		computed := copyOut(t, c, "COPY (SELECT id, note, note, note FROM t) TO STDOUT ("+options+")")
		want := 4 + strings.Count(options, "binary") // Its trailer is a message too.
		if len(stored) != want || len(computed) != want {
			t.Fatalf("%s: %d and %d messages, want %d", options, len(stored), len(computed), want)
		}
		for i := range stored {
			if !bytes.Equal(stored[i], computed[i]) {
				t.Errorf("%s: row %d differs from its text", options, i+1)
			}
		}
	}
	c.Want("SELECT 1", "1")
}

func TestByteOrderMarkIsNotSent(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run("CREATE TABLE t (doc xml); INSERT INTO t VALUES ('\uFEFF<a/>')")
	c.Want("SELECT doc, ARRAY[doc], ROW(doc), doc::text FROM t", "<a/>|{<a/>}|(<a/>)|\uFEFF<a/>")
	c.Want("SELECT '\uFEFF<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<a/>'::xml", "<a/>")
	c.Want("SELECT (xpath('/a/text()', '<a>\uFEFFword</a>'))[1]", "\uFEFFword")
	binary := c.PgConn().ExecParams(t.Context(), "TABLE t", nil, nil, nil, []int16{1}).Read()
	harness.Must(t, binary.Err)
	if got := string(binary.Rows[0][0]); got != "<a/>" {
		t.Errorf("the binary form is %q", got)
	}
	for _, options := range []string{"FORMAT text", "FORMAT csv", "FORMAT binary", "ENCODING 'LATIN1'"} {
		if got := string(copyOut(t, c, "COPY t TO STDOUT ("+options+")")[0]); strings.Contains(got, "\uFEFF") || !strings.Contains(got, "<a/>") {
			t.Errorf("%s: got %q", options, got)
		}
	}
}
