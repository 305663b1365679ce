package exec

import (
	"slices"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/exec/copyio"
	"xpg/internal/charset"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// copyFormat is a COPY's options, checked against its columns.
type copyFormat struct {
	copyio.Options
	header, matchHeader bool
	encoding            *charset.Charset
}

func (f *copyFormat) binary() bool { return f.Format == copyio.Binary }

func (s *Session) copyFormat(c *command.Copy, columns []string) (*copyFormat, error) {
	format := copyio.Text
	if at := slices.IndexFunc(c.Options, func(o command.Option) bool { return o.Name == "format" }); at >= 0 {
		option := c.Options[at]
		known := slices.Index([]string{"text", "csv", "binary"}, option.Value)
		if known < 0 {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `COPY format "%s" not recognized`, option.Value).At(option.Position)
		}
		format = copyio.Format(known)
	}
	f := &copyFormat{Options: copyio.NewOptions(format), encoding: s.settings.Encoding}
	f.Escape = 0
	for _, option := range c.Options {
		if err := f.set(option, c.From, columns); err != nil {
			return nil, err
		}
	}
	if f.Escape == 0 {
		f.Escape = f.Quote
	}
	return f, f.Validate()
}

func (f *copyFormat) set(option command.Option, from bool, columns []string) (err error) {
	name := strings.ReplaceAll(option.Name, "_", " ")
	flags := map[string]*[]bool{"force quote": &f.ForceQuote, "force not null": &f.ForceNotNull, "force null": &f.ForceNull}[name]
	character := map[string]*byte{"delimiter": &f.Delimiter, "quote": &f.Quote, "escape": &f.Escape}[name]
	switch {
	case f.binary() && (name == "delimiter" || name == "null"):
		return sqlerr.New(sqlerr.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(name))
	case f.Format != copyio.CSV && (flags != nil || name == "quote" || name == "escape"):
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s available only in CSV mode", name)
	case flags != nil && from == (name == "force quote"):
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s is not available in this direction", name)
	case flags != nil:
		*flags, err = columnFlags(option, columns)
	case character != nil && len(option.Value) != 1:
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s must be a single one-byte character", name)
	case character != nil:
		*character = option.Value[0]
	case name == "null":
		f.Null = option.Value
	case name == "header":
		if f.matchHeader = strings.EqualFold(option.Value, "match"); f.matchHeader && !from {
			return sqlerr.New(sqlerr.FeatureNotSupported, `cannot use "match" with HEADER in COPY TO`)
		} else if f.matchHeader {
			f.header = true
		} else if f.header, err = option.Bool(); err != nil {
			return err
		}
		if f.header && f.binary() {
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot specify HEADER in BINARY mode")
		}
	case name == "encoding":
		if f.encoding = charset.Named(option.Value); f.encoding == nil {
			return sqlerr.New(sqlerr.InvalidParameterValue, `argument to option "encoding" must be a valid encoding name`).At(option.Position)
		}
	case name != "format" && name != "freeze": // rows never need freezing
		return sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, option.Name).At(option.Position)
	}
	return err
}

func columnFlags(option command.Option, columns []string) ([]bool, error) {
	flags := slices.Repeat([]bool{option.All}, len(columns))
	for _, name := range option.List {
		at := slices.Index(columns, name)
		if at < 0 {
			return nil, sqlerr.New(sqlerr.InvalidColumnReference, `%s column "%s" not referenced by COPY`, strings.ToUpper(option.Name), name)
		}
		flags[at] = true
	}
	return flags, nil
}

// copyColumns returns the names and positions of the columns that a COPY of a table moves.
func copyColumns(table *catalog.Relation, listed []string) (names []string, positions []int, err error) {
	if names = listed; names == nil {
		for _, column := range table.Columns {
			if !column.Generated {
				names = append(names, column.Name)
			}
		}
	}
	for _, name := range names {
		switch column, position := table.ColumnNamed(name); {
		case column == nil:
			return nil, nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
		case column.Generated:
			return nil, nil, sqlerr.New(sqlerr.InvalidColumnReference, `column "%s" is a generated column`, name)
		case slices.Contains(positions, position):
			return nil, nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, name)
		default:
			positions = append(positions, position)
		}
	}
	return names, positions, nil
}

func (s *Session) copy(st *statement, c *command.Copy) (tag string, err error) {
	var count int64
	if c.From {
		count, err = s.copyFrom(c)
	} else {
		count, err = s.copyTo(st.inner, c)
	}
	return "COPY " + strconv.FormatInt(count, 10), err
}

// tableQuery returns the query that reads what COPY table TO sends.
func (s *Session) tableQuery(c *command.Copy) (*statement, error) {
	table, err := s.resolve(c.Table)
	if err != nil {
		return nil, err
	}
	if table.Kind != catalog.KindTable {
		return nil, sqlerr.New(sqlerr.WrongObjectType, `cannot copy from %s "%s"`, table.Kind, table.Name).WithHint("Try the COPY (SELECT ...) TO variant.")
	}
	if s.settings.Portable && c.Columns != nil {
		// The catalogs may have shown a generated column as a plain one.
		table = table.Clone()
		for _, column := range table.Columns {
			column.Generated = false
		}
	}
	names, _, err := copyColumns(table, c.Columns)
	if err != nil {
		return nil, err
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = lexical.QuoteIdentifier(name)
	}
	statements, err := s.parse("SELECT "+strings.Join(quoted, ", ")+" FROM "+
		lexical.QuoteIdentifier(s.Scope().Schema(table.Schema).Name)+"."+lexical.QuoteIdentifier(table.Name), nil, false)
	if err != nil {
		return nil, err
	}
	return statements[0], nil
}

func (s *Session) copyTo(query *statement, c *command.Copy) (count int64, err error) {
	if query == nil {
		if query, err = s.tableQuery(c); err != nil {
			return 0, err
		}
	}
	run, err := s.startQuery(query, nil)
	if err != nil {
		return 0, err
	}
	defer run.Close()
	if run.plan.result == nil {
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "COPY query must have a RETURNING clause")
	}
	out := copyOutput{session: s, columns: run.plan.result.Columns}
	var names []string
	for _, column := range out.columns {
		names = append(names, column.Name)
	}
	if out.format, err = s.copyFormat(c, names); err != nil {
		return 0, err
	}
	out.client = s.client.CopyOut(out.format.binary(), len(names))
	out.encoder = copyio.NewEncoder(&out, out.format.Options, len(names))
	if out.format.header {
		for _, name := range names {
			out.encoder.Name(name)
		}
		err = out.encoder.EndRow()
	}
	for ; err == nil; count++ {
		row, ok, failure := run.Next()
		if !ok {
			return count, out.end(failure)
		}
		err = out.row(row)
	}
	return 0, err
}
