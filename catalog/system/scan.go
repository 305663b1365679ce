package system

import (
	"fmt"
	"slices"

	"xpg/catalog"
	"xpg/internal/types"
)

// The OIDs of the catalogs that other catalogs refer to.
const (
	tablespaceCatalog catalog.OID = 1213
	typeCatalog       catalog.OID = 1247
	procedureCatalog  catalog.OID = 1255
	classCatalog      catalog.OID = 1259
	roleCatalog       catalog.OID = 1260
	databaseCatalog   catalog.OID = 1262
	methodCatalog     catalog.OID = 2601
	defaultCatalog    catalog.OID = 2604
	constraintCatalog catalog.OID = 2606
	languageCatalog   catalog.OID = 2612
	namespaceCatalog  catalog.OID = 2615
	operatorCatalog   catalog.OID = 2617
	ruleCatalog       catalog.OID = 2618
	extensionCatalog  catalog.OID = 3079
	collationCatalog  catalog.OID = 3456
)

// producer adds the rows of one relation.
type producer func(s *scan)

// scan is one reading of a relation.
type scan struct {
	*catalog.Scope
	session  catalog.Session
	relation *catalog.Relation
	// blank has the zero value of each column that cannot be NULL.
	blank     []types.Value
	positions map[string]int
	rows      [][]types.Value
	err       error
}

// fields gives columns by name; the others stay blank.
type fields map[string]any

// add takes the first columns in order, and then any number of fields.
func (s *scan) add(columns ...any) {
	row := slices.Clone(s.blank)
	for i, column := range columns {
		named, ok := column.(fields)
		if !ok {
			row[i] = toValue(column, s.relation.Columns[i].Type)
		}
		for name, field := range named {
			position, known := s.positions[name]
			if !known {
				panic(fmt.Sprintf("%s has no column %s", s.relation.Name, name))
			}
			row[position] = toValue(field, s.relation.Columns[position].Type)
		}
	}
	s.rows = append(s.rows, row)
}

// ofKind lists the relations of any of the kinds.
func (s *scan) ofKind(kinds ...catalog.Kind) []*catalog.Relation {
	return slices.DeleteFunc(s.Relations(), func(r *catalog.Relation) bool { return !slices.Contains(kinds, r.Shown()) || r.IsUnlisted() })
}

func (s *scan) schemaName(r *catalog.Relation) string { return s.Schema(r.Schema).Name }

// size is 0 for a relation without storage.
func size(session catalog.Session, r *catalog.Relation) (rows, bytes int64, err error) {
	if r.Rows != nil || r.Kind != catalog.KindTable && r.Kind != catalog.KindIndex {
		return 0, 0, nil
	}
	return session.Size(r)
}

func (s *scan) size(r *catalog.Relation) (rows, bytes int64) {
	if s.err == nil {
		rows, bytes, s.err = size(s.session, r)
	}
	return rows, bytes
}
