package protocol

import (
	"fmt"
	"io"
	"net"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"xpg/pgwire"
	"xpg/tests/harness"
)

func await(t *testing.T, c *harness.Conn, sql, want string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); c.Run(sql) != want; time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s never gave %s", sql, want)
		}
	}
}

func TestStatementsCanBeStopped(t *testing.T) {
	server := harness.Start(t)
	admin := server.Connect(t)
	admin.Run(`CREATE TABLE t (id int PRIMARY KEY, doc xml); CREATE TABLE locked AS SELECT 1 AS n;
		INSERT INTO t SELECT 0, xmlelement(name a, xmlagg(xmlelement(name b, i))) FROM generate_series(1, 3000) i`)
	server.Connect(t).Run("BEGIN; DELETE FROM locked")
	for _, endless := range []string{
		"SELECT pg_sleep(1000)",
		"SELECT count(*) FROM generate_series(1, 1000000000000)",
		"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r",
		"SELECT xpath('count(//b[following::b[preceding::b[. + position() = last() + 7]][last()]])', doc) FROM t",
		"INSERT INTO t SELECT generate_series(1, 2000000000), '<a/>'",
		"UPDATE locked SET n = 2",
	} {
		c := server.Connect(t)
		pid := c.PgConn().PID()
		for _, test := range []struct {
			stop func()
			want string
		}{
			{func() { harness.Must(t, c.PgConn().CancelRequest(t.Context())) }, "57014"},
			{func() { admin.Want(fmt.Sprintf("SELECT pg_cancel_backend(%d)", pid), "t") }, "57014"},
			{func() { admin.Want(fmt.Sprintf("SELECT pg_terminate_backend(%d)", pid), "t") }, "57P01"},
		} {
			ended := make(chan error)
			go func() { _, err := c.Try(endless); ended <- err }()
			await(t, admin, fmt.Sprintf("SELECT state, query FROM pg_stat_activity WHERE pid = %d", pid), "active|"+endless)
			test.stop()
			if err := <-ended; harness.Code(err) != test.want {
				t.Errorf("%s: got %v, want %s", endless, err, test.want)
			}
		}
	}
	admin.Want("SELECT count(*) FROM t", "1")
}

func TestOnlyTheEntitledStopASession(t *testing.T) {
	server := harness.Start(t)
	admin, victim := server.Connect(t), server.Connect(t)
	admin.Run("CREATE USER analyst")
	pid, ended := victim.PgConn().PID(), make(chan error)
	go func() { _, err := victim.Try("SELECT pg_sleep(1000)"); ended <- err }()
	activity := fmt.Sprintf("SELECT state, query FROM pg_stat_activity WHERE pid = %d", pid)
	await(t, admin, activity, "active|SELECT pg_sleep(1000)")

	analyst := harness.Connect(t, server.URLFor("analyst", ""))
	analyst.Want(activity, "NULL|<insufficient privilege>")
	analyst.WantError(fmt.Sprintf("SELECT pg_cancel_backend(%d)", pid), "42501")
	analyst.WantError(fmt.Sprintf("SELECT pg_terminate_backend(%d)", pid), "42501")
	wrongKey := []byte{^victim.PgConn().SecretKey()[0], 0, 0, 0}
	dial(t, server.Endpoint).exchange(message(0, int32(80877102), pid, wrongKey))

	server.Stop()
	if err := <-ended; harness.Code(err) != "57P01" {
		t.Errorf("got %v, want the shutdown to be what ends the statement", err)
	}
}

func TestConnectionLimit(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Wire: pgwire.Config{MaxConnections: 2}})
	first, second := server.Connect(t), server.Connect(t)
	wantLogin(t, server.URL(), "53300")
	harness.Must(t, second.Close(t.Context()))
	await(t, first, "SELECT count(*) FROM pg_stat_activity", "1")
	wantLogin(t, server.URL(), "")
}

func TestIdleSessionsTimeOut(t *testing.T) {
	server := harness.Start(t)
	for sql, want := range map[string]string{
		"SET idle_session_timeout = 10":                       "FATAL:57P05 closed",
		"SET idle_in_transaction_session_timeout = 10; BEGIN": "FATAL:25P03 closed",
	} {
		w := login(t, server.Endpoint)
		w.exchange(query(sql))
		if got := w.exchange(); got != want {
			t.Errorf("%s: got %s, want %s", sql, got, want)
		}
	}
}

func TestVanishedClientLeavesNothing(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	server := harness.Start(t)
	defer server.Stop()
	c := server.Connect(t)
	c.Run("CREATE TABLE t (id int PRIMARY KEY, doc xml)")
	for _, last := range [][]byte{
		nil, once("INSERT INTO t VALUES (2)"), query("SELECT 1")[:8], query("SELECT generate_series(1, 1000000000)"),
		append(query("COPY t FROM STDIN"), copyData("2\t<a/>\n3\t<a>")...),
	} {
		w := login(t, server.Endpoint)
		w.exchange(query("CREATE TEMP TABLE scratch (a int); COMMIT; BEGIN; INSERT INTO t VALUES (1)"))
		_, err := w.Write(last)
		harness.Must(t, err)
		harness.Must(t, w.Close())
		await(t, c, "SELECT count(*) FROM pg_stat_activity", "1")
		c.Want("SELECT (SELECT count(*) FROM t), count(*) FROM pg_class WHERE relname = 'scratch'", "0|0")
	}
}

// The result would take a hundred gigabytes, so a server that gathered it would never send its start.
func TestStalledClientHoldsLittleMemory(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	server := harness.Start(t)
	w, before := login(t, server.Endpoint), heap()
	harness.Must(t, w.Conn.(*net.TCPConn).SetReadBuffer(64<<10))
	_, err := w.Write(query("SELECT repeat('x', 1000) || i FROM generate_series(1, 100000000) i"))
	harness.Must(t, err)
	_, err = io.CopyN(io.Discard, w, 1<<20)
	harness.Must(t, err)
	time.Sleep(300 * time.Millisecond)
	if grown := heap() - before; grown > 16<<20 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
	server.Connect(t).Want("SELECT 1", "1")
}

func TestStatementsCannotReachTheServersFiles(t *testing.T) {
	c, file := harness.Start(t).Connect(t), t.TempDir()+"/file"
	c.Run("CREATE TABLE t (a text)")
	for _, sql := range []string{"COPY t TO '%s'", "COPY t FROM '%s'", "COPY t TO PROGRAM 'cat > %s'", "LOAD '%s'",
		"SELECT pg_read_file('%s')", "SELECT lo_import('%s')", "SELECT pg_ls_dir('%s')"} {
		_, err := c.Try(fmt.Sprintf(sql, file))
		if code := harness.Code(err); code == "" || !strings.Contains("0A000 42501 42883", code) {
			t.Errorf("%s: got %v", sql, err)
		}
	}
}

func TestASavepointReleasesAdvisoryLocks(t *testing.T) {
	server := harness.Start(t)
	c, other := server.Connect(t), server.Connect(t)
	const free = "SELECT pg_try_advisory_xact_lock(1), pg_try_advisory_xact_lock(2), pg_try_advisory_xact_lock(3)"
	c.Run(`BEGIN; SELECT pg_advisory_xact_lock(1); SAVEPOINT s;
		SELECT pg_advisory_xact_lock(1), pg_advisory_xact_lock(2), pg_advisory_lock(3); ROLLBACK TO s`)
	other.Want(free, "f|t|f")
	c.Run("COMMIT")
	other.Want(free, "t|t|f")
}
