package load

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5/pgconn"

	"xpg/sqlxml/command"
	"xpg/sqlxml/syntax"
)

// Output says how results are printed.
type Output struct {
	// Format is "table", "csv" or "json".
	Format string
	// Raw leaves the cells of CSV as they are, unless Stdout is a terminal.
	Raw bool

	Stdin            io.Reader
	Stdout, Messages io.Writer
}

// printer prints one result. A nil value is NULL. Its writes go to a bufio.Writer,
// which keeps the first error for Flush.
type printer interface {
	row(values [][]byte)
	end()
}

// Query runs statements and prints their results as they arrive.
func Query(ctx context.Context, conn *pgconn.PgConn, sql string, output Output) error {
	copied, err := findCopy(sql)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(output.Stdout, 64<<10)
	switch {
	case copied == nil:
		err = output.printResults(out, conn.Exec(ctx, sql))
	case copied.From:
		var tag pgconn.CommandTag
		if tag, err = conn.CopyFrom(ctx, output.Stdin, sql); err == nil {
			output.printTag(out, tag)
		}
	case isTerminal(output.Stdout):
		_, err = conn.CopyTo(ctx, terminalWriter{out}, sql)
	default:
		_, err = conn.CopyTo(ctx, out, sql)
	}
	if failed := out.Flush(); err == nil {
		err = failed
	}
	return err
}

// findCopy returns the COPY that sql is, if it is one. The driver must know beforehand,
// and would drop the results of any statement beside it.
func findCopy(sql string) (*command.Copy, error) {
	statements, _ := syntax.Parse(sql) // The server reports what is wrong with the text.
	for _, statement := range statements {
		if statement.IsQuery() {
			continue
		}
		cmd, _ := command.Read(statement)
		if copied, isCopy := cmd.(*command.Copy); isCopy && len(statements) == 1 {
			return copied, nil
		} else if isCopy {
			return nil, errors.New("COPY needs a -c of its own")
		}
	}
	return nil, nil
}

func (o Output) printResults(out *bufio.Writer, results *pgconn.MultiResultReader) error {
	for results.NextResult() {
		result := results.ResultReader()
		fields := result.FieldDescriptions()
		hasRow := result.NextRow()
		var p printer
		if hasRow {
			p = o.newPrinter(out, fields)
		}
		for ; hasRow; hasRow = result.NextRow() {
			p.row(result.Values())
			if _, err := out.Write(nil); err != nil {
				return err
			}
		}
		tag, err := result.Close()
		switch {
		case err != nil:
			// A result that failed is left without its ending, so that it cannot pass for whole.
		case p != nil:
			p.end()
		case len(fields) > 0:
			o.newPrinter(out, fields).end()
		default:
			o.printTag(out, tag)
		}
	}
	return results.Close()
}

// printTag keeps command tags out of output that a program will read.
func (o Output) printTag(out io.Writer, tag pgconn.CommandTag) {
	if o.Format != "table" {
		out = o.Messages
	}
	if tag.String() != "" {
		_, _ = fmt.Fprintln(out, Printable(tag.String()))
	}
}

func (o Output) newPrinter(out *bufio.Writer, fields []pgconn.FieldDescription) printer {
	switch o.Format {
	case "csv":
		return newCSVPrinter(out, fields, o.Raw, isTerminal(o.Stdout))
	case "json":
		return newJSONPrinter(out, fields)
	}
	return newTablePrinter(out, fields)
}

type terminalWriter struct{ io.Writer }

func (w terminalWriter) Write(text []byte) (int, error) {
	_, err := io.WriteString(w.Writer, printableBut(string(text), "\n\t"))
	return len(text), err
}
