package protocol

import (
	"net"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5"

	"xpg/pgwire"
	"xpg/tests/harness"
)

func TestAUnixSocket(t *testing.T) {
	t.Parallel()
	server, dir := harness.StartWith(t, harness.Options{Password: "secret"}), t.TempDir()
	killed, err := pgwire.ListenUnix(dir, server.Port)
	harness.Must(t, err)
	if _, err := pgwire.ListenUnix(dir, server.Port); err == nil {
		t.Fatal("a socket in use was taken over")
	}
	killed.(*net.UnixListener).SetUnlinkOnClose(false)
	harness.Must(t, killed.Close())

	listener, err := pgwire.ListenUnix(dir, server.Port)
	harness.Must(t, err)
	served := make(chan error)
	go func() {
		served <- pgwire.NewServer(server.Engine, pgwire.Config{RequireTLS: true}).Serve(t.Context(), listener)
	}()
	t.Cleanup(func() {
		harness.Must(t, <-served)
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("%s is left", filepath.Join(dir, left[0].Name()))
		}
	})
	address := "user=postgres host=" + dir + " port=" + strconv.Itoa(server.Port)
	if _, err := pgx.Connect(t.Context(), address+" password=wrong"); harness.Code(err) != "28P01" {
		t.Errorf("a wrong password gave %v", err)
	}
	harness.Connect(t, address+" password=secret").Want("SELECT client_addr, client_port FROM pg_stat_activity WHERE pid = pg_backend_pid()", "NULL|-1")
}
