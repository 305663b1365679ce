package copying

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"xpg/catalog"
	"xpg/exec/copyio"
	"xpg/exec/rows"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

const (
	// maxFieldSize is PostgreSQL's limit on a value. An xml field has none.
	maxFieldSize = 1 << 30
	// heldXMLSize is the most of an xml field that is kept as text for the table's checks.
	heldXMLSize = 1 << 20
)

// copyInput is one COPY FROM at work.
type copyInput struct {
	session   *state.Session
	table     *catalog.Relation
	names     []string
	positions []int
	format    *copyFormat

	writer   *write.Table
	defaults []copyDefault
	filter   *write.RowExpression
	client   io.Reader
	decoder  *copyio.Decoder
	field    []byte
	// column names the field being read, for an error's context.
	column string
	count  int64
}

// copyDefault fills a column that the data lacks.
type copyDefault struct {
	position int
	value    *write.RowExpression
}

func (in *copyInput) prepare(w *write.Statement, where string) (err error) {
	if in.writer, err = w.Table(in.table); err != nil {
		return err
	}
	for position, column := range in.table.Columns {
		if !slices.Contains(in.positions, position) && !column.Generated {
			value, err := w.Default(column)
			if err != nil {
				return err
			}
			in.defaults = append(in.defaults, copyDefault{position, value})
		}
	}
	if where != "" {
		if in.filter, err = w.Expression(in.table, where, types.Boolean, types.NoTypmod, "COPY FROM WHERE conditions"); err != nil {
			return err
		}
	}
	for position, column := range in.table.Columns {
		if column.Generated && in.filter.Reads(position) {
			return sqlerr.New(sqlerr.InvalidColumnReference, "generated columns are not supported in COPY FROM WHERE conditions").
				WithDetail(`Column "%s" is a generated column.`, column.Name)
		}
	}
	if in.client, err = in.session.Client.CopyIn(in.format.binary(), len(in.names)); err != nil {
		return err
	}
	var source io.Reader = in
	if !in.format.binary() {
		source = in.format.encoding.Reader(in)
	}
	in.decoder = copyio.NewDecoder(source, in.format.Options)
	return nil
}

// Read gives the decoder the client's data, and lets a cancel through in mid-document.
func (in *copyInput) Read(p []byte) (int, error) {
	if err := in.session.Interrupted(); err != nil {
		return 0, err
	}
	return in.client.Read(p)
}

// withLocation adds the line and the column to an error.
func (in *copyInput) withLocation(err error) error {
	if err == nil {
		return nil
	}
	failure := *txn.Translate(err)
	failure.Context = fmt.Sprintf("COPY %s, line %d", in.table.Name, in.decoder.Line())
	if in.column != "" {
		failure.Context += ", column " + in.column
	}
	return &failure
}

func (in *copyInput) run() error {
	for {
		more, err := in.decoder.NextRow()
		if !more {
			return err
		}
		if in.format.header && in.decoder.Line() == 1 {
			err = in.readHeader()
		} else {
			err = in.readRow()
		}
		if err != nil {
			return err
		}
	}
}

func (in *copyInput) readHeader() error {
	var names []string
	for in.decoder.HasField() {
		_, err := in.decoder.NextField()
		if err == nil {
			err = in.readWhole()
		}
		if err != nil {
			return err
		}
		if len(names) <= len(in.names) {
			names = append(names, string(in.field))
		}
	}
	if in.format.matchHeader && !slices.Equal(names, in.names) {
		return sqlerr.New(sqlerr.BadCopyFileFormat, "header line does not match the columns").WithDetail("Got %q, expected %q.", names, in.names)
	}
	return nil
}

func (in *copyInput) readRow() error {
	row := in.writer.NewRow()
	for i, position := range in.positions {
		if !in.decoder.HasField() {
			return sqlerr.New(sqlerr.BadCopyFileFormat, `missing data for column "%s"`, in.names[i])
		}
		in.column = in.names[i]
		null, err := in.decoder.NextField()
		if err == nil && !null {
			err = in.readField(row, position)
		}
		if err != nil {
			return err
		}
		in.column = ""
	}
	if err := in.endRow(); err != nil {
		return err
	}
	for _, missing := range in.defaults {
		var err error
		if row.Values[missing.position], err = missing.value.Eval(nil); err != nil {
			return err
		}
	}
	if in.filter != nil {
		if wanted, err := in.filter.Eval(row.Values); err != nil || !wanted.Bool() {
			return cmp.Or(err, in.writer.Discard(row))
		}
	}
	in.count++
	return in.writer.Insert(row)
}

func (in *copyInput) endRow() error {
	// A row of no columns is an empty line, which reads as one empty field.
	if len(in.positions) == 0 && !in.format.binary() {
		_, err := in.decoder.NextField()
		if err = cmp.Or(err, in.readWhole()); err != nil || len(in.field) == 0 && !in.decoder.HasField() {
			return err
		}
	} else if !in.decoder.HasField() {
		return nil
	}
	return sqlerr.New(sqlerr.BadCopyFileFormat, "extra data after last expected column")
}

func (in *copyInput) readWhole() (err error) {
	var whole bool
	if in.field, whole, err = in.decoder.AppendField(in.field[:0], maxFieldSize); err == nil && !whole {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a field is longer than %d bytes", maxFieldSize)
	}
	return err
}

func (in *copyInput) readField(row *rows.Row, position int) (err error) {
	column, encoding := in.table.Columns[position], in.session.Settings.Encoding
	if column.Type == types.XML && (!in.format.binary() || !encoding.Converts()) {
		return in.readXML(row, position)
	}
	if err := in.readWhole(); err != nil {
		return err
	}
	if in.format.binary() {
		row.Values[position], err = encoding.ParseBinary(in.field, column.Type, column.Typmod, &in.session.Env)
		return err
	}
	return in.parseField(row, position)
}

func (in *copyInput) parseField(row *rows.Row, position int) (err error) {
	column, text := in.table.Columns[position], string(in.field)
	if err = types.CheckUTF8(text); err == nil {
		row.Values[position], err = column.Type.Parse(text, column.Typmod, &in.session.Env)
	}
	return err
}

// readXML hands a field to the store as it arrives.
func (in *copyInput) readXML(row *rows.Row, position int) (err error) {
	if !in.writer.Reads(position) && !in.filter.Reads(position) {
		return in.writer.StreamXML(row, position, in.decoder)
	}
	var whole bool
	in.field, whole, err = in.decoder.AppendField(in.field[:0], heldXMLSize)
	switch {
	case err != nil:
		return err
	case whole:
		return in.parseField(row, position)
	}
	return in.writer.StreamReadableXML(row, position, io.MultiReader(bytes.NewReader(in.field), in.decoder))
}
