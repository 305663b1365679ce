package embedding

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/pgwire"
)

// The signatures of the first release. A change that breaks one of these lines breaks its users.
var (
	_ func(string, exec.Options) (*exec.Engine, error)          = exec.Open
	_ func(*exec.Engine) error                                  = (*exec.Engine).Close
	_ func(*exec.Engine, string) error                          = (*exec.Engine).SetPassword
	_ func(*exec.Engine) bool                                   = (*exec.Engine).HasPassword
	_ func(*exec.Engine, context.Context) (exec.Census, error)  = (*exec.Engine).Check
	_ func(*exec.Engine, pgwire.Config) *pgwire.Server          = pgwire.NewServer
	_ func(*pgwire.Server, context.Context, net.Listener) error = (*pgwire.Server).Serve
	_ func(*pgwire.Server, net.Conn)                            = (*pgwire.Server).ServeInProcess
	_ func(*pgwire.Server)                                      = (*pgwire.Server).Close
	_                                                           = pgwire.Config{TLS: &tls.Config{}, RequireTLS: true}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestServeBackUpRestoreAndCheck(t *testing.T) {
	dir, restored := filepath.Join(t.TempDir(), "data"), filepath.Join(t.TempDir(), "restored")
	if nativestore.IsDataFolder(dir) || nativestore.FormatVersion < 1 {
		t.Fatalf("a missing folder is taken for data of format %d", nativestore.FormatVersion)
	}
	backup := serveAndBackUp(t, dir)
	if !nativestore.IsDataFolder(dir) || !nativestore.IsBackup(bytes.NewReader(backup)) {
		t.Fatal("the folder or its backup is not recognized")
	}
	must(t, nativestore.Restore(t.Context(), restored, bytes.NewReader(backup)))
	must(t, nativestore.SyncFolder(filepath.Dir(restored)))

	engine, err := exec.Open(restored, exec.Options{Store: nativestore.Options{NoUpkeep: true}})
	must(t, err)
	defer func() { must(t, engine.Close()) }()
	census, err := engine.Check(t.Context())
	must(t, err)
	if census.Tables != 1 || census.Rows != 2 || census.Documents != 1 || !engine.HasPassword() {
		t.Errorf("restored %+v, with a password: %v", census, engine.HasPassword())
	}
	if name := queryInProcess(t, engine, "SELECT (xpath('/a/text()', doc))[1]::text FROM t WHERE doc IS NOT NULL"); name != "pen" {
		t.Errorf("read %q", name)
	}
}

func serveAndBackUp(t *testing.T, dir string) (backup []byte) {
	log := slog.New(slog.DiscardHandler)
	engine, err := exec.Open(dir, exec.Options{
		Store: nativestore.Options{CacheBytes: int64(nativestore.DefaultCacheBytes), Logger: log}, Log: log, SlowStatement: time.Minute,
	})
	must(t, err)
	defer func() { must(t, engine.Close()) }()
	if _, err := exec.Open(dir, exec.Options{}); !errors.Is(err, nativestore.ErrLocked) {
		t.Fatalf("a second Open: %v", err)
	}
	must(t, engine.SetPassword("secret"))

	server := pgwire.NewServer(engine, pgwire.Config{MaxConnections: 8, LoginTimeout: time.Minute, MaxMessageSize: 1 << 20, Log: log})
	defer server.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error, 1)
	go func() { served <- server.Serve(ctx, listener) }()
	defer func() {
		stop()
		must(t, <-served)
	}()

	conn, err := pgx.Connect(ctx, "postgres://postgres:secret@"+listener.Addr().String()+"/postgres?sslmode=disable")
	must(t, err)
	defer func() { must(t, conn.Close(ctx)) }()
	_, err = conn.Exec(ctx, "CREATE TABLE t (doc xml); INSERT INTO t VALUES ('<a>pen</a>'), (NULL)")
	must(t, err)
	rows, err := conn.Query(ctx, "SELECT xpg_backup()")
	must(t, err)
	parts, err := pgx.CollectRows(rows, pgx.RowTo[[]byte])
	must(t, err)
	return bytes.Join(parts, nil)
}

// queryInProcess speaks the protocol over a pipe, which needs no password.
func queryInProcess(t *testing.T, engine *exec.Engine, sql string) (answer string) {
	server := pgwire.NewServer(engine, pgwire.Config{})
	defer server.Close()
	config, err := pgx.ParseConfig("host=127.0.0.1 user=postgres dbname=postgres sslmode=disable")
	must(t, err)
	config.DialFunc = func(context.Context, string, string) (net.Conn, error) {
		near, far := net.Pipe()
		server.ServeInProcess(far)
		return near, nil
	}
	conn, err := pgx.ConnectConfig(t.Context(), config)
	must(t, err)
	defer func() { must(t, conn.Close(t.Context())) }()
	must(t, conn.QueryRow(t.Context(), sql).Scan(&answer))
	return answer
}
