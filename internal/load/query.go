package load

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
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

var (
	copyOut = regexp.MustCompile(`(?is)^\s*copy\b.*\bto\s+stdout\b[^;]*(';'[^;]*)?[;\s]*$`)
	copyIn  = regexp.MustCompile(`(?is)(^|;)\s*copy\s[^;']*\bfrom\s+stdin\b`)
)

// Query runs statements and prints their results as they arrive.
func Query(ctx context.Context, conn *pgconn.PgConn, sql string, output Output) error {
	out := bufio.NewWriterSize(output.Stdout, 64<<10)
	var err error
	switch {
	case copyOut.MatchString(sql) && isTerminal(output.Stdout):
		_, err = conn.CopyTo(ctx, terminalWriter{out}, sql)
	case copyOut.MatchString(sql):
		_, err = conn.CopyTo(ctx, out, sql)
	case copyIn.MatchString(sql):
		var tag pgconn.CommandTag
		if tag, err = conn.CopyFrom(ctx, output.Stdin, sql); err == nil {
			output.printTag(out, tag)
		}
	default:
		err = output.printResults(out, conn.Exec(ctx, sql))
	}
	if failed := out.Flush(); err == nil {
		err = failed
	}
	return err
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
		case len(tag.String()) > 4 && tag.String()[:5] == "COPY ":
			return errors.Join(errors.New("COPY TO STDOUT needs a -c of its own"), results.Close())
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

func isNumeric(field pgconn.FieldDescription) bool {
	switch field.DataTypeOID {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.OIDOID, pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID:
		return true
	}
	return false
}

type terminalWriter struct{ io.Writer }

func (w terminalWriter) Write(text []byte) (int, error) {
	_, err := io.WriteString(w.Writer, printableBut(string(text), "\n\t"))
	return len(text), err
}
