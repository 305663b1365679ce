package command

import (
	"strings"

	"xpg/internal/sqlerr"
)

// Command is a statement other than a query or DML, in xpg's own terms. Its
// names are not yet looked up, and its expressions are SQL text.
type Command interface {
	// Tag is the command tag, without a row count.
	Tag() string
}

// RelationName is the name of a relation as it was written.
type RelationName struct {
	Database, Schema, Name string
	// Temporary is set by CREATE TEMPORARY.
	Temporary bool
	Position  int
}

// Option is one entry of a list of options. A boolean's Value is true or false.
type Option struct {
	Name, Value string
	HasValue    bool
	// List is set for a list of names, and All for a star.
	List     []string
	All      bool
	Position int
}

// Bool reads an option that is true when it stands alone.
func (o Option) Bool() (bool, error) {
	switch strings.ToLower(o.Value) {
	case "true", "on", "1":
		return true, nil
	case "false", "off", "0":
		return false, nil
	}
	if o.HasValue {
		return false, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", o.Name)
	}
	return true, nil
}

func tagIf(condition bool, then, otherwise string) string {
	if condition {
		return then
	}
	return otherwise
}

// ObjectKind is a kind of object, spelled as in a statement.
type ObjectKind string

// The kinds of object that statements can name.
const (
	TableObject        ObjectKind = "TABLE"
	ViewObject         ObjectKind = "VIEW"
	MaterializedObject ObjectKind = "MATERIALIZED VIEW"
	SequenceObject     ObjectKind = "SEQUENCE"
	IndexObject        ObjectKind = "INDEX"
	SchemaObject       ObjectKind = "SCHEMA"
	RoleObject         ObjectKind = "ROLE"
	ColumnObject       ObjectKind = "COLUMN"
	ConstraintObject   ObjectKind = "CONSTRAINT"
	ExtensionObject    ObjectKind = "EXTENSION"
	DatabaseObject     ObjectKind = "DATABASE"
)
