package cluster

import (
	"io"
	"net"
	"os"
	"strings"
	"testing"

	"xpg/cmd/xpg/cluster"
	"xpg/tests/harness"
)

func (r *rig) drop(table string) {
	r.t.Helper()
	harness.Must(r.t, cluster.Drop(r.t.Context(), r.coordinatorURL, nil, table))
}

func (r *rig) wantFailure(phrase, table string, files ...string) {
	r.t.Helper()
	if _, err := r.share(table, files...); err == nil || !strings.Contains(err.Error(), phrase) {
		r.t.Errorf("got %v, want an error with %q", err, phrase)
	}
}

// wantLoads checks how many loads have left something, on the coordinator and on each site.
func (r *rig) wantLoads(count string) {
	r.t.Helper()
	const query = "SELECT count(*) FROM pg_namespace WHERE nspname ~ '^xpg_[0-9a-f]{16}_'"
	r.coordinator.Want(query, count)
	for _, site := range r.sites {
		site.Connect(r.t).Want(query, count)
	}
}

// cutAfter relays to a site, and breaks each connection once it has sent some bytes.
func cutAfter(t *testing.T, site harness.Endpoint, size int64) harness.Endpoint {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	relay := func(to, from net.Conn) {
		_, _ = io.CopyN(to, from, size)
		_, _ = to.Close(), from.Close()
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("tcp", site.Address()); err == nil {
				go relay(far, near)
				go relay(near, far)
			}
		}
	}()
	return harness.Endpoint{Port: listener.Addr().(*net.TCPAddr).Port}
}

func TestLoadingAgain(t *testing.T) {
	r := newRig(t, threeSites(t)...)
	first, second := file(t, "<r><i>1</i><i>2</i><i>3</i></r>"), file(t, "<r><i>10</i><i>20</i><i>30</i><i>40</i></r>")
	r.wantFailure("line 1", "t", first, file(t, "<r><i></r>"))
	r.wantLoads("0")

	r.load("t", first)
	r.coordinator.Run("CREATE VIEW total AS SELECT sum(value) FROM t_i")
	_, err := r.share("t", second)
	harness.Must(t, err)
	r.coordinator.Want("TABLE total", "100")
	r.wantLoads("1")

	// Each of these fails late, and must leave the table as it was.
	r.wantFailure("depend", "t", file(t, "<r><i>x</i><i>y</i></r>"))
	repeated := *r
	repeated.sites = append(r.sites[:2:2], r.sites[0])
	repeated.wantFailure("same server", "t", first)
	cut := *r
	cut.sites = []harness.Endpoint{r.sites[0], cutAfter(t, r.sites[1], 100_000), r.sites[2]}
	cut.wantFailure("site 2", "t", file(t, "<r>"+strings.Repeat("<i>1</i>", 200_000)+"</r>"))
	r.sites[2].Connect(t).Run("CREATE TABLE mine (a int); INSERT INTO mine VALUES (1)")
	r.wantFailure("is not a cluster's share", "mine", first)
	r.sites[2].Connect(t).Want("TABLE mine", "1")
	r.coordinator.Want("TABLE total", "100")
	r.wantLoads("1")

	fewer := *r
	fewer.sites = r.sites[1:]
	_, err = fewer.share("t", first)
	harness.Must(t, err)
	r.coordinator.Want("TABLE total", "6")
	r.sites[0].Connect(t).WantError("TABLE t", "42P01")

	r.coordinator.Run("DROP VIEW total")
	r.drop("t")
	r.wantLoads("0")
	r.coordinator.WantError("TABLE t_i", "42P01")
	r.coordinator.Want("SELECT count(*) FROM pg_foreign_server", "0")
	r.sites[1].Connect(t).WantError("TABLE t", "42P01")
}

