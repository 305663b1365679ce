package memory

import (
	"strings"
	"testing"
	"testing/fstest"

	"xpg/internal/sqlerr"
)

const mebibyte = 1 << 20

func wantRefusal(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || sqlerr.From(err).Code != sqlerr.OutOfMemory || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want a refusal for %q", err, phrase)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSessionsShareThePool(t *testing.T) {
	pool := NewPool(100 * mebibyte)
	first, second := pool.NewSession(80*mebibyte).NewHold(), pool.NewSession(80*mebibyte).NewHold()
	wantRefusal(t, first.Cover(81*mebibyte), "a statement")
	must(t, first.Cover(80*mebibyte))
	wantRefusal(t, second.Cover(21*mebibyte), "all sessions")
	must(t, second.Cover(20*mebibyte))

	small := pool.NewSession(80 * mebibyte).NewHold()
	must(t, small.Cover(allowance))
	wantRefusal(t, small.Cover(allowance+mebibyte), "all sessions")

	must(t, first.Set(mebibyte))
	second.Release()
	small.Release()
	if pool.Used() != mebibyte {
		t.Errorf("%d bytes are held", pool.Used())
	}
}

func TestThoseWhoCanSpillLeaveHalf(t *testing.T) {
	pool := NewPool(1000 * mebibyte)
	var run Account
	run.Open(pool.NewSession(100 * mebibyte))
	hold := run.NewHold()
	if !hold.TryCover(50*mebibyte) || hold.TryCover(51*mebibyte) {
		t.Error("optional memory does not end at half the bound")
	}
	must(t, hold.Cover(100*mebibyte))
	run.Close()
	if pool.Used() != 0 {
		t.Errorf("%d bytes are held", pool.Used())
	}
}

func TestTheTightestControlGroupCounts(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		assumedMachine: {},
		4096:           {"proc/meminfo": "MemTotal:    4 kB\n", "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		500:            {"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/memory.max": "500\n", "sys/fs/cgroup/a/b/memory.max": "900\n"},
		700:            {"proc/self/cgroup": "2:cpu:/x\n1:memory:/x\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "700\n"},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := machineBytes(root); got != want {
			t.Errorf("%v gives %d, want %d", files, got, want)
		}
	}
}
