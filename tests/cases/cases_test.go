package cases

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"xpg/tests/harness"
)

var record = flag.String("record", "", "write the expected answers from the PostgreSQL at this `URL`")

type outcome struct {
	Columns [][2]any    `json:"columns,omitzero"`
	Rows    [][]*string `json:"rows,omitzero"`
	Tag     string      `json:"tag,omitzero"`
	Error   string      `json:"error,omitzero"`
	Message string      `json:"message,omitzero"`
}

func (o outcome) String() string {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(o) // it has only strings and numbers
	return text.String()
}

func TestCases(t *testing.T) {
	scripts, err := filepath.Glob("*.sql")
	if err != nil || len(scripts) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, script := range scripts {
		name := strings.TrimSuffix(script, ".sql")
		t.Run(name, func(t *testing.T) {
			statements, answers := readStatements(t, script), name+".expected.jsonl"
			if *record != "" {
				recordAnswers(t, statements, answers)
				return
			}
			t.Parallel()
			expected := readOutcomes(t, answers)
			if len(expected) != len(statements) {
				t.Fatalf("%d statements, but %d answers", len(statements), len(expected))
			}
			conn := harness.Start(t).Connect(t).PgConn()
			for i, sql := range statements {
				if got := run(t, conn, sql); !agrees(sql, expected[i], got) {
					t.Errorf("%s\nwant %sgot  %s", sql, expected[i], got)
				}
			}
		})
	}
}

var blankLine = regexp.MustCompile(`\n[ \t]*\n`)

func readStatements(t *testing.T, path string) (statements []string) {
	text, err := os.ReadFile(path)
	harness.Must(t, err)
	isSQL := func(line string) bool { return !strings.HasPrefix(line, "--") }
	for _, block := range blankLine.Split(string(text), -1) {
		if block = strings.TrimSpace(block); block != "" && slices.ContainsFunc(strings.Split(block, "\n"), isSQL) {
			statements = append(statements, block)
		}
	}
	return statements
}

func readOutcomes(t *testing.T, path string) (outcomes []outcome) {
	text, err := os.ReadFile(path)
	harness.Must(t, err)
	for line := range bytes.Lines(text) {
		var next outcome
		harness.Must(t, json.Unmarshal(line, &next))
		outcomes = append(outcomes, next)
	}
	return outcomes
}

func recordAnswers(t *testing.T, statements []string, path string) {
	conn := harness.Connect(t, *record).PgConn()
	var lines bytes.Buffer
	for _, sql := range statements {
		lines.WriteString(run(t, conn, sql).String())
	}
	harness.Must(t, os.WriteFile(path, lines.Bytes(), 0o644))
}

// run keeps the last tag of a text, and the last rows.
func run(t *testing.T, conn *pgconn.PgConn, sql string) outcome {
	got := outcome{Columns: [][2]any{}, Rows: [][]*string{}}
	results := conn.Exec(context.Background(), sql)
	for results.NextResult() {
		reader := results.ResultReader()
		if fields := reader.FieldDescriptions(); fields != nil {
			got.Columns, got.Rows = got.Columns[:0], got.Rows[:0]
			for _, field := range fields {
				got.Columns = append(got.Columns, [2]any{field.Name, field.DataTypeOID})
			}
		}
		for reader.NextRow() {
			row := make([]*string, len(reader.Values()))
			for i, value := range reader.Values() {
				if value != nil {
					row[i] = new(string(value))
				}
			}
			got.Rows = append(got.Rows, row)
		}
		tag, _ := reader.Close() // results.Close returns the error too
		got.Tag = tag.String()
	}
	err := results.Close()
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return outcome{Error: failure.Code, Message: failure.Message}
	} else if err != nil {
		t.Fatalf("%s\n%v", sql, err)
	}
	return got
}

func agrees(sql string, want, got outcome) bool {
	switch {
	case want.Error == "" || got.Error == "":
		return want.String() == got.String()
	case strings.Contains(sql, "-- any error"):
		return got.Error != "XX000" && got.Error != "0A000"
	}
	return want.Error == got.Error
}
