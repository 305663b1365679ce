package system

import (
	"cmp"
	_ "embed"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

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

// The OIDs of the catalogs that other catalogs refer to.
const (
	classCatalog      catalog.OID = 1259
	roleCatalog       catalog.OID = 1260
	defaultCatalog    catalog.OID = 2604
	constraintCatalog catalog.OID = 2606
	namespaceCatalog  catalog.OID = 2615
	ruleCatalog       catalog.OID = 2618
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

// toValue converts a Go value; a nil pointer or slice and a zero time are NULL.
func toValue(x any, t *types.Type) types.Value {
	switch x := x.(type) {
	case nil:
		return types.Null
	case types.Value:
		return x
	case time.Time:
		return toValue(when(!x.IsZero(), types.FromTime(x)), t)
	case *types.Type:
		if x == nil {
			return types.Int(0)
		}
		return types.Int(int64(x.OID))
	}
	switch v := reflect.ValueOf(x); {
	case v.Kind() == reflect.String:
		return types.Text(v.String())
	case v.Kind() == reflect.Bool && t == types.Varchar:
		return types.Text(choose(v.Bool(), "YES", "NO"))
	case v.Kind() == reflect.Bool:
		return types.Bool(v.Bool())
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return toValue(v.Elem().Interface(), t)
	case v.Kind() == reflect.Pointer, v.Kind() == reflect.Slice && v.IsNil() && t == t.Elem.Array:
		return types.Null
	case v.Kind() == reflect.Slice:
		values := make([]types.Value, v.Len())
		for i := range values {
			values[i] = toValue(v.Index(i).Interface(), t.Elem)
		}
		return choose(t == t.Elem.Array, types.NewArray, types.NewVector)(t.Elem, values)
	default:
		return integerValue(v.Convert(reflect.TypeFor[int64]()).Int(), t)
	}
}

func integerValue(n int64, t *types.Type) types.Value {
	switch t {
	case types.Char:
		return types.Text(choose(n == 0, "", string(rune(n))))
	case types.Float4:
		return types.Float(float64(n))
	case types.Varchar:
		return types.Text(strconv.FormatInt(n, 10))
	}
	return types.Int(n)
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// when is x, or NULL.
func when(condition bool, x any) any { return choose(condition, x, nil) }

// nonEmpty is NULL for "".
func nonEmpty(text string) any { return when(text != "", text) }

// Relations returns the system relations.
func Relations() []*catalog.Relation { return slices.Clone(relations()) }

var relations = sync.OnceValue(func() []*catalog.Relation {
	// These depend on nothing but the catalog and the registry, so their rows are kept.
	steady := map[string]producer{}
	for _, family := range []map[string]producer{relationCatalogs, typeCatalogs, fixedCatalogs} {
		maps.Copy(steady, family)
	}
	live := maps.Clone(sessionViews)
	maps.Copy(live, roleCatalogs)
	maps.Copy(live, informationViews)
	all := append(layOut(catalog.SystemSchema, catalogLayouts), layOut(catalog.InformationSchema, informationLayouts)...)
	for _, relation := range all {
		if produce := steady[relation.Name]; produce != nil {
			relation.Rows = rowsOf(relation, produce, true)
		} else {
			relation.Rows = rowsOf(relation, live[relation.Name], false)
		}
	}
	return all
})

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
			name, typeName, _ := strings.Cut(strings.TrimSpace(column), " ")
			typeName, nullable := strings.CutSuffix(typeName, "?")
			if elem, isArray := strings.CutSuffix(typeName, "[]"); isArray {
				typeName = "_" + elem
			}
			r.LastColumn++
			r.Columns = append(r.Columns, &catalog.Column{
				Name: name, Number: r.LastColumn, Type: types.ByName(typeName), Typmod: types.NoTypmod,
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

func rowsOf(relation *catalog.Relation, produce producer, keep bool) catalog.RowProducer {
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
			if keep && s.err == nil {
				last.Store(&keptRows{s.Version, s.rows})
			}
		}
		for _, row := range s.rows {
			emit(row)
		}
		return s.err
	}
}

// ofKind lists the relations of any of the kinds.
func (s *scan) ofKind(kinds ...catalog.Kind) []*catalog.Relation {
	return slices.DeleteFunc(s.Relations(), func(r *catalog.Relation) bool { return !slices.Contains(kinds, r.Shown()) })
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
