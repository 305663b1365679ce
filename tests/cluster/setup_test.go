package cluster

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xpg/cmd/xpg/cluster"
	"xpg/cmd/xpg/load"
	"xpg/exec"
	"xpg/nativestore"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

func TestMain(m *testing.M) { harness.Main(m) }

// rig is a cluster, and one server that gets the same files.
type rig struct {
	t              testing.TB
	coordinatorURL string
	sites          []harness.Endpoint
	coordinator    *harness.Conn
	single         *harness.Conn
}

func newRig(t testing.TB, sites ...harness.Endpoint) *rig {
	postgres := reference.Start(t)
	return &rig{t, postgres.URL(), sites, postgres.Connect(t), harness.Start(t).Connect(t)}
}

// threeSites differ in what must not matter: the size of their records, and a password.
func threeSites(t *testing.T) []harness.Endpoint {
	return []harness.Endpoint{
		harness.Start(t).Endpoint,
		harness.StartWith(t, harness.Options{Engine: exec.Options{Store: nativestore.Options{RecordBytes: 256}}}).Endpoint,
		harness.StartWith(t, harness.Options{Password: "it's"}).Endpoint,
	}
}

func (r *rig) siteURLs() (urls []string) {
	for _, site := range r.sites {
		urls = append(urls, site.URL())
	}
	return urls
}

func (r *rig) share(table string, files ...string) ([]cluster.Table, error) {
	return cluster.Load(r.t.Context(), r.coordinatorURL, r.siteURLs(), files, load.Options{Table: table, Messages: io.Discard})
}

// load gives both sides a new table.
func (r *rig) load(table string, files ...string) cluster.Table {
	r.t.Helper()
	shared, err := r.share(table, files...)
	harness.Must(r.t, err)
	whole, err := load.Files(r.t.Context(), r.single.Conn, files, load.Options{Table: table, Views: true, Messages: io.Discard})
	harness.Must(r.t, err)
	if got, want := strings.Join(shared[0].Views, " "), strings.Join(whole[0].Views, " "); got != want {
		r.t.Fatalf("the cluster's views are %s, and one server's %s", got, want)
	}
	return shared[0]
}

func (r *rig) wantSame(sql string) {
	r.t.Helper()
	if got, want := reference.Ask(r.coordinator, sql, true), reference.Ask(r.single, sql, true); got.Text != want.Text || want.Err != nil {
		r.t.Errorf("%s\nthe cluster:\n%.2000s\none server:\n%.2000s", sql, got, want)
	}
}

// wantSameViews compares the names, types and values of all the columns.
func (r *rig) wantSameViews(table cluster.Table) {
	r.t.Helper()
	for _, view := range table.Views {
		columns := r.single.Run("SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute WHERE attnum > 0 AND attrelid = '" + view + "'::regclass")
		r.wantSame("SELECT " + columns + " FROM " + view + " ORDER BY _id")
	}
}

func nodesOf(table, path string) string {
	return "SELECT goid, node FROM xpath_nodes('" + table + "', $path$" + path + "$path$, ARRAY[['n', 'urn:n']]) ORDER BY goid"
}

func writeFile(t testing.TB, folder, name, text string) string {
	path := filepath.Join(folder, name)
	harness.Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func file(t testing.TB, text string) string { return writeFile(t, t.TempDir(), "file.xml", text) }
