package reference

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"xpg/tests/harness"
)

// Answer is what a server made of a statement, in a form that can be compared.
type Answer struct {
	// Text has the columns' names and types and then the rows, or else the SQLSTATE.
	Text string
	Err  error
}

func (a Answer) String() string {
	if a.Err != nil {
		return a.Err.Error()
	}
	return a.Text
}

// Ask runs one statement. Unless its rows are ordered, they are sorted.
func Ask(c *harness.Conn, sql string, ordered bool) Answer {
	var heading, rows []string
	results := c.PgConn().Exec(context.Background(), sql)
	for results.NextResult() {
		reader := results.ResultReader()
		for _, field := range reader.FieldDescriptions() {
			heading = append(heading, fmt.Sprintf("%s:%d", field.Name, field.DataTypeOID))
		}
		for reader.NextRow() {
			cells := make([]string, len(reader.Values()))
			for i, value := range reader.Values() {
				if cells[i] = string(value); value == nil {
					cells[i] = "NULL"
				}
			}
			rows = append(rows, strings.Join(cells, "|"))
		}
	}
	if err := results.Close(); err != nil {
		return Answer{"error " + harness.Code(err), err}
	}
	if !ordered {
		slices.Sort(rows)
	}
	return Answer{Text: strings.Join(heading, "|") + "\n" + strings.Join(rows, "\n")}
}
