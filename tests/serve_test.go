package tests

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"xpg/tests/harness"
)

func TestServeShutsDownCleanlyAndKeepsItsData(t *testing.T) {
	dir := t.TempDir()
	for i, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		server := harness.Serve(t, dir, nil)
		c := server.Connect(t)
		if i == 0 {
			c.Want("CREATE TABLE t (doc xml); INSERT INTO t VALUES ('<a><b>kept</b></a>')", "INSERT 0 1")
		}
		c.Want("SELECT xpath('//b/text()', doc) FROM t", "{kept}")
		c.Run("BEGIN; INSERT INTO t VALUES ('<b>never committed</b>')")
		if err := server.Signal(signal); err != nil {
			t.Fatalf("after %v: %v\n%s", signal, err, server.Log())
		}
		c.WantError("SELECT 1", "57P01")
	}
}

func TestServeSaysWhyItCannotStart(t *testing.T) {
	dir := t.TempDir()
	running := harness.Serve(t, dir, nil)
	for _, test := range []struct {
		args []string
		want string
	}{
		{[]string{"--data", t.TempDir(), "--listen", running.Address()}, "choose another port: --listen"},
		{[]string{"--data", dir, "--listen", "127.0.0.1:0"}, "choose another folder with --data"},
		{[]string{"--data", t.TempDir(), "--listen", "5433"}, "HOST:PORT"},
		{[]string{"--data", t.TempDir(), "--listen", "0.0.0.0:0"}, "XPG_PASSWORD"},
		{[]string{"--password-file", dir + "/missing"}, "cannot read --password-file"},
		{[]string{"--tls-cert", dir + "/missing"}, "--tls-key"},
		{[]string{"--cache", "plenty"}, "such as 512MiB"},
	} {
		_, stderr, err := harness.Xpg(t, append([]string{"serve"}, test.args...)...)
		if err == nil || !strings.Contains(stderr, test.want) {
			t.Errorf("serve %v: got %v and %q, want a failure with %q", test.args, err, stderr, test.want)
		}
	}
}

func TestVersionNamesTheStorageFormat(t *testing.T) {
	stdout, _, err := harness.Xpg(t, "version")
	if err != nil || !strings.HasPrefix(stdout, "xpg ") || !strings.Contains(stdout, "storage format ") {
		t.Errorf("got %q, %v", stdout, err)
	}
}
