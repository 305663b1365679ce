package draft

import (
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
)

// ClaimName reserves a name in a schema, and fails if it is taken.
func (d *Editor) ClaimName(schema catalog.OID, name string) error {
	if d.Txn.LatestCatalog().RelationNamed(schema, name) == nil {
		if err := d.Txn.LockName(d.Ctx, schema, name); err != nil || d.Txn.LatestCatalog().RelationNamed(schema, name) == nil {
			return err
		}
	}
	return sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
}

const maxNameLength = 63

// DerivedName joins parts as PostgreSQL does, shortening the longer of the first two to fit.
func DerivedName(table, columns, label string, attempt int) string {
	if attempt > 0 {
		label += strconv.Itoa(attempt)
	}
	room := maxNameLength - len(label) - 1 - min(len(columns), 1)
	for len(table)+len(columns) > room {
		if len(table) > len(columns) {
			table = table[:len(table)-1]
		} else {
			columns = columns[:len(columns)-1]
		}
	}
	if columns != "" {
		table += "_" + columns
	}
	return strings.ToValidUTF8(table, "") + "_" + label
}

// ChooseName claims a name for an index or a sequence of a table.
func (d *Editor) ChooseName(table *catalog.Relation, columns []string, label string) (string, error) {
	for attempt := 0; ; attempt++ {
		name := DerivedName(table.Name, strings.Join(columns, "_"), label, attempt)
		if table.ConstraintNamed(name) != nil {
			continue
		}
		if err := d.ClaimName(table.Schema, name); err == nil || sqlerr.From(err).Code != sqlerr.DuplicateTable {
			return name, err
		}
	}
}

// The namespaces of LockName that are not schemas.
const (
	SchemaNames catalog.OID = iota
	RoleNames
	ExtensionNames
)
