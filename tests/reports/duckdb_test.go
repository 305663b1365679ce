package reports

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// duckDB is DuckDB's shell, which is timed but not checked.
type duckDB struct {
	t      testing.TB
	input  io.Writer
	output *bufio.Scanner
}

// startDuckDB copies some of xpg's relations into the program that DUCKDB names. It returns nil if that is not set.
func startDuckDB(t testing.TB, ours *harness.Conn, relations ...string) *duckDB {
	if os.Getenv("DUCKDB") == "" {
		return nil
	}
	shell := exec.CommandContext(t.Context(), os.Getenv("DUCKDB"), "-list", "-bail")
	shell.Stderr = os.Stderr
	input, err := shell.StdinPipe()
	harness.Must(t, err)
	output, err := shell.StdoutPipe()
	harness.Must(t, err)
	harness.Must(t, shell.Start())
	t.Cleanup(func() { _ = shell.Wait() }) // the test's end has killed it
	d := &duckDB{t, input, bufio.NewScanner(output)}
	for _, relation := range relations {
		var rows strings.Builder
		_, err := ours.PgConn().CopyTo(t.Context(), &rows, "COPY (TABLE "+relation+") TO STDOUT (FORMAT csv)")
		harness.Must(t, err)
		file := filepath.Join(t.TempDir(), "rows.csv")
		harness.Must(t, os.WriteFile(file, []byte(rows.String()), 0o600))
		columns := strings.ReplaceAll(columnsOf(ours, relation), " numeric", " decimal(18,4)")
		d.Run(fmt.Sprintf("CREATE TABLE %s (%s); COPY %[1]s FROM '%[3]s' (AUTO_DETECT false, HEADER false)", relation, columns, file))
	}
	return d
}

// Run returns a statement's output.
func (d *duckDB) Run(sql string) string {
	const end = "end-of-reply"
	// DuckDB has no empty select list.
	_, err := fmt.Fprintf(d.input, "%s;\n.print %s\n", strings.ReplaceAll(sql, "SELECT FROM", "SELECT 1 FROM"), end)
	harness.Must(d.t, err)
	var reply strings.Builder
	for d.output.Scan() {
		if d.output.Text() == end {
			return reply.String()
		}
		reply.WriteString(d.output.Text() + "\n")
	}
	d.t.Fatalf("DuckDB failed on %s", sql)
	return ""
}
