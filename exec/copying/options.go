package copying

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/copyio"
	"xpg/internal/charset"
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
		f.matchHeader = strings.EqualFold(option.Value, "match")
		if f.matchHeader && !from {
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
		f.encoding = charset.Named(option.Value)
		if f.encoding == nil {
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
	names = listed
	if names == nil {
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
