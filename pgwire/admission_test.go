package pgwire

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"net"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// failingListener fails its first accepts, as a process without descriptors does.
type failingListener struct {
	net.Listener
	failures int
}

func (l *failingListener) Accept() (net.Conn, error) {
	if l.failures > 0 {
		l.failures--
		return nil, syscall.EMFILE
	}
	return l.Listener.Accept()
}

// crampedServer believes that the process may have 64 descriptors, of which the store holds files.
type crampedServer struct {
	*Server
	t       *testing.T
	address string
	files   atomic.Int64
}

func serveCramped(t *testing.T) *crampedServer {
	s := &crampedServer{Server: newTestServer(t), t: t}
	s.files.Store(12)
	s.countDescriptors = func() descriptors { return descriptors{open: int(s.files.Load()) + len(s.conns), limit: 64} }
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	s.address = listener.Addr().String()
	served := make(chan error, 1)
	go func() { served <- s.Serve(t.Context(), &failingListener{listener, 2}) }()
	t.Cleanup(func() { s.must(<-served) })
	return s
}

func (s *crampedServer) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *crampedServer) connect() (*pgconn.PgConn, error) {
	conn, err := pgconn.Connect(s.t.Context(), "postgres://postgres@"+s.address+"/postgres?sslmode=disable&connect_timeout=20")
	if err == nil {
		s.t.Cleanup(func() { _ = conn.Close(context.Background()) })
	}
	return conn, err
}

func (s *crampedServer) awaitSockets(most int) {
	s.t.Helper()
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		s.mu.Lock()
		sockets := len(s.conns)
		s.mu.Unlock()
		if sockets <= most {
			return
		}
		if time.Since(start) > 20*time.Second {
			s.t.Fatalf("%d sockets are open, want at most %d", sockets, most)
		}
	}
}

func sqlState(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}

func TestIdleSocketsGiveWay(t *testing.T) {
	for name, sent := range map[string][]byte{"silent": nil, "half a packet": hello[:9], "after a TLS request": frame("", "\x04\xd2\x16\x2f")} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := serveCramped(t)
			var oldest net.Conn
			for range 30 {
				socket, err := net.Dial("tcp", s.address)
				s.must(err)
				t.Cleanup(func() { _ = socket.Close() })
				_, err = socket.Write(sent)
				s.must(err)
				if oldest == nil {
					oldest = socket
				}
			}
			conn, err := s.connect()
			s.must(err)
			s.awaitSockets(64/4 + 1)
			s.must(oldest.SetDeadline(time.Now().Add(10 * time.Second)))
			if _, err := io.ReadAll(oldest); err != nil && !errors.Is(err, syscall.ECONNRESET) {
				t.Errorf("the oldest socket was kept: %v", err)
			}

			sleep := conn.Exec(t.Context(), "SELECT pg_sleep(20)")
			ended := make(chan struct{})
			var canceler sync.WaitGroup
			canceler.Go(func() {
				for pause(ended, 20*time.Millisecond) {
					_ = conn.CancelRequest(t.Context())
				}
			})
			if err := sleep.Close(); sqlState(err) != "57014" {
				t.Errorf("a canceled statement gave %v", err)
			}
			close(ended)
			canceler.Wait()

			s.files.Store(56)
			s.awaitSockets(minLogins + 1)
		})
	}
}

func TestSessionsLeaveDescriptors(t *testing.T) {
	s := serveCramped(t)
	// A burst larger than the room for logins must queue, and not be dropped.
	outcomes := make([]error, 40)
	var clients sync.WaitGroup
	for i := range outcomes {
		clients.Go(func() { _, outcomes[i] = s.connect() })
	}
	clients.Wait()
	refusals := slices.DeleteFunc(outcomes, func(err error) bool { return err == nil })
	if admitted, want := 40-len(refusals), 64-12-64/4-minLogins; admitted != want {
		t.Errorf("%d sessions got in, want %d", admitted, want)
	}
	_, err := s.connect()
	if failure, ok := errors.AsType[*pgconn.PgError](err); !ok || failure.Code != "53300" || !strings.Contains(failure.Hint, "ulimit -n") {
		t.Errorf("one more got %v", err)
	}
}

