package catalogs

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

// withShop fills a new server with a schema that has one of everything.
func withShop(t *testing.T, server harness.Endpoint) harness.Endpoint {
	t.Helper()
	schema, err := os.ReadFile("testdata/shop.sql")
	harness.Must(t, err)
	server.Connect(t).Run("CREATE ROLE reader; " + string(schema))
	return server
}

// run returns the output of one of PostgreSQL's clients, which must succeed. program may be a whole path.
func run(t *testing.T, server harness.Endpoint, input, program string, args ...string) string {
	t.Helper()
	if !filepath.IsAbs(program) {
		program = reference.Program(t, program)
	}
	command := exec.Command(program, args...)
	command.Env = append(os.Environ(), "PGHOST=127.0.0.1", "PGPORT="+strconv.Itoa(server.Port), "PGUSER=postgres", "PGCLIENTENCODING=UTF8")
	var problems strings.Builder
	command.Stdin, command.Stderr = strings.NewReader(input), &problems
	output, err := command.Output()
	if err != nil || problems.Len() > 0 {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &problems)
	}
	return string(output)
}

func agree(t *testing.T, got, want *harness.Conn, sql string, ordered bool) {
	t.Helper()
	if ours, theirs := reference.Ask(got, sql, ordered), reference.Ask(want, sql, ordered); ours.Text != theirs.Text || ours.Err != nil {
		t.Errorf("%s\ngot:\n%s\nwant:\n%s", sql, ours, theirs)
	}
}
