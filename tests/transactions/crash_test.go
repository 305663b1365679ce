package transactions

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"xpg/tests/harness"
)

// ledger is a workload whose every transaction adds two rows, bumps a counter in
// a column and in a document, and deletes a row. It remembers what was acknowledged.
type ledger struct {
	dir          string
	acknowledged [clients]int
	commits      atomic.Int64
}

func newLedger(t *testing.T) *ledger {
	l := &ledger{dir: t.TempDir()}
	server := harness.Serve(t, l.dir, nil)
	server.Connect(t).Run(fmt.Sprintf(`
		CREATE TABLE entry (id serial PRIMARY KEY, client int, n int, half int, doc xml, UNIQUE (client, n, half));
		CREATE TABLE recent (client int, n int, doc xml);
		CREATE TABLE counter (client int PRIMARY KEY, n int, doc xml);
		INSERT INTO counter SELECT i, 0, '<n>0</n>' FROM generate_series(0, %d) i;
		INSERT INTO recent TABLE counter`, clients-1))
	_ = server.Signal(os.Kill)
	return l
}

// write commits on several connections until the server dies.
func (l *ledger) write(t *testing.T, server *harness.Process) (wait func()) {
	var group sync.WaitGroup
	var conns []*harness.Conn
	for range clients {
		conns = append(conns, server.Connect(t))
	}
	for client, c := range conns {
		group.Go(func() {
			for n := l.acknowledged[client] + 1; ; n++ {
				err := run(c, `BEGIN;
					INSERT INTO entry (client, n, half, doc) VALUES (%[1]d, %[2]d, 1, '<entry n="%[2]d"/>');
					UPDATE counter SET n = %[2]d, doc = '<n>%[2]d</n>' WHERE client = %[1]d;
					DELETE FROM recent WHERE client = %[1]d; INSERT INTO recent VALUES (%[1]d, %[2]d, '<n>%[2]d</n>');
					INSERT INTO entry (client, n, half, doc) VALUES (%[1]d, %[2]d, 2, '<entry n="%[2]d"/>');
					COMMIT`, client, n)
				if err == nil {
					l.acknowledged[client] = n
					l.commits.Add(1)
				}
				if err == nil && client == 0 && n%5 == 0 {
					err = run(c, "VACUUM")
				}
				if harness.Code(err) != "" {
					t.Error(err)
				}
				if err != nil {
					return
				}
			}
		})
	}
	return group.Wait
}

func (l *ledger) verify(t *testing.T) {
	t.Helper()
	requireCleanCheck(t, l.dir)
	server := harness.Serve(t, l.dir, nil)
	c := server.Connect(t)
	for client, acknowledged := range l.acknowledged {
		n, _ := strconv.Atoi(c.Run(fmt.Sprintf("SELECT n FROM counter WHERE client = %d", client)))
		if n != acknowledged && n != acknowledged+1 { // the last commit's answer may have been lost
			t.Fatalf("client %d was told of %d commits, and the store has %d", client, acknowledged, n)
		}
		l.acknowledged[client] = n
		c.Want(fmt.Sprintf("SELECT counter.doc, recent.doc FROM counter JOIN recent USING (client) WHERE client = %d", client),
			fmt.Sprintf("<n>%d</n>|<n>%[1]d</n>", n))
		c.Want(fmt.Sprintf(`SELECT count(*), coalesce(sum(x.n), 0) FROM entry, xmltable('/entry' PASSING doc COLUMNS n int PATH '@n') x
			WHERE client = %d`, client), fmt.Sprintf("%d|%d", 2*n, n*(n+1)))
	}
	_ = server.Signal(os.Kill)
}

func requireCleanCheck(t *testing.T, dir string) {
	t.Helper()
	if stdout, stderr, err := harness.Xpg(t, "check", "--data", dir); err != nil {
		t.Fatalf("xpg check: %v\n%s%s", err, stdout, stderr)
	}
}

func TestKillUnderConcurrentWriters(t *testing.T) {
	t.Parallel()
	l, random := newLedger(t), rand.New(rand.NewPCG(2, 0))
	for range 4 {
		server := harness.Serve(t, l.dir, nil)
		goal, wait := l.commits.Load()+20+random.Int64N(150), l.write(t, server)
		for l.commits.Load() < goal && !t.Failed() {
			time.Sleep(time.Millisecond)
		}
		_ = server.Signal(os.Kill)
		wait()
		l.verify(t)
	}
}

func TestKillAtCrashPoints(t *testing.T) {
	t.Parallel()
	l := newLedger(t)
	for _, point := range []string{"before-root:2", "after-root:2", "before-root:25", "after-root:25", "mid-sweep:1", "mid-sweep:2"} {
		server := harness.Serve(t, l.dir, []string{"XPG_CRASH_AT=" + point})
		l.write(t, server)()
		if err := server.Signal(os.Interrupt); err == nil || err.Error() != "signal: killed" {
			t.Fatalf("%s: the server ended with %v\n%s", point, err, server.Log())
		}
		l.verify(t)
	}
}

// largeLoad is COPY data with a document of 10 MB, and calls halfway in the middle of it.
func largeLoad(halfway func()) io.ReadCloser {
	reader, writer := io.Pipe()
	go func() {
		random := rand.New(rand.NewPCG(3, 0))
		chunk := []byte("2\t<whole/>\n3\t<large>")
		for chunks := range 200 {
			for range 1000 {
				chunk = fmt.Appendf(chunk, `<item id="%x">%x</item>`, random.Uint64(), random.Uint64())
			}
			if _, err := writer.Write(chunk); err != nil {
				return
			}
			if chunk = chunk[:0]; chunks == 100 {
				halfway()
			}
		}
		_, _ = io.WriteString(writer, "</large>\n")
		_ = writer.Close()
	}()
	return reader
}

func TestKillInMidLoad(t *testing.T) {
	for name, environment := range map[string][]string{"at any moment": nil, "after staging": {"XPG_CRASH_AT=after-staging:1"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			server := harness.Serve(t, dir, environment)
			c := server.Connect(t)
			c.Run("CREATE TABLE t (id int PRIMARY KEY, doc xml); INSERT INTO t VALUES (1, '<kept/>'); CREATE TEMP TABLE scratch AS TABLE t")
			data := largeLoad(func() {
				if environment == nil {
					_ = server.Signal(os.Kill)
				}
			})
			defer func() { _ = data.Close() }()
			if _, err := c.PgConn().CopyFrom(context.Background(), data, "COPY t FROM STDIN"); err == nil || harness.Code(err) != "" {
				t.Fatalf("the load ended with %v", err)
			}
			_ = server.Wait()

			requireCleanCheck(t, dir)
			c = harness.Serve(t, dir, nil).Connect(t)
			c.Want("INSERT INTO t VALUES (2, '<item/>'); SELECT * FROM t ORDER BY id", "1|<kept/>", "2|<item/>")
			c.Want("SELECT id FROM t WHERE xpath_exists('//item | /whole', doc)", "2")
			c.Want("SELECT count(*) FROM pg_class WHERE relname = 'scratch'", "0")
		})
	}
}
