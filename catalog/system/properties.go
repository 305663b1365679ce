package system

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/types"
)

// Every index is an ordered one that is read forwards, whatever method it was declared with.
var (
	methodProperties = map[string]any{"can_order": true, "can_unique": true, "can_multi_col": true, "can_include": true, "can_exclude": false}
	indexProperties  = map[string]any{"index_scan": true, "clusterable": false, "bitmap_scan": false, "backward_scan": false}
)

// propertyFunctions answer what schema browsers ask about single objects.
func propertyFunctions() []builtin.Function {
	const insertUpdateDelete = 28
	return scalars(map[string]code{
		"pg_indexam_has_property(oid, text) bool stable": func(c call) (any, error) {
			return valueIf(c.oid(0) != heapMethod, methodProperties[lexical.LowerASCII(c.text(1))]), nil
		},
		"pg_index_has_property(regclass, text) bool stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			return valueIf(r.Index != nil, indexProperties[lexical.LowerASCII(c.text(1))]), nil
		}),
		"pg_index_column_has_property(regclass, int4, text) bool stable": ofRelation(indexColumnProperty),
		"information_schema._pg_index_position(oid, int2) int4 stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			if r.Index == nil {
				return nil, nil
			}
			i := slices.IndexFunc(r.Index.Keys, func(key catalog.IndexKey) bool { return int64(key.Column) == c.args[1].Int() })
			return valueIf(i >= 0, i+1), nil
		}),
		// There are no domains, so a column's own type is its true one.
		"information_schema._pg_truetypid(record, record) oid":   recordField("atttypid", types.OID),
		"information_schema._pg_truetypmod(record, record) int4": recordField("atttypmod", types.Int4),
		"pg_relation_is_updatable(regclass, bool) int4 stable": ofRelation(func(_ call, r *catalog.Relation) (any, error) {
			return choose(writable(r), insertUpdateDelete, 0), nil
		}),
		"pg_column_is_updatable(regclass, int2, bool) bool stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			return writable(r) && c.args[1].Int() > 0, nil
		}),
		"pg_relation_filenode(regclass) oid stable": ofRelation(func(_ call, r *catalog.Relation) (any, error) {
			return valueIf(r.Storage != 0, r.OID), nil
		}),
		"row_security_active(oid) bool stable; row_security_active(text) bool stable": ofRelation(func(call, *catalog.Relation) (any, error) {
			return false, nil
		}),
		"pg_describe_object(oid, oid, int4) text stable": describeObject,
		"oidvectortypes(oidvector) text stable": func(c call) (any, error) {
			var list []string
			for _, oid := range c.args[0].Array().Values {
				name := "???"
				if t := types.ByOID(uint32(oid.Int())); t != nil {
					name = t.SQLName
				}
				list = append(list, name)
			}
			return strings.Join(list, ", "), nil
		},
		"pg_collation_for(any) text stable": func(c call) (any, error) {
			// The binder answers a direct call, since only it knows an expression's collation.
			return nil, nil
		},
		"pg_column_size(any) int4 stable": func(c call) (any, error) {
			if size := c.ArgTypes[0].Size; size > 0 {
				return size, nil
			}
			stored, err := c.ArgTypes[0].AppendStored(nil, c.args[0])
			return len(stored), err
		},
		"pg_partition_root(regclass) regclass stable; pg_last_xact_replay_timestamp() timestamptz volatile": constant(nil),
		"pg_jit_available() bool volatile": constant(false),
		"pg_trigger_depth() int4 stable":   constant(0),
	})
}

func indexColumnProperty(c call, r *catalog.Relation) (any, error) {
	position := int(c.args[1].Int()) - 1
	if r.Index == nil || position < 0 || position >= len(r.Index.Keys) {
		return nil, nil
	}
	key := r.Index.Keys[position]
	return map[string]any{
		"asc": !key.Descending, "desc": key.Descending, "nulls_first": key.NullsFirst, "nulls_last": !key.NullsFirst,
		"orderable": true, "search_array": true, "distance_orderable": false, "returnable": false, "search_nulls": false,
	}[lexical.LowerASCII(c.text(2))], nil
}

func recordField(name string, t *types.Type) code {
	return func(c call) (any, error) {
		composite := c.args[0].Record()
		if i := slices.Index(composite.Names, name); i >= 0 && composite.Types[i] == t {
			return composite.Fields[i], nil
		}
		return nil, nil
	}
}
