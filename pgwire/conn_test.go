package pgwire

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"xpg/exec"
	"xpg/nativestore"
)

// script is a socket whose client has sent everything already.
type script struct {
	net.Conn
	in  io.Reader
	out bytes.Buffer
}

func (s *script) Read(p []byte) (int, error)     { return s.in.Read(p) }
func (s *script) Write(p []byte) (int, error)    { return s.out.Write(p) }
func (*script) Close() error                     { return nil }
func (*script) LocalAddr() net.Addr              { return &net.UnixAddr{} }
func (*script) RemoteAddr() net.Addr             { return &net.UnixAddr{} }
func (*script) SetDeadline(time.Time) error      { return nil }
func (*script) SetReadDeadline(time.Time) error  { return nil }
func (*script) SetWriteDeadline(time.Time) error { return nil }

func frame(kind, body string) []byte {
	return append(binary.BigEndian.AppendUint32([]byte(kind), uint32(len(body)+4)), body...)
}

var hello = frame("", "\x00\x03\x00\x00user\x00postgres\x00statement_timeout\x001s\x00\x00")

func newTestServer(t testing.TB) *Server {
	engine, err := exec.Open(t.TempDir(), exec.Options{Store: nativestore.Options{NoSync: true}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = engine.Close() })
	return NewServer(engine, Config{})
}

func converse(server *Server, in io.Reader) string {
	socket := &script{in: in}
	server.ServeInProcess(socket)
	server.running.Wait()
	return socket.out.String()
}

// FuzzMessages holds that no bytes, before login or after, make a connection panic or hang.
func FuzzMessages(f *testing.F) {
	f.Add(false, hello)
	f.Add(false, frame("", "\x04\xd2\x16\x2f"))
	f.Add(false, frame("", "\x04\xd2\x16\x2e12345678"))
	f.Add(true, slices.Concat(frame("Q", "SELECT 1\x00"), frame("F", ""), frame("X", "")))
	for _, oid := range []string{"\x00\x17", "\x00\x8e", "\x06\xa4", "\x03\xef"} {
		f.Add(true, slices.Concat(frame("P", "s\x00SELECT $1\x00\x00\x01\x00\x00"+oid), frame("D", "Ss\x00"),
			frame("B", "p\x00s\x00\x00\x01\x00\x01\x00\x01\x00\x00\x00\x04<a/>\x00\x01\x00\x01"), frame("D", "Pp\x00"),
			frame("E", "p\x00\x00\x00\x00\x01"), frame("C", "Pp\x00"), frame("H", ""), frame("S", "")))
	}
	f.Add(true, slices.Concat(frame("Q", "CREATE TEMP TABLE t (a int, b xml); COPY t FROM STDIN\x00"),
		frame("d", "1\t<a/>\n"), frame("c", ""), frame("f", "why\x00")))
	server := newTestServer(f)
	f.Fuzz(func(t *testing.T, loggedIn bool, data []byte) {
		if loggedIn {
			data = slices.Concat(hello, data)
		}
		replies := converse(server, bytes.NewReader(data))
		if strings.Contains(replies, "\x00CXX000\x00") {
			t.Fatalf("an internal error: %q", replies)
		}
		if loggedIn && completeMessages([]byte(replies)) != len(replies) {
			t.Fatalf("a broken message: %q", replies)
		}
	})
}

type panicking struct{}

func (panicking) Read([]byte) (int, error) { panic("a bug") }

func TestPanicEndsOneConnection(t *testing.T) {
	server := newTestServer(t)
	before := slices.Concat(hello, frame("Q", "CREATE TABLE t (a int PRIMARY KEY)\x00"),
		frame("Q", "COPY t FROM STDIN\x00"), frame("d", "1\n"))
	if replies := converse(server, io.MultiReader(bytes.NewReader(before), panicking{})); !strings.Contains(replies, "CXX000\x00Minternal error: a bug") {
		t.Errorf("the client was told %q", replies)
	}
	after := slices.Concat(hello, frame("Q", "INSERT INTO t VALUES (1)\x00"))
	if replies := converse(server, bytes.NewReader(after)); !strings.Contains(replies, "INSERT 0 1") {
		t.Errorf("the row or its lock outlived the panic: %q", replies)
	}
}
