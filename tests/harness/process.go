package harness

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"testing"
)

// binaryDir is made by Main.
var binaryDir string

// Main is the TestMain of a package that calls Binary. It removes the binary afterwards.
func Main(m *testing.M) {
	var err error
	if binaryDir, err = os.MkdirTemp("", "xpg-test-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(binaryDir) }()
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	path := filepath.Join(binaryDir, "xpg")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "xpg/cmd/xpg").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
})

// Binary returns the path of the xpg command, which it builds once.
func Binary(t testing.TB) string {
	t.Helper()
	if binaryDir == "" {
		t.Fatal("the package's TestMain must call harness.Main")
	}
	path, err := build()
	Must(t, err)
	return path
}

// Xpg runs the command to its end, and returns what it printed.
func Xpg(t testing.TB, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	var out, messages bytes.Buffer
	command := exec.CommandContext(t.Context(), Binary(t), args...)
	command.Stdout, command.Stderr = &out, &messages
	err = command.Run()
	return out.String(), messages.String(), err
}

// Need skips a test if a program is missing, except in CI, where it fails.
func Need(t testing.TB, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("%s is not installed", program)
	}
}

// Process is "xpg serve" as a process of its own.
type Process struct {
	Endpoint
	// Banner is what the server printed, up to its psql command.
	Banner string

	command *exec.Cmd
	log     bytes.Buffer
	done    chan struct{}
	exit    error
}

var psqlCommand = regexp.MustCompile(`psql .*-p (\d+)`)

// Serve runs "xpg serve" on a folder and a free port, with more environment
// variables and arguments, and waits until it listens.
func Serve(t testing.TB, dir string, environment []string, args ...string) *Process {
	t.Helper()
	p := &Process{done: make(chan struct{})}
	p.command = exec.Command(Binary(t), append([]string{"serve", "--data", dir, "--listen", "127.0.0.1:0"}, args...)...)
	p.command.Env, p.command.Stderr = append(os.Environ(), environment...), &p.log
	stdout, err := p.command.StdoutPipe()
	Must(t, err)
	Must(t, p.command.Start())
	for lines := bufio.NewScanner(stdout); p.Port == 0 && lines.Scan(); {
		p.Banner += lines.Text() + "\n"
		if match := psqlCommand.FindStringSubmatch(lines.Text()); match != nil {
			p.Port, _ = strconv.Atoi(match[1])
		}
	}
	go func() {
		_, _ = io.Copy(io.Discard, stdout)
		p.exit = p.command.Wait()
		close(p.done)
	}()
	t.Cleanup(func() { _ = p.Signal(os.Kill) })
	if p.Port == 0 {
		t.Fatalf("xpg serve ended without listening: %v\n%s", p.Wait(), p.Log())
	}
	return p
}

// ID is the process's id.
func (p *Process) ID() int { return p.command.Process.Pid }

// Signal sends a signal, and waits for the process to end.
func (p *Process) Signal(signal os.Signal) error {
	_ = p.command.Process.Signal(signal) // it may have ended
	return p.Wait()
}

// Wait waits for the process to end, and returns nil if its status was 0.
func (p *Process) Wait() error {
	<-p.done
	return p.exit
}

// Log waits for the process to end, and returns its standard error.
func (p *Process) Log() string {
	<-p.done
	return p.log.String()
}
