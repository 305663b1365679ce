package faults

import (
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/nativestore/fault"
	"xpg/tests/harness"
)

var (
	seed = flag.Uint64("seed", 1, "the seed of the random run")
	goal = flag.Int("faults", 12, "the random run goes on until it has had so many faults, and as many kills")
)

// client owns some rows, so that its model is its own although all clients share records and commits.
type client struct {
	author
	shelf shelf
	// digests has the shelf's digest after each number of commits.
	digests []string
	// unanswered is the shelf after a commit that was sent and not acknowledged, if there is one.
	unanswered shelf
}

func (c *client) acknowledge(after shelf) {
	c.shelf, c.digests = after, append(c.digests, after.digest())
}

// work runs random statements until one fails, and returns the failure.
func (c *client) work(t *testing.T, conn *harness.Conn, progress chan<- struct{}) error {
	for {
		switch choice := c.IntN(40); {
		case choice == 0:
			if _, err := conn.Try("VACUUM"); err != nil {
				return err
			}
		case choice < 12:
			sql, want := c.question(c.shelf)
			got, err := conn.Try(sql)
			if err != nil {
				return err
			} else if got != want {
				t.Errorf("%s\ngot %s, want %s", sql, got, want)
			}
		default:
			sql, after := c.transaction(c.shelf)
			if _, err := conn.Try(sql); err != nil {
				c.unanswered = after
				return err
			}
			c.acknowledge(after)
		}
		select {
		case progress <- struct{}{}:
		default:
		}
	}
}

// stored returns how many of the client's commits a server has, after making sure that it has just those.
func (c *client) stored(t *testing.T, conn *harness.Conn) (commits int) {
	t.Helper()
	count, digest, _ := strings.Cut(conn.Run(fmt.Sprintf(digestQuery, c.client)), "|")
	commits, _ = strconv.Atoi(count)
	known := c.digests
	if c.unanswered != nil {
		known = append(slices.Clip(known), c.unanswered.digest())
	}
	if commits >= len(known) || known[commits] != digest {
		t.Fatalf("client %d has documents that differ from those after its commit %d", c.client, commits)
	}
	return commits
}

func (c *client) requireAllAcknowledged(t *testing.T, conn *harness.Conn) (commits int) {
	t.Helper()
	commits = c.stored(t, conn)
	if acknowledged := len(c.digests) - 1; commits < acknowledged {
		t.Fatalf("client %d was told of %d commits, and the store has %d", c.client, acknowledged, commits)
	}
	return commits
}

// run is one data folder through many lives of its server.
type run struct {
	*rand.Rand
	dir     string
	clients []*client
	// tally counts what has happened.
	tally         map[string]int
	faults, kills int
}

func TestRandomFaults(t *testing.T) {
	r := &run{Rand: rand.New(rand.NewPCG(*seed, 0)), tally: map[string]int{}}
	setup := harness.Start(t)
	setup.Connect(t).Run(`CREATE TABLE shelves (client int, id int, doc xml, PRIMARY KEY (client, id));
		CREATE INDEX ON shelves USING words (doc);
		CREATE TABLE progress (client int PRIMARY KEY, commits int); INSERT INTO progress VALUES (0, 0), (1, 0)`)
	setup.Stop()
	r.dir = setup.Dir
	for number := range 2 {
		c := &client{author: author{Rand: rand.New(rand.NewPCG(*seed, uint64(1+number))), client: number}}
		c.acknowledge(shelf{})
		r.clients = append(r.clients, c)
	}
	for life := 0; r.faults < *goal || r.kills < *goal; life++ {
		if !t.Run(strconv.Itoa(life), r.oneLife) {
			t.Fatalf("the seed is %d", *seed)
		}
	}
	t.Run("the end", func(t *testing.T) { r.settle(t, harness.StartWith(t, harness.Options{Dir: r.dir}).Connect(t)) })
	for _, kind := range faultKinds {
		if r.tally[string(kind)] == 0 {
			t.Errorf("there was no %s", kind)
		}
	}
	t.Logf("%d faults, %d kills, %d commits", r.faults, r.kills, len(r.clients[0].digests)+len(r.clients[1].digests)-2)
	for _, event := range slices.Sorted(maps.Keys(r.tally)) {
		t.Logf("%6d %s", r.tally[event], event)
	}
}

// settle learns what became of the commits that had no answer.
func (r *run) settle(t *testing.T, conn *harness.Conn) {
	for _, c := range r.clients {
		if c.requireAllAcknowledged(t, conn) == len(c.digests) {
			c.acknowledge(c.unanswered)
		}
		c.unanswered = nil
	}
}

