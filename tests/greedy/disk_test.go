package greedy

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/tests/harness"
)

func TestSpillsStopAtTheReserve(t *testing.T) {
	server := harness.StartWith(t, harness.Options{})
	server.Connect(t).Run(`CREATE TABLE d AS SELECT ('<r>' || repeat('<a><b/></a>', 50000) || '</r>')::xml doc`)
	server.Stop()
	options := exec.Options{Store: nativestore.Options{ReserveBytes: 1 << 60}}
	c := harness.StartWith(t, harness.Options{Dir: server.Dir, Engine: options}).Connect(t)
	c.Run("SET work_mem = '64kB'")
	const rows = " FROM generate_series(1, 50000) i"
	for _, sql := range []string{
		"SELECT i" + rows + " ORDER BY -i",
		"SELECT DISTINCT i" + rows,
		"SELECT lag(i) OVER ()" + rows,
		"DECLARE c CURSOR WITH HOLD FOR SELECT i" + rows,
	} {
		c.WantError(sql, "53100")
	}
	c.Want("SELECT count(*) FROM d", "1")
}

func TestASessionsSpillsShareOneDescriptor(t *testing.T) {
	spillFiles := func() (count int) {
		links, err := filepath.Glob("/proc/self/fd/*")
		if err != nil || len(links) == 0 {
			t.Skip("this system does not list descriptors")
		}
		for _, link := range links {
			if target, _ := os.Readlink(link); strings.Contains(target, "xpg-spill") {
				count++
			}
		}
		return count
	}
	c := login(t, start(t, exec.Options{}))
	c.Run("SET work_mem = '64kB'; BEGIN")
	for i := range 20 {
		c.Run(fmt.Sprintf("DECLARE c%d SCROLL CURSOR FOR SELECT i + %[1]d FROM generate_series(1, 20000) i ORDER BY -i; MOVE 19000 c%[1]d", i))
	}
	if count := spillFiles(); count != 1 {
		t.Errorf("%d files are open", count)
	}
	for i := range 20 {
		c.Want(fmt.Sprintf("FETCH ABSOLUTE 9001 c%d", i), strconv.Itoa(11000+i))
	}
	c.Run("COMMIT")
	if count := spillFiles(); count != 0 {
		t.Errorf("%d files are left", count)
	}
}