func TestCommandsAndAKilledSite(t *testing.T) {
	folder := t.TempDir()
	victim := harness.Serve(t, folder, nil)
	r := newRig(t, harness.Serve(t, t.TempDir(), nil).Endpoint, victim.Endpoint, harness.Serve(t, t.TempDir(), nil).Endpoint)
	var siteFlags []string
	for _, url := range r.siteURLs() {
		siteFlags = append(siteFlags, "--site", url)
	}
	run := func(command string, succeeds bool, phrase string, args ...string) {
		t.Helper()
		out, messages, err := harness.Xpg(t, append([]string{"cluster", command, "--coordinator", r.coordinatorURL}, args...)...)
		if (err == nil) != succeeds || !strings.Contains(out+messages, phrase) {
			t.Fatalf("cluster %s: %v, want %q in:\n%s%s", command, err, phrase, out, messages)
		}
	}
	run("status", true, "no tables")
	run("load", true, "shop_customer", append(siteFlags, "../../examples/shop.xml")...)
	run("status", true, victim.Address()+"  up")
	r.coordinator.WantExamples("../../docs/scaling.md")
	r.coordinator.WantError("DELETE FROM shop_line", "55000")

	_ = victim.Signal(os.Kill)
	for _, sql := range []string{"SELECT count(*) FROM shop_line", "SELECT count(*) FROM xpath_nodes('shop', '//line')"} {
		if answer, err := r.coordinator.Try(sql); err == nil {
			t.Errorf("%s gave %s with a site down", sql, answer)
		}
	}
	run("status", false, victim.Address()+"  down")
	run("load", false, victim.Address(), append(siteFlags, "../../examples/shop.xml")...)

	harness.Serve(t, folder, nil, "--listen", victim.Address())
	r.coordinator.Want("SELECT count(*) FROM xpath_nodes('shop', '//line')", "7")
	run("drop", true, "dropped", "--table", "shop")
	run("drop", false, "has no table", "--table", "shop")
	r.wantLoads("0")
}

// TestAnyForeignTable uses xpg as postgres_fdw uses any server.
func TestAnyForeignTable(t *testing.T) {
	site := harness.Start(t)
	remote, c := site.Connect(t), newRig(t).coordinator
	remote.Run(`CREATE TABLE a (id int PRIMARY KEY, label varchar(9) NOT NULL, price numeric(6, 2), tags text[], doc xml);
		INSERT INTO a SELECT n, 'a' || n, n / 4.0, ARRAY['x'], xmlelement(name n, n) FROM generate_series(1, 500) n;
		CREATE VIEW b AS SELECT id, x.n FROM a, XMLTABLE('/n' PASSING doc COLUMNS n int PATH '.') x;
		CREATE VIEW endless AS SELECT n FROM generate_series(1, 1000000000000) n`)
	host, port, _ := strings.Cut(site.Address(), ":")
	c.Run(`CREATE EXTENSION postgres_fdw;
		CREATE SERVER s FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '` + host + `', port '` + port + `', dbname 'postgres', use_remote_estimate 'true');
		CREATE USER MAPPING FOR postgres SERVER s OPTIONS (user 'postgres');
		IMPORT FOREIGN SCHEMA public FROM SERVER s INTO public`)
	c.Want("SELECT * FROM a WHERE id = 6", "6|a6|1.50|{x}|<n>6</n>")
	c.Want("SELECT format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attrelid = 'a'::regclass AND attname = 'label'", "character varying(9)|t")
	const joined = "SELECT count(*), sum(price) FROM a JOIN b USING (id) WHERE n < 5"
	c.Want(joined, "4|2.50")
	c.WantPlan(joined, "Aggregate on ((a) INNER JOIN (b))")
	c.Want("SELECT label FROM (VALUES (3), (4)) v(id) JOIN a USING (id) ORDER BY 1", "a3", "a4")
	c.Want("SELECT n FROM endless WHERE n + random() > 0 LIMIT 2", "1", "2")
	c.Run("ANALYZE a")

	c.Want("INSERT INTO a VALUES (501, 'new', 1, NULL, '<n>501</n>') RETURNING id", "501")
	c.Want("UPDATE a SET price = price + 1 WHERE id > 499", "UPDATE 2")
	c.Want("UPDATE a SET label = 'local' WHERE id = 1 AND random() < 2", "UPDATE 1")
	c.Want("DELETE FROM a WHERE id = 2 AND random() < 2", "DELETE 1")
	c.Run("BEGIN; DELETE FROM a WHERE id = 3; SAVEPOINT p; DELETE FROM a; ROLLBACK TO p; COMMIT")
	c.WantError("INSERT INTO a VALUES (4, 'again')", "23505")
	remote.Want("SELECT id, label, price FROM a WHERE id NOT BETWEEN 4 AND 499 ORDER BY id", "1|local|0.25", "500|a500|126.00", "501|new|2.00")
}
