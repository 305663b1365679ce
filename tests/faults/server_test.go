package faults

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	osexec "os/exec"
	"os/signal"
	"syscall"
	"testing"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/pgwire"
	"xpg/tests/harness"
)

// serverVariable turns the test binary into a server, since only Go code can set a seam.
const serverVariable = "XPG_FAULTY_SERVER"

func TestMain(m *testing.M) {
	plan := os.Getenv(serverVariable)
	if plan == "" {
		harness.Main(m)
		return
	}
	if err := serve(plan); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// serverPlan tells a server how to run.
type serverPlan struct {
	Dir         string
	CacheBytes  int64
	RecordBytes int
	NoSync      bool
	Disk        faultyDisk
}

// serve prints its port, and later what its disk did, each as a line of JSON.
func serve(encoded string) error {
	var plan serverPlan
	if err := json.Unmarshal([]byte(encoded), &plan); err != nil {
		return err
	}
	engine, err := exec.Open(plan.Dir, exec.Options{Store: nativestore.Options{
		CacheBytes: plan.CacheBytes, RecordBytes: plan.RecordBytes, NoSync: plan.NoSync, Seam: plan.Disk.write,
		ReserveBytes: 4 << 20, // this keeps the value log's files small, so that many begin and end
	}})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	plan.Disk.armed.Store(true)
	fmt.Println(listener.Addr().(*net.TCPAddr).Port)
	return errors.Join(pgwire.NewServer(engine, pgwire.Config{}).Serve(ctx, listener), engine.Close())
}

// server is a process that runs serve.
type server struct {
	harness.Endpoint
	// injected is closed once the fault has happened, and unwritten then has the bytes that the disk lacks.
	injected  chan struct{}
	unwritten []fileRange

	command *osexec.Cmd
	log     bytes.Buffer
	ended   chan struct{}
	exit    error
}

func startServer(t *testing.T, plan *serverPlan) *server {
	t.Helper()
	encoded, err := json.Marshal(plan)
	harness.Must(t, err)
	s := &server{command: osexec.Command(os.Args[0]), injected: make(chan struct{}), ended: make(chan struct{})}
	s.command.Env, s.command.Stderr = append(os.Environ(), serverVariable+"="+string(encoded)), &s.log
	stdout, err := s.command.StdoutPipe()
	harness.Must(t, err)
	harness.Must(t, s.command.Start())
	lines := json.NewDecoder(bufio.NewReader(stdout))
	startErr := lines.Decode(&s.Port)
	go func() {
		if lines.Decode(&s.unwritten) == nil {
			close(s.injected)
		}
		s.exit = s.command.Wait()
		close(s.ended)
	}()
	t.Cleanup(func() { _ = s.end(syscall.SIGKILL) })
	if startErr != nil {
		t.Fatalf("the server did not start: %v\n%s", s.end(syscall.SIGKILL), &s.log)
	}
	return s
}

func (s *server) end(with syscall.Signal) error {
	_ = s.command.Process.Signal(with) // it may have ended
	<-s.ended
	return s.exit
}

func isClosed(channel <-chan struct{}) bool {
	select {
	case <-channel:
		return true
	default:
		return false
	}
}
