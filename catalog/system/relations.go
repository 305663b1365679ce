package system

import (
	"cmp"
	_ "embed"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"xpg/catalog"
	"xpg/internal/types"
)

// Each entry is "table|view name oid: column type, ...;". A table's column may be NULL
// only if a question mark follows its type.
var (
	//go:embed pg_catalog.txt
	catalogLayouts string
	//go:embed information_schema.txt
	informationLayouts string
)

// Relations returns the system relations.
func Relations() []*catalog.Relation { return slices.Clone(relations()) }

var relations = sync.OnceValue(func() []*catalog.Relation {
	// These depend on nothing but the catalog and the registry, so their rows are kept.
	steady := map[string]producer{}
	for _, family := range []map[string]producer{relationCatalogs, typeCatalogs, fixedCatalogs, methodCatalogs} {
		maps.Copy(steady, family)
	}
	live := maps.Clone(sessionViews)
	maps.Copy(live, roleCatalogs)
	maps.Copy(live, statisticsViews)
	maps.Copy(live, informationViews)
	all := append(layOut(catalog.SystemSchema, catalogLayouts), layOut(catalog.InformationSchema, informationLayouts)...)
	for _, relation := range all {
		relation.Subject, relation.JoinOrder = subjects[relation.Name], joinOrders[relation.Name]
		if produce := steady[relation.Name]; produce != nil {
			relation.Rows = rowsOf(relation, produce, keptForVersion)
		} else {
			relation.Rows = rowsOf(relation, live[relation.Name], computedEachScan)
		}
	}
	return all
})

// subjects has each catalog's Relation.Subject.
var subjects = map[string]string{
	"pg_class": "oid", "pg_namespace": "oid", "pg_attribute": "attrelid", "pg_attrdef": "adrelid", "pg_index": "indexrelid",
	"pg_constraint": "conrelid", "pg_rewrite": "ev_class", "pg_sequence": "seqrelid", "pg_description": "objoid",
}

var joinOrders = map[string][]string{"pg_attribute": {"attrelid", "attnum"}, "columns": {"table_schema", "table_name", "ordinal_position"}}

func layOut(schema catalog.OID, layouts string) (laidOut []*catalog.Relation) {
	for layout := range strings.SplitSeq(strings.TrimSuffix(layouts, ";\n"), ";") {
		heading, columns, _ := strings.Cut(layout, ":")
		words := strings.Fields(heading)
		oid, _ := strconv.Atoi(words[2])
		r := &catalog.Relation{
			OID: catalog.OID(oid), Schema: schema, Name: words[1], Owner: catalog.BootstrapRole,
			Kind: choose(words[0] == "table", catalog.KindTable, catalog.KindView),
		}
		if r.Name == "pg_authid" || r.Name == "pg_shadow" {
			r.ACL = r.Grants() // they hold verifiers, so they are not for everyone
		}
		for column := range strings.SplitSeq(columns, ",") {
			name, written, _ := strings.Cut(strings.TrimSpace(column), " ")
			written, nullable := strings.CutSuffix(written, "?")
			if elem, isArray := strings.CutSuffix(written, "[]"); isArray {
				written = "_" + elem
			}
			r.LastColumn++
			r.Columns = append(r.Columns, &catalog.Column{
				Name: name, Number: r.LastColumn, Type: types.ByName(written), Typmod: types.NoTypmod,
				NotNull: r.Kind == catalog.KindTable && !nullable,
			})
		}
		laidOut = append(laidOut, r)
	}
	return laidOut
}

func blankValue(column *catalog.Column) types.Value {
	switch t := column.Type; {
	case !column.NotNull:
		return types.Null
	case t.IsArray():
		return types.NewArray(t.Elem, nil)
	case t.Category == types.StringCategory || t.Category == types.InternalCategory:
		return types.Text("")
	}
	return types.Int(0)
}

// lifetime says how long a relation's rows stay true.
type lifetime uint8

const (
	computedEachScan lifetime = iota
	keptForVersion
)

func rowsOf(relation *catalog.Relation, produce producer, life lifetime) catalog.RowProducer {
	if produce == nil {
		return func(catalog.Session, func([]types.Value)) error { return nil }
	}
	template := scan{relation: relation, positions: map[string]int{}}
	for i, column := range relation.Columns {
		template.blank, template.positions[column.Name] = append(template.blank, blankValue(column)), i
	}
	type keptRows struct {
		version uint64
		rows    [][]types.Value
	}
	var last atomic.Pointer[keptRows]
	return func(session catalog.Session, emit func([]types.Value)) error {
		s := template
		scope, err := session.DescribedScope()
		if err != nil {
			return err
		}
		s.Scope, s.session = scope, session
		if kept := last.Load(); kept != nil && kept.version == s.Version {
			s.rows = kept.rows
		} else {
			produce(&s)
			s.err = cmp.Or(s.err, session.Interpreter().Interruption())
			if life == keptForVersion && s.err == nil {
				last.Store(&keptRows{s.Version, s.rows})
			}
		}
		for _, row := range s.rows {
			emit(row)
		}
		return s.err
	}
}
