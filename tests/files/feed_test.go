package files

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"xpg/tests/harness"
)

func order(id, total int) string {
	return fmt.Sprintf(`<order xmlns="urn:shop" id="%d"><total>%d</total></order>`, id, total)
}

// TestDailyFeedRecipe runs the manual's recipe. In its console block, "$ " begins a command, and the other lines are its output.
func TestDailyFeedRecipe(t *testing.T) {
	s := newShell(t, nil)
	page, err := os.ReadFile("../../docs/feeds.md")
	harness.Must(t, err)
	block := regexp.MustCompile("(?s)```console\n\\$ (.*?)```").FindSubmatch(page)
	for step := range strings.SplitSeq(string(block[1]), "$ ") {
		line, want, _ := strings.Cut(step, "\n")
		command := exec.CommandContext(t.Context(), "sh", "-c", line)
		command.Dir, command.Env = s.dir, append(os.Environ(), "PATH="+filepath.Dir(harness.Binary(t))+":"+os.Getenv("PATH"))
		if got, err := command.CombinedOutput(); err != nil || string(got) != want {
			t.Fatalf("%s: %v\ngot:\n%swant:\n%s", line, err, got, want)
		}
	}
}

func TestKeysIntoAServer(t *testing.T) {
	s := newShell(t, map[string]string{"in/1.xml": order(1, 10), "in/2.xml": order(2, 20)})
	server := harness.Start(t)
	c, load := server.Connect(t), []string{"load", "--url", server.URL(), "--table", "t"}
	feed := append(load[:len(load):len(load)], "--key", "/order/@id", "in")
	want := func(rows string) {
		t.Helper()
		c.Want("SELECT string_agg(id || ':' || xpath_text('//*:total', doc), ' ' ORDER BY id) FROM t", rows)
	}
	// Rows that were loaded with no key are found by it all the same.
	s.want("t: loaded 1 row from 1 file\n", append(load, "in/1.xml")...)
	s.want("t: loaded 1 row from 2 files, 1 row unchanged\n", feed...)
	s.want("t: 2 files already loaded\n", feed...)
	want("1:10 2:20")

	s.write("in/0-correction.xml", order(2, 21))
	s.want("t: loaded 0 rows from 1 file, 1 row replaced, 2 files already loaded\n", feed...)
	s.move("in/2.xml", "in/done/old.xml")
	s.want("t: 3 files already loaded\n", feed...)
	want("1:10 2:21")

	// The first version, sent anew, is a correction too; so is a file that goes back to what it was.
	s.write("in/again.xml", order(2, 20))
	s.want("t: loaded 0 rows from 1 file, 1 row replaced, 3 files already loaded\n", feed...)
	for _, total := range []int{11, 10} {
		s.write("in/1.xml", order(1, total))
		s.want("t: loaded 0 rows from 1 file, 1 row replaced, 3 files already loaded\n", feed...)
		want(fmt.Sprintf("1:%d 2:20", total))
	}

	c.Run("DELETE FROM t WHERE id = 1")
	s.want("t: loaded 1 row from 1 file, 3 files already loaded\n", feed...)
	want("2:20 3:10")

	s.stdin = "<all>" + order(2, 20) + order(4, 1) + order(4, 40) + "</all>"
	said := s.want("t: loaded 1 row from 1 file, 1 row unchanged\n", append(load, "--split", "order", "--key", "@id", "-")...)
	s.wantSaid(said, `1 document gave way to a later one with the same key, such as "4"`)
	want("2:20 3:10 4:40")
}