// oneLife starts the server, has the clients work, and ends it with a fault, a kill or a clean stop.
func (r *run) oneLife(t *testing.T) {
	plan := &serverPlan{
		Dir: r.dir, NoSync: r.IntN(2) == 0,
		CacheBytes:  []int64{1, 50 << 10, 64 << 20}[r.IntN(3)],
		RecordBytes: []int{256, 2048, 0}[r.IntN(3)],
	}
	if r.IntN(4) > 0 {
		plan.Disk.Fault, plan.Disk.WritesAhead = faultKinds[r.faults%len(faultKinds)], 1+r.IntN(30)
	}
	s := startServer(t, plan)
	observer := s.Connect(t)
	r.settle(t, observer)

	progress, failures := make(chan struct{}), make([]error, len(r.clients))
	var working sync.WaitGroup
	for i, c := range r.clients {
		conn := s.Connect(t)
		working.Go(func() { failures[i] = c.work(t, conn, progress) })
	}
	idle := make(chan struct{})
	go func() {
		working.Wait()
		close(idle)
	}()
	r.letWork(plan.Disk.Fault, s, progress, idle)
	if isClosed(idle) && isClosed(s.injected) && !isClosed(s.ended) {
		// The disk works again, but a hole may lie in its logs. Reading goes on.
		observer.WantError("INSERT INTO progress VALUES (-1, 0)", "58030")
		for _, c := range r.clients {
			c.requireAllAcknowledged(t, observer)
		}
	}

	ending := syscall.SIGKILL
	if r.IntN(6) == 0 {
		ending = syscall.SIGTERM
	} else {
		r.kills++
	}
	if isClosed(s.ended) {
		t.Fatalf("the server ended by itself: %v\n%s", s.exit, &s.log)
	}
	exit := s.end(ending)
	<-idle
	stopsWrites := isClosed(s.injected) && plan.Disk.Fault != lostWrite
	if ending == syscall.SIGTERM && (exit != nil) != stopsWrites {
		t.Errorf("the server stopped with %v\n%s", exit, &s.log)
	}
	for _, err := range failures {
		// No code means that the connection broke, and 57P01 that the server is stopping.
		if code := harness.Code(err); code != "" && code != "57P01" && (code != "58030" || !stopsWrites) {
			t.Errorf("a client got %v\n%s", err, &s.log)
		}
	}
	r.afterLife(t, plan.Disk.Fault, s)
}

// letWork returns when it is time to end the server.
func (r *run) letWork(kind faultKind, s *server, progress, idle <-chan struct{}) {
	steps, pause := r.IntN(40), time.Duration(r.IntN(3000))*time.Microsecond
	if kind != noFault {
		select {
		case <-s.injected:
			steps /= 8
		case <-idle:
		}
	}
	if kind != noFault && kind != lostWrite {
		<-idle
		<-time.After(pause)
		return
	}
	for range steps {
		select {
		case <-progress:
		case <-idle:
		}
	}
	time.Sleep(pause)
}

func (r *run) afterLife(t *testing.T, kind faultKind, s *server) {
	if isClosed(s.injected) {
		r.faults++
		r.tally[string(kind)]++
	}
	switch {
	case kind == failedLogSync && r.IntN(3) > 0:
		cutPower(t, r.Rand, r.dir, s.unwritten)
	case kind == lostWrite:
		// Nothing can bring back what the disk lost, so a copy suffers it.
		dir := r.copyFolder(t)
		cutPower(t, r.Rand, dir, s.unwritten)
		r.tally["after a lost write: "+r.requireNoSilentLoss(t, dir)]++
	case kind == noFault:
		dir := r.copyFolder(t)
		t.Log(damageOneFile(t, r.Rand, dir))
		r.tally["after damage to a file: "+r.requireNoSilentLoss(t, dir)]++
	default:
		// A check replays the logs, so the next server would never meet them if it ran here.
		harness.StartWith(t, harness.Options{Dir: r.copyFolder(t)}).Stop()
	}
}

func (r *run) copyFolder(t *testing.T) string {
	dir := filepath.Join(t.TempDir(), "copy")
	harness.Must(t, os.CopyFS(dir, os.DirFS(r.dir)))
	return dir
}

var quiet = slog.New(slog.DiscardHandler)

// requireNoSilentLoss holds that a damaged folder has everything or says that it has not, and returns which.
func (r *run) requireNoSilentLoss(t *testing.T, dir string) (outcome string) {
	before := harness.Fingerprint(t, dir)
	engine, err := exec.Open(dir, exec.Options{Store: nativestore.Options{NoUpkeep: true, NoSync: true, Logger: quiet}})
	if err != nil {
		if errors.Is(err, fault.ErrBehind) && !maps.Equal(before, harness.Fingerprint(t, dir)) {
			t.Errorf("the folder was changed, and then refused: %v", err)
		}
		return "refused, and " + r.salvage(t, dir)
	}
	_, found := engine.Check(t.Context())
	harness.Must(t, engine.Close())
	if found != nil {
		return "found by the check, and " + r.salvage(t, dir)
	}
	conn := harness.StartWith(t, harness.Options{Dir: dir, NoCheck: true}).Connect(t)
	for _, c := range r.clients {
		c.requireAllAcknowledged(t, conn)
	}
	return "nothing was lost"
}

// salvage holds that a salvaged folder is sound, has a state that there once was, and owns up to any loss.
func (r *run) salvage(t *testing.T, damaged string) (outcome string) {
	dir := t.TempDir()
	taken, err := nativestore.Salvage(t.Context(), damaged, dir, nativestore.SalvageOptions{Logger: quiet})
	if errors.Is(err, nativestore.ErrNoWholeCommit) {
		return "no whole commit was left"
	}
	harness.Must(t, err)
	conn := harness.StartWith(t, harness.Options{Dir: dir}).Connect(t)
	if taken.WritesLost == 0 {
		for _, c := range r.clients {
			c.requireAllAcknowledged(t, conn)
		}
		return "all was salvaged"
	}
	if conn.Run("SELECT to_regclass('progress') IS NOT NULL") == "t" {
		for _, c := range r.clients {
			c.stored(t, conn)
		}
	}
	return "an earlier state was salvaged"
}