func TestDescriptorsAreCounted(t *testing.T) {
	before := countDescriptors()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	if after := countDescriptors(); after.open <= before.open || after.open >= after.limit {
		t.Errorf("before a socket %+v, and after it %+v", before, after)
	}
}

func TestHeaderAloneAllocatesLittle(t *testing.T) {
	server := newTestServer(t)
	const huge = "\x3f\xff\xff\x00"
	copying := string(hello) + string(frame("Q", "CREATE TEMP TABLE t (a text); COPY t FROM STDIN BINARY\x00"))
	conversations := []string{
		huge, copying + "d" + huge, copying + "f" + huge,
		copying + string(frame("d", "PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01"+huge)),
		copying + string(frame("d", "PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00"+huge)),
	}
	for _, kind := range "QPBFDECHSdcfp" {
		conversations = append(conversations, string(hello)+string(kind)+huge)
	}
	for _, sent := range conversations {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		converse(server, strings.NewReader(sent))
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 16<<20 {
			t.Errorf("%q allocated %d bytes", sent, allocated)
		}
	}
}

// answerTimes has attempts arrive at once, and returns when each is answered.
func answerTimes(th *throttle, start time.Time, attempts ...attempt) []time.Duration {
	times := slices.Repeat([]time.Duration{-1}, len(attempts))
	for elapsed := time.Duration(0); slices.Contains(times, -1); elapsed += 10 * time.Millisecond {
		for i, a := range attempts {
			a.answerBy = start.Add(longestWait)
			if times[i] < 0 && th.takeTurn(a, start.Add(elapsed)) == 0 {
				times[i] = elapsed
			}
		}
	}
	return times
}

func TestThrottle(t *testing.T) {
	const ms = time.Millisecond
	th, now := &throttle{seed: maphash.MakeSeed()}, time.Now()
	here := netip.MustParsePrefix("192.0.2.1/32")
	guess, honest := attempt{claimant: claimant{here, "ann"}, failed: true}, attempt{claimant: claimant{here, "ann"}}

	got := answerTimes(th, now, append(slices.Repeat([]attempt{guess}, 11), honest)...)
	want := []time.Duration{0, 0, 0, 0, 100 * ms, 300 * ms, 700 * ms, 1500 * ms, 2500 * ms, 3500 * ms, longestWait, longestWait}
	if !slices.Equal(got, want) {
		t.Errorf("parallel guesses are answered at %v, want %v", got, want)
	}

	// There are several of each kind, since one may share the guesser's slot.
	now = now.Add(longestWait)
	var otherUsers, otherSources []attempt
	for i := range 4 {
		otherUsers = append(otherUsers, attempt{claimant: claimant{here, fmt.Sprint("user", i)}})
		otherSources = append(otherSources, attempt{claimant: claimant{netip.MustParsePrefix(fmt.Sprintf("198.51.100.%d/32", i)), "ann"}})
	}
	if slices.Min(answerTimes(th, now, otherUsers...)) != 0 || slices.Min(answerTimes(th, now, otherSources...)) != 0 {
		t.Error("guesses slow other clients")
	}

	now = now.Add(2 * failureMemory)
	if got := answerTimes(th, now, guess, guess, honest); slices.Max(got) != 0 {
		t.Errorf("much later, two slips are answered at %v", got)
	}

	var spray []attempt
	for i := range 2 * freeSourceFailures {
		spray = append(spray, attempt{claimant: claimant{here, fmt.Sprint("user", i)}, failed: true})
	}
	if got := answerTimes(th, now, spray...); slices.Max(got) != longestWait {
		t.Errorf("guesses at many users are answered at %v", got)
	}
}