func TestSpellingsOfAKey(t *testing.T) {
	const text = `<p:a xmlns:p="u" n=" 1 "><id t="x">%d</id><p:id t="y">it's</p:id><v>%d</v></p:a>`
	s := newShell(t, map[string]string{"d/1.xml": fmt.Sprintf(text, 1, 1), "d/2.xml": fmt.Sprintf(text, 1, 2), "d/3.xml": fmt.Sprintf(text, 2, 3)})
	const sql = "SELECT string_agg(xpath_text('//v', doc), ' ' ORDER BY id) AS v FROM d"
	for key, want := range map[string]string{
		"@n": "3", "a/@n": "3", "/p:a/p:id": "3", `id[@t="x"]`: "2 3", `//id[. != "it's"]`: "2 3", "concat(@n, '-', v)": "1 2 3",
	} {
		s.wantCSV("v\n"+want+"\n", sql, "--key", key, "d")
	}
	s.wantCSV("v\n2 3\n", sql, "--key", "@n", "--key", "id[1]", "d")
	s.wantFailure("1.xml: the key id finds 2 nodes", "query", "-c", sql, "--key", "id", "d")
	s.wantFailure("1.xml: the key @m is missing or empty", "query", "-c", sql, "--key", "@m", "d")
	s.wantFailure("--key a[ is not an XPath expression", "query", "-c", sql, "--key", "a[", "d")
}

func TestRejects(t *testing.T) {
	for name, key := range map[string][]string{"no key": nil, "key": {"--key", "@id"}} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t, map[string]string{
				"t/1.xml": order(1, 10), "t/2.xml": "<order", "t/3.xml": order(3, -1), "t/4.xml": order(4, 40), "t/5.zip": "PK\x03\x04 cut short",
			})
			s.want("CREATE TABLE\n", "query", "-c", "CREATE TABLE t (id serial PRIMARY KEY, name text, doc xml CHECK (xpath_text('//*:total', doc)::int > 0))")
			load := append([]string{"load", "--rejects", "bad", "t"}, key...)
			s.want("t: loaded 2 rows from 2 files, 3 files skipped\n", load...)
			s.want("t: 2 files already loaded, 3 files skipped\n", load...)
			s.wantCSV("name,why\n2.xml,line 1\n3.xml,check\n5.zip,zip\n", "SELECT name, substring(reason FROM 'line 1|check|zip') AS why FROM bad ORDER BY 1")

			s.write("t/2.xml", order(2, 20))
			s.want("t: loaded 1 row from 1 file, 2 files already loaded, 2 files skipped\n", load...)
			s.wantCSV("name\n3.xml\n5.zip\n", "SELECT name FROM bad ORDER BY 1")
			s.want("t: 1 file skipped\n", append([]string{"load", "--rejects", "bad", "--table", "t", "t/3.xml"}, key...)...)
			s.wantCSV("id\n4\n", "INSERT INTO t (name) VALUES ('by hand') RETURNING id")
		})
	}
}

func TestABadVersionKeepsTheGoodOne(t *testing.T) {
	s := newShell(t, map[string]string{"t/1.xml": order(1, 10), "t/2.xml": order(2, 20)})
	s.want("CREATE TABLE\n", "query", "-c", "CREATE TABLE t (id bigint PRIMARY KEY, name text, doc xml CHECK (xpath_text('//*:total', doc)::int > 0))")
	s.want("t: loaded 2 rows from 2 files\n", "load", "--once", "t")
	s.write("t/1.xml", order(1, -100))
	s.write("t/2.xml", order(2, 200))
	s.wantFailure("1.xml: ", "load", "--once", "t")
	s.want("t: loaded 1 row from 1 file, 1 file skipped\n", "load", "--once", "--skip-bad", "t")
	s.wantCSV("sum\n210\n", "SELECT sum(xpath_text('//*:total', doc)::int) FROM t")
}

func TestLoadsAtOnce(t *testing.T) {
	s := newShell(t, map[string]string{"a.xml": "<r>" + strings.Repeat("<i>1</i>", 3000) + "</r>"})
	for _, where := range [][]string{{"--data", "store"}, {"--url", harness.Start(t).URL()}} {
		var loads sync.WaitGroup
		for range 3 {
			loads.Go(func() {
				said := s.want("a: loaded 3000 rows from 1 file\n  views: a_i\n", append([]string{"load", "--split", "i", "--views", "a.xml"}, where...)...)
				if said != "" {
					s.wantSaid(said, "waiting for another load")
				}
			})
		}
		loads.Wait()
		s.wantCSV("sum,max\n9000,9000\n", "SELECT sum(value), max(_row) FROM a_i", where...)
	}
}

