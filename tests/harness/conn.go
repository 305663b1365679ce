package harness

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// Conn is a pgx connection with assertions. Its own methods take answers in
// text form, as psql -At prints them but with NULL spelled out: "1|a\n2|NULL".
type Conn struct {
	*pgx.Conn
	// Notices has every notice received so far.
	Notices []*pgconn.Notice

	t testing.TB
}

// Connect opens a connection that is closed when the test ends.
func Connect(t testing.TB, url string) *Conn {
	t.Helper()
	c := &Conn{t: t}
	config, err := pgx.ParseConfig(url)
	Must(t, err)
	config.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) { c.Notices = append(c.Notices, notice) }
	c.Conn, err = pgx.ConnectConfig(t.Context(), config)
	Must(t, err)
	t.Cleanup(func() { _ = c.Close(context.Background()) })
	return c
}

// Try runs statements in the simple protocol, and returns the last one's rows
// if it has columns, and its tag otherwise.
func (c *Conn) Try(sql string) (string, error) {
	var answer string
	results := c.PgConn().Exec(context.Background(), sql)
	for results.NextResult() {
		reader := results.ResultReader()
		var lines []string
		for reader.NextRow() {
			cells := make([]string, len(reader.Values()))
			for i, value := range reader.Values() {
				if cells[i] = string(value); value == nil {
					cells[i] = "NULL"
				}
			}
			lines = append(lines, strings.Join(cells, "|"))
		}
		tag, _ := reader.Close() // results.Close returns the error too
		if answer = strings.Join(lines, "\n"); len(reader.FieldDescriptions()) == 0 {
			answer = tag.String()
		}
	}
	return answer, results.Close()
}

// Run is Try for statements that must succeed.
func (c *Conn) Run(sql string) string {
	c.t.Helper()
	answer, err := c.Try(sql)
	if err != nil {
		c.t.Fatalf("%s\n%v", sql, err)
	}
	return answer
}

// Want checks an answer, given as one string for each row.
func (c *Conn) Want(sql string, rows ...string) {
	c.t.Helper()
	if got, want := c.Run(sql), strings.Join(rows, "\n"); got != want {
		c.t.Errorf("%s\ngot:\n%s\nwant:\n%s", sql, got, want)
	}
}

// WantError checks that statements fail with a SQLSTATE, and returns the error.
func (c *Conn) WantError(sql, code string) pgconn.PgError {
	c.t.Helper()
	answer, err := c.Try(sql)
	failure, _ := errors.AsType[*pgconn.PgError](err)
	if failure == nil || failure.Code != code {
		c.t.Fatalf("%s\ngot %q and error %v, want SQLSTATE %s", sql, answer, err, code)
	}
	return *failure
}

// WantPlan checks that a plan has each of some phrases. It is for what a script in tests/plans
// cannot hold: the plans of PostgreSQL, counts that depend on timing, and the premise of another test.
func (c *Conn) WantPlan(sql string, phrases ...string) {
	c.t.Helper()
	plan := c.Run("EXPLAIN " + sql)
	for _, phrase := range phrases {
		if !strings.Contains(plan, phrase) {
			c.t.Errorf("%s\nthe plan lacks %q:\n%s", sql, phrase, plan)
		}
	}
}

// Code returns the SQLSTATE of a server's error, or "" for anything else.
func Code(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}

// LoadDocuments makes a table (id, doc) with a row for each document.
func (c *Conn) LoadDocuments(table string, documents ...string) {
	c.t.Helper()
	c.Run("CREATE TABLE " + table + " (id serial PRIMARY KEY, doc xml)")
	rows := strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`, "\x00", "\n").Replace(strings.Join(documents, "\x00"))
	_, err := c.PgConn().CopyFrom(c.t.Context(), strings.NewReader(rows), "COPY "+table+" (doc) FROM STDIN")
	Must(c.t, err)
}
