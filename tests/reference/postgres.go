package reference

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"xpg/tests/harness"
)

// Program returns the path of one of PostgreSQL 15's programs. Without it, the test is skipped, except in CI.
func Program(t testing.TB, name string) string {
	t.Helper()
	// Debian keeps the server's programs off the PATH.
	if path, err := exec.LookPath(filepath.Join("/usr/lib/postgresql/15/bin", name)); err == nil {
		return path
	}
	harness.Need(t, name)
	return name
}

// Start serves a new database with the order of C, the letters of C.UTF-8 and the zone UTC, until the test ends. Each setting is "name=value".
func Start(t testing.TB, settings ...string) harness.Endpoint {
	t.Helper()
	initdb, control := Program(t, "initdb"), Program(t, "pg_ctl")
	// The server's user could not enter a folder of t.TempDir.
	dir, err := os.MkdirTemp("", "xpg-reference-")
	harness.Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	owner := unprivileged(t, dir)
	run := func(program string, args ...string) {
		command := exec.Command(program, append(args, "-D", dir)...)
		command.Dir, command.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
		if output, err := command.CombinedOutput(); err != nil {
			log, _ := os.ReadFile(filepath.Join(dir, "log"))
			t.Fatalf("%s: %v\n%s%s", program, err, output, log)
		}
	}
	run(initdb, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--lc-ctype=C.UTF-8", "--no-sync")
	port := freePort(t)
	options := fmt.Sprintf("-p %d -k %s -c listen_addresses=127.0.0.1 -c timezone=UTC -c fsync=off -c jit=off", port, dir)
	for _, setting := range settings {
		options += " -c " + setting
	}
	run(control, "start", "-w", "-l", filepath.Join(dir, "log"), "-o", options)
	t.Cleanup(func() { run(control, "stop", "-m", "immediate") })
	return harness.Endpoint{Port: port}
}

// unprivileged hands dir to the user postgres if this is root, as whom PostgreSQL does not run.
func unprivileged(t testing.TB, dir string) *syscall.Credential {
	if os.Geteuid() != 0 {
		return nil
	}
	account, err := user.Lookup("postgres")
	harness.Must(t, err)
	uid, _ := strconv.Atoi(account.Uid)
	gid, _ := strconv.Atoi(account.Gid)
	harness.Must(t, os.Chown(dir, uid, gid))
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func freePort(t testing.TB) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	defer func() { harness.Must(t, listener.Close()) }()
	return listener.Addr().(*net.TCPAddr).Port
}