func TestSequencesFollowALoad(t *testing.T) {
	s := newShell(t, map[string]string{"a.xml": "<a/><a/>"})
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run(`CREATE SEQUENCE "it's"`)
	for _, id := range []string{"bigserial", "int GENERATED ALWAYS AS IDENTITY", `bigint DEFAULT nextval('"it''s"')`} {
		c.Run("DROP TABLE IF EXISTS a; CREATE TABLE a (id " + id + " PRIMARY KEY, name text, doc xml)")
		c.Run("INSERT INTO a (name) VALUES ('kept'), ('deleted'); DELETE FROM a WHERE name = 'deleted'")
		s.want("a: loaded 2 rows from 1 file\n", "load", "--url", server.URL(), "a.xml")
		c.Run("INSERT INTO a (name) VALUES ('later')")
		c.Want("SELECT array_agg(id ORDER BY id) FROM a", "{1,3,4,5}")
	}
}

func TestARoleThatMayOnlyInsert(t *testing.T) {
	s := newShell(t, map[string]string{"a.xml": order(1, 10)})
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE ROLE feeder LOGIN PASSWORD 'pw'; CREATE TABLE a (id bigint PRIMARY KEY, name text, doc xml); GRANT SELECT, INSERT ON a TO feeder")
	url := server.URLFor("feeder", "pw")
	s.want("a: loaded 1 row from 1 file\n", "load", "--url", url, "a.xml")

	c.Run("GRANT UPDATE ON a TO feeder")
	s.wantSaid(s.want("a: loaded 0 rows from 1 file, 1 row unchanged\n", "load", "--url", url, "--key", "@id", "a.xml"), "may not use the list of loaded files")
}

func TestTheLedgerIsInABackup(t *testing.T) {
	s := newShell(t, map[string]string{"d/a.xml": "<a>1</a>", "d/b.xml": "<a>2</a>"})
	s.want("d: loaded 2 rows from 2 files\n", "load", "d")
	for _, args := range [][]string{{"backup", "all.backup"}, {"restore", "--data", "store", "all.backup"}} {
		_, _, err := s.try(args...)
		harness.Must(t, err)
	}
	// One file takes the other's name, and a new one takes its own.
	s.move("d/a.xml", "d/b.xml")
	s.write("d/a.xml", "<a>3</a>")
	s.write("d/copy.xml", "<a>3</a>")
	s.wantTexts("d", "1 2 3 3")
}

func TestFilesThatArePackedAway(t *testing.T) {
	s := newShell(t, map[string]string{"d/a.xml": "<a>1</a>", "d/b.xml": "<a>2</a>"})
	s.wantTexts("d", "1 2")
	s.move("d", "gone")
	s.write("d/done/a.xml.gz", gzipped("<a>1</a>"))
	s.write("d/done/all.zip", zipped(t, "b.xml", "<a>2</a>", "c.xml", "<a>3</a>"))
	s.wantTexts("d", "1 2 3")
}

func TestADumpIsReplacedWhole(t *testing.T) {
	s := newShell(t, nil)
	load := func(value, want string) {
		t.Helper()
		s.write("d.xml", "<r>"+strings.Repeat("<i>"+value+"</i>", 10_001)+"</r>")
		s.wantCSV("sum\n"+want+"\n", "SELECT sum(value) FROM d_i", "--data", "store", "--split", "i", "d.xml")
	}
	load("1", "10001")
	load("2", "20002")
	s.want("INSERT 0 1\n", "query", "--data", "store", "-c", "INSERT INTO d VALUES (0, NULL, '<i>5</i>')")
	load("3", "30008")
}
