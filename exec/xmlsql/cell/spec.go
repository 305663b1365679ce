package cell

import (
	"encoding/json"
	"fmt"
	"strings"

	"xpg/exec/xmlsql/spelling"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/xpath"
)

// Mode is how an XMLTABLE reads its columns.
type Mode uint8

// The modes.
const (
	// Standard is SQL/XML's, and is not this package's job.
	Standard Mode = iota
	// Inferred holds values to the rules by which their types were chosen, and so never reads 007 as 7. An empty value is NULL.
	Inferred
	// KeepingEmpty is Inferred, but for an empty value in a text column, which stays. The first release's views have it.
	KeepingEmpty
)

// MarkPrefix is bound to the URI of an XMLTABLE's mode.
const MarkPrefix = "xpg"

var markURIs = [...]string{Inferred: "urn:xpg:inferred:2", KeepingEmpty: "urn:xpg:inferred"}

// URI returns the mark of an inferred view.
func (m Mode) URI() string { return markURIs[m] }

// ModeOf returns the mode of an XMLTABLE with some namespaces.
func ModeOf(namespaces xpath.Namespaces) Mode {
	for mode, uri := range markURIs {
		if namespaces[MarkPrefix] == uri {
			return Mode(mode)
		}
	}
	return Standard
}

// Spec says how a column is read, beyond its path and its type.
type Spec struct {
	spelling.Rules
	// OwnText leaves out the text of the element's children. Markup lets a number or a time have them.
	OwnText bool `json:"own_text,omitempty"`
	Markup  bool `json:"markup,omitempty"`
	// Partial says that the path takes the first of several values, though the user has not asked for that.
	Partial bool `json:"partial,omitempty"`
	// Default is the name, as a DTD writes it, of the attribute that the path ends in. The document's DTD may supply it.
	Default string `json:"default,omitempty"`
}

// Wrap returns the path of a column that is read so.
func (s Spec) Wrap(path string) string {
	encoded, _ := json.Marshal(s) // It has only strings and booleans.
	if string(encoded) == "{}" {
		return path
	}
	return fmt.Sprintf("%s(%s, '%s')", xpath.FuncReadCell, path, strings.ReplaceAll(string(encoded), "'", `\u0027`))
}

// Warning returns what a query that reads a column with a path should be told, or nil.
func Warning(column string, source xpath.Expr) *sqlerr.Error {
	if _, spec, _ := unwrap(source); !spec.Partial {
		return nil
	}
	return sqlerr.New(sqlerr.SuccessfulCompletion, "column %q shows only the first value of a row, and some rows have several", column).
		WithHint("The view of the element that repeats has them all. To accept the first, give the column first = true in the design.")
}

// unwrap is the reverse of Wrap.
func unwrap(source xpath.Expr) (_ xpath.Expr, spec Spec, err error) {
	call, ok := source.(*xpath.Call)
	if !ok || call.Function != xpath.FuncReadCell {
		return source, spec, nil
	}
	if literal, ok := call.Args[1].(*xpath.StringLiteral); !ok || json.Unmarshal([]byte(literal.Value), &spec) != nil {
		err = sqlerr.New(sqlerr.InvalidParameterValue, "the second argument of %s() is not as an inferred view has it", call.Function)
	}
	return call.Args[0], spec, err
}
