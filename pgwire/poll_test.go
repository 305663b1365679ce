package pgwire

import (
	"bufio"
	"net"
	"testing"
)

func TestPollingPausesForASlowClientAndResumes(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	client, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = client.Close() }()
	socket, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = socket.Close() }()
	c := &conn{server: &Server{hasSeveralCores: true}, raw: socket, in: newReader(socket)}
	c.poll()
	if c.poller != (poller{}) {
		t.Errorf("it polled while it was not the only one awake: %+v", c.poller)
	}
	c.server.awake.Store(1)
	for range 100 {
		c.poll()
	}
	if c.poller.misses < 2 || c.poller.misses > 7 {
		t.Errorf("%d of 100 waits polled in vain", c.poller.misses)
	}
	// The peek waits for the first byte, and its small buffer leaves the last in the socket.
	if _, err := client.Write(make([]byte, 64)); err != nil {
		t.Fatal(err)
	}
	if _, err := bufio.NewReaderSize(socket, 16).Peek(1); err != nil {
		t.Fatal(err)
	}
	for range 1000 {
		c.poll()
	}
	if c.poller != (poller{}) {
		t.Errorf("it has not resumed: %+v", c.poller)
	}
}
