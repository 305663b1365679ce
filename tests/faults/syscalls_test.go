package faults

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"xpg/tests/harness"
)

// failCalls has strace fail the server's calls of one kind, each thread's nth. The
// function that it returns mends the disk, and reports whether any call failed.
func failCalls(t *testing.T, server *harness.Process, call string, nth int) (mend func() (failed bool)) {
	harness.Need(t, "strace")
	tracer := exec.Command("strace", "-f", "-p", strconv.Itoa(server.ID()), "-e", "trace="+call, "-e", "signal=none",
		"-e", fmt.Sprintf("inject=%s:error=EIO:when=%d", call, nth))
	pipe, err := tracer.StderrPipe()
	harness.Must(t, err)
	harness.Must(t, tracer.Start())
	output := bufio.NewReader(pipe)
	if first, _ := output.ReadString('\n'); !strings.Contains(first, "attached") {
		_ = tracer.Wait()
		t.Skipf("strace may not trace the server: %s", first)
	}
	trace := make(chan []byte, 1)
	go func() {
		all, _ := io.ReadAll(output)
		trace <- all
	}()
	return func() bool {
		harness.Must(t, tracer.Process.Signal(os.Interrupt))
		defer func() { _ = tracer.Wait() }() // it ends by the signal
		// strace can wait for ever on a server that is dying.
		defer time.AfterFunc(10*time.Second, func() { _ = tracer.Process.Kill() }).Stop()
		return strings.Contains(string(<-trace), "INJECTED")
	}
}

// insertNoise adds a document of so many kilobytes, which hardly compress.
func insertNoise(id, kilobytes int) string {
	return fmt.Sprintf(`INSERT INTO t SELECT %d, xmlelement(name r, xmlagg(xmlelement(name v, md5(%[1]d || '-' || n))))
		FROM generate_series(1, %d * 26) n`, id, kilobytes)
}

const storedIDs = `SELECT coalesce(string_agg(id::text, ' ' ORDER BY id), '') FROM t WHERE length(doc::text) > 0`

// Badger syncs its value log first, and only logs a failure. This holds Badger to the words that we listen for.
func TestAFailedSyncOfValuesIsNotAcknowledged(t *testing.T) {
	dir := t.TempDir()
	server := harness.Serve(t, dir, nil)
	c := server.Connect(t)
	c.Run("CREATE TABLE t (id int, doc xml);" + insertNoise(1, 60))
	mend := failCalls(t, server, "msync", 1)
	c.WantError(insertNoise(2, 60), "58030")
	mend()
	c.WantError("INSERT INTO t VALUES (3, '<a/>')", "58030")
	c.Want(storedIDs, "1")
	succeed(t, "backup", "--url", server.URL(), t.TempDir()+"/backup")
	if err := server.Signal(os.Interrupt); err == nil || !strings.Contains(server.Log(), "curlf sync: input/output error") {
		t.Errorf("the server ended with %v\n%s", err, server.Log())
	}
	// The commit must not have reached the write-ahead log, since its values may be lost.
	harness.Serve(t, dir, nil).Connect(t).Want(insertNoise(4, 60)+";"+storedIDs, "1 4")
}

// Whichever call fails, in a commit, a load or the rewriting of a log, nothing acknowledged is lost.
func TestFailedSystemCalls(t *testing.T) {
	failures := 0
	for _, call := range []string{"msync", "fsync", "ftruncate", "openat"} {
		for _, nth := range []int{1, 2, 3, 5, 8} {
			t.Run(fmt.Sprint(call, nth), func(t *testing.T) {
				if survivesFailure(t, call, nth) {
					failures++
				}
			})
		}
	}
	t.Logf("a call failed in %d runs", failures)
}

func survivesFailure(t *testing.T, call string, nth int) (failed bool) {
	dir := t.TempDir()
	server := harness.Serve(t, dir, nil)
	c := server.Connect(t)
	c.Run("CREATE TABLE t (id int, doc xml);" + insertNoise(0, 500) + ";" + insertNoise(1, 100))
	c.Run("DELETE FROM t WHERE id = 0")
	mend := failCalls(t, server, call, nth)
	acknowledged, lastErr := "1", error(nil)
	for id, statement := range []string{2: "VACUUM", 3: insertNoise(3, 600), 4: insertNoise(4, 1), 5: "VACUUM", 6: insertNoise(6, 1)} {
		if id == 6 {
			failed = mend()
		}
		_, lastErr = c.Try(statement)
		if lastErr == nil && strings.HasPrefix(statement, "INSERT") {
			acknowledged += " " + strconv.Itoa(id)
		} else if lastErr != nil && harness.Code(lastErr) != "58030" {
			t.Errorf("statement %d gives %v", id, lastErr)
		}
	}
	// The other calls also serve to list and to delete files, where a failure does no harm.
	if strings.HasSuffix(call, "sync") && failed != (lastErr != nil) {
		t.Errorf("a call failed: %v, and the last write gives %v", failed, lastErr)
	}
	_ = server.Signal(os.Kill)
	succeed(t, "check", "--data", dir)
	if got := harness.Serve(t, dir, nil).Connect(t).Run(storedIDs); !strings.HasPrefix(got, acknowledged) {
		t.Errorf("the store has %s, and acknowledged %s", got, acknowledged)
	}
	return failed
}
