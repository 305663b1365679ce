package system

import (
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Functions returns the functions that describe the catalog and the session.
// They need SessionService.
func Functions() []builtin.Function {
	return slices.Concat(sessionFunctions(), definitionFunctions(), lookupFunctions(), sizeFunctions(), privilegeFunctions(),
		propertyFunctions(), setFunctions())
}

// setting is NULL if the session has no such setting.
func setting(c call, name string) any {
	for _, s := range c.session.Settings() {
		if s.Name == name {
			return s.Value
		}
	}
	return nil
}

func (c call) backend() catalog.Backend {
	for _, b := range c.session.Backends() {
		if b.ProcessID == c.session.ProcessID() {
			return b
		}
	}
	return catalog.Backend{}
}

func sessionFunctions() []builtin.Function {
	return scalars(map[string]code{
		"version() text stable": func(c call) (any, error) {
			return fmt.Sprintf("PostgreSQL %s on %s-%s, compiled by %s, %d-bit",
				setting(c, "server_version"), runtime.GOARCH, runtime.GOOS, runtime.Version(), strconv.IntSize), nil
		},
		"current_database() name stable":                          func(c call) (any, error) { return c.Database, nil },
		"current_user() name stable; getpgusername() name stable": func(c call) (any, error) { return roleName(c.Catalog, c.User), nil },
		"session_user() name stable":                              func(c call) (any, error) { return roleName(c.Catalog, c.session.SessionUser()), nil },
		"current_schema() name stable": func(c call) (any, error) {
			if len(c.Path) == 0 {
				return nil, nil
			}
			return c.Schema(c.Path[0]).Name, nil
		},
		"current_schemas(bool) name[] stable": func(c call) (any, error) {
			names := []string{}
			for _, oid := range choose(c.flag(0), c.FullPath(), c.Path) {
				names = append(names, c.Schema(oid).Name)
			}
			return names, nil
		},
		"current_query() text volatile":  func(c call) (any, error) { return nonEmpty(c.backend().Query), nil },
		"inet_client_addr() inet stable": func(c call) (any, error) { return nonEmpty(c.backend().ClientAddress), nil },
		"inet_client_port() int4 stable": func(c call) (any, error) { return c.backend().ClientPort, nil },
		"pg_backend_pid() int4 stable":   func(c call) (any, error) { return c.session.ProcessID(), nil },
		"pg_my_temp_schema() oid stable": func(c call) (any, error) { return c.Temp, nil },
		"pg_is_other_temp_schema(oid) bool stable": func(c call) (any, error) {
			schema := c.Schema(c.oid(0))
			return schema != nil && schema.Temporary && schema.OID != c.Temp, nil
		},
		"pg_postmaster_start_time() timestamptz stable; pg_conf_load_time() timestamptz stable": func(c call) (any, error) {
			return c.session.ServerStart(), nil
		},
		"txid_current() int8 stable; pg_current_xact_id() int8 stable": func(c call) (any, error) { return c.session.TransactionID(), nil },
		// Rows carry no transaction id, so each counts as frozen, which is infinitely old.
		"age(xid) int4 stable":              constant(math.MaxInt32),
		"pg_is_in_recovery() bool volatile": constant(false),
		"getdatabaseencoding() name stable": constant("UTF8"),
		"pg_client_encoding() name stable":  func(c call) (any, error) { return setting(c, "client_encoding"), nil },
		"pg_encoding_to_char(int4) name stable": func(c call) (any, error) {
			return encodings[c.args[0].Int()], nil
		},
		"pg_char_to_encoding(name) int4 stable": func(c call) (any, error) {
			for number, name := range encodings {
				if strings.EqualFold(name, strings.ReplaceAll(c.text(0), "-", "")) {
					return number, nil
				}
			}
			return -1, nil
		},
		"pg_encoding_max_length(int4) int4": func(c call) (any, error) {
			return valueIf(encodings[c.args[0].Int()] != "", choose(c.args[0].Int() == utf8Encoding, utf8.UTFMax, 1)), nil
		},
		"pg_sleep_for(interval) void volatile": func(c call) (any, error) {
			span := c.args[0].Span()
			return "", sleep(c, (float64(span.Months)*30+float64(span.Days))*86400+float64(span.Micros)/1e6)
		},
		"pg_sleep_until(timestamptz) void volatile": func(c call) (any, error) {
			return "", sleep(c, time.Until(types.ToTime(c.args[0].Int())).Seconds())
		},
		"pg_sleep(float8) void volatile": func(c call) (any, error) { return "", sleep(c, c.args[0].Float()) },
	})
}

var encodings = map[int64]string{0: "SQL_ASCII", utf8Encoding: "UTF8", 8: "LATIN1", 9: "LATIN2", 16: "LATIN9", 23: "WIN1251", 24: "WIN1252", 29: "WIN1250"}

func sleep(c call, seconds float64) error {
	const pollSeconds = 0.01
	for start := time.Now(); time.Since(start).Seconds() < seconds; {
		time.Sleep(time.Duration(min(seconds-time.Since(start).Seconds(), pollSeconds) * float64(time.Second)))
		if c.Interrupted != nil {
			if err := c.Interrupted(); err != nil {
				return err
			}
		}
	}
	return nil
}

func definitionFunctions() []builtin.Function {
	return scalars(map[string]code{
		"format_type(oid, int4) text stable nulls": func(c call) (any, error) {
			switch t := types.ByOID(c.oid(0)); {
			case c.args[0].IsNull():
				return nil, nil
			case t == nil:
				return choose(c.oid(0) == 0, "-", "???"), nil
			case c.args[1].IsNull():
				return typeName(c.session, t, t.SQLName), nil
			default:
				return typeName(c.session, t, t.Format(int32(c.args[1].Int()))), nil
			}
		},
		"pg_get_expr(pg_node_tree, oid) text stable; pg_get_expr(pg_node_tree, oid, bool) text stable": getExpression,
		"pg_get_viewdef(oid) text stable; pg_get_viewdef(oid, bool) text stable; pg_get_viewdef(oid, int4) text stable; " +
			"pg_get_viewdef(text) text stable; pg_get_viewdef(text, bool) text stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			return viewDefinition(c.session, r), nil
		}),
		"pg_get_ruledef(oid) text stable; pg_get_ruledef(oid, bool) text stable": func(c call) (any, error) {
			r := c.Relation(c.oid(0) - ruleOffset)
			if r == nil || r.View == nil {
				return nil, nil
			}
			return fmt.Sprintf("CREATE RULE \"_RETURN\" AS\n    ON SELECT TO %s DO INSTEAD %s", relationName(c.session, r), viewDefinition(c.session, r)), nil
		},
		"pg_get_indexdef(oid) text stable; pg_get_indexdef(oid, int4, bool) text stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			switch {
			case r.Index == nil:
				return nil, nil
			case len(c.args) == 1 || c.args[1].Int() == 0:
				return indexDefinition(c.session, r, c.flag(2)), nil
			case c.args[1].Int() < 0 || int(c.args[1].Int()) > len(r.Columns):
				return "", nil
			}
			return indexKey(c.session, r, int(c.args[1].Int())-1, c.flag(2)), nil
		}),
		"pg_get_constraintdef(oid) text stable; pg_get_constraintdef(oid, bool) text stable": func(c call) (any, error) {
			if table, constraint := findConstraint(c.Catalog, c.oid(0)); constraint != nil {
				return constraintDefinition(c.session, table, constraint, c.flag(1)), nil
			}
			return nil, nil
		},
		"pg_get_function_arguments(oid) text stable": ofFunction(func(c call, f *builtin.Function) (any, error) {
			return functionArguments(f, true, c.Env)
		}),
		"pg_get_function_identity_arguments(oid) text stable": ofFunction(func(c call, f *builtin.Function) (any, error) {
			return functionArguments(f, false, c.Env)
		}),
		"pg_get_function_result(oid) text stable": ofFunction(func(_ call, f *builtin.Function) (any, error) {
			return choose(f.Set != nil, "SETOF ", "") + f.Result.SQLName, nil
		}),
		// No OID names a trigger, a partition, a statistics object or a function with a body in SQL.
		"pg_get_triggerdef(oid) text stable; pg_get_triggerdef(oid, bool) text stable; pg_get_partkeydef(oid) text stable; " +
			"pg_get_partition_constraintdef(oid) text stable; pg_get_statisticsobjdef(oid) text stable; " +
			"pg_get_statisticsobjdef_columns(oid) text stable; " +
			"pg_get_function_sqlbody(oid) text stable; pg_statistics_obj_is_visible(oid) bool stable; " +
			"pg_ts_config_is_visible(oid) bool stable; pg_ts_dict_is_visible(oid) bool stable; pg_ts_parser_is_visible(oid) bool stable; " +
			"pg_ts_template_is_visible(oid) bool stable; pg_conversion_is_visible(oid) bool stable": constant(nil),
		"pg_get_functiondef(oid) text stable":     ofFunction(functionDefinition),
		"pg_tablespace_location(oid) text stable": constant(""),
		"acldefault(char, oid) aclitem[] stable":  aclDefault,
	})
}

func lookupFunctions() []builtin.Function {
	family := map[string]code{
		"pg_get_userbyid(oid) name stable":     func(c call) (any, error) { return roleName(c.Catalog, c.oid(0)), nil },
		"pg_table_is_visible(oid) bool stable": ofRelation(func(c call, r *catalog.Relation) (any, error) { return c.Visible(r), nil }),
		"pg_type_is_visible(oid) bool stable":  func(c call) (any, error) { return valueIf(types.ByOID(c.oid(0)) != nil, true), nil },
		"pg_function_is_visible(oid) bool stable": ofFunction(func(c call, f *builtin.Function) (any, error) {
			schema := functionSchema(c.Catalog, f)
			return schema != nil && c.Reaches("", schema.OID), nil
		}),
		// These all live in pg_catalog, which is on every search path.
		"pg_operator_is_visible(oid) bool stable; pg_collation_is_visible(oid) bool stable; " +
			"pg_opclass_is_visible(oid) bool stable; pg_opfamily_is_visible(oid) bool stable": constant(true),
		"pg_relation_is_publishable(regclass) bool stable": ofRelation(func(_ call, r *catalog.Relation) (any, error) {
			return writable(r) && !r.Temporary, nil
		}),
		"pg_get_serial_sequence(text, text) text stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			column, _ := r.ColumnNamed(c.text(1))
			if column == nil {
				return nil, errNoColumn(r, c.text(1))
			}
			for _, sequence := range c.Relations() {
				if owningColumn(c.Catalog, sequence) == column {
					return c.QualifiedName(sequence), nil
				}
			}
			return nil, nil
		}),
		"pg_sequence_last_value(regclass) int8 volatile": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			if r.Sequence == nil {
				return nil, errNoSequence(r)
			}
			return lastValue(c.session, r)
		}),
		"obj_description(oid) text stable; obj_description(oid, name) text stable; shobj_description(oid, name) text stable": description,
		"col_description(oid, int4) text stable": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			if column := r.Column(int16(c.args[1].Int())); column != nil {
				return nonEmpty(column.Comment), nil
			}
			return valueIf(c.args[1].Int() == 0, nonEmpty(r.Comment)), nil
		}),
	}
	for _, kind := range types.RegTypes[:slices.Index(types.RegTypes, types.Regcollation)] {
		family["to_"+kind.Name+"(text) "+kind.Name+" stable"] = oidOrNull(kind)
	}
	for name, column := range map[string]string{
		"_pg_char_max_length": "character_maximum_length", "_pg_char_octet_length": "character_octet_length",
		"_pg_numeric_precision": "numeric_precision", "_pg_numeric_precision_radix": "numeric_precision_radix",
		"_pg_numeric_scale": "numeric_scale", "_pg_datetime_precision": "datetime_precision",
	} {
		family["information_schema."+name+"(oid, int4) int4 stable"] = func(c call) (any, error) {
			return typeLimits(types.ByOID(c.oid(0)), int32(c.args[1].Int()))[column], nil
		}
	}
	return scalars(family)
}

// oidOrNull is to_regclass or one of its kin.
func oidOrNull(kind *types.Type) code {
	return func(c call) (any, error) {
		oid, err := names{c.session}.ObjectOID(kind, c.text(0))
		if err != nil && sqlerr.From(err).Code != sqlerr.InvalidName && sqlerr.From(err).Code != sqlerr.InsufficientPrivilege {
			return nil, nil
		}
		return oid, err
	}
}

func description(c call) (any, error) {
	class, comment := "", ""
	switch object := c.Object(c.oid(0)).(type) {
	case *catalog.Relation:
		class, comment = "pg_class", object.Comment
	case *catalog.Schema:
		class, comment = "pg_namespace", object.Comment
	case *catalog.Extension:
		class, comment = "pg_extension", object.Comment
	case *catalog.Role:
		class, comment = "pg_authid", object.Comment
	default:
		if c.oid(0) >= catalog.FirstUserOID {
			if _, constraint := findConstraint(c.Catalog, c.oid(0)); constraint != nil {
				class, comment = "pg_constraint", constraint.Comment
			}
		}
	}
	return valueIf(len(c.args) == 1 || c.text(1) == class, nonEmpty(comment)), nil
}

func sizeFunctions() []builtin.Function {
	total := func(c call, relations ...*catalog.Relation) (any, error) {
		var sum int64
		for _, r := range relations {
			_, bytes, err := size(c.session, r)
			sum += bytes
			if err != nil {
				return nil, err
			}
		}
		return sum, nil
	}
	indexes := func(c call, r *catalog.Relation) (relations []*catalog.Relation) {
		for _, index := range r.Indexes {
			relations = append(relations, c.Relation(index.OID))
		}
		return relations
	}
	ofAll := func(exists existence) code {
		return func(c call) (any, error) {
			if found, err := exists(c, 0); !found {
				return nil, err
			}
			return total(c, c.Relations()...)
		}
	}
	return scalars(map[string]code{
		"pg_relation_size(regclass) int8 volatile; pg_table_size(regclass) int8 volatile; " +
			"pg_relation_size(regclass, text) int8 volatile": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			if len(c.args) > 1 && c.text(1) != "main" {
				return 0, nil
			}
			return total(c, r)
		}),
		"pg_indexes_size(regclass) int8 volatile": ofRelation(func(c call, r *catalog.Relation) (any, error) { return total(c, indexes(c, r)...) }),
		"pg_total_relation_size(regclass) int8 volatile": ofRelation(func(c call, r *catalog.Relation) (any, error) {
			return total(c, append(indexes(c, r), r)...)
		}),
		"pg_database_size(name) int8 volatile; pg_database_size(oid) int8 volatile":     ofAll(isDatabase),
		"pg_tablespace_size(name) int8 volatile; pg_tablespace_size(oid) int8 volatile": ofAll(isTablespace),
	})
}

var keywordCategories = map[byte]string{
	'R': "reserved", 'T': "reserved (can be function or type name)", 'C': "unreserved (cannot be function or type name)", 'U': "unreserved",
}

func setFunctions() []builtin.Function {
	noPartitions := func(*builtin.Call, []types.Value) (builtin.Rows, error) { return builtin.RowsOf(nil), nil }
	return []builtin.Function{
		set("pg_get_keywords() (word text, catcode char, barelabel bool, catdesc text, baredesc text) stable", func(call) (rows [][]any, err error) {
			for _, word := range slices.Sorted(maps.Keys(lexical.Keywords)) {
				k := lexical.Keywords[word]
				rows = append(rows, []any{word, k.Category, !k.NeedsAS, keywordCategories[k.Category], choose(k.NeedsAS, "requires AS", "can be bare label")})
			}
			return rows, nil
		}),
		set("information_schema._pg_expandarray(anyarray) (x anyelement, n int4)", func(c call) (rows [][]any, err error) {
			for i, element := range c.args[0].Array().Values {
				rows = append(rows, []any{element, i + 1})
			}
			return rows, nil
		}),
		set("pg_options_to_table(text[]) (option_name text, option_value text) stable", func(c call) (rows [][]any, err error) {
			for _, option := range c.args[0].Array().Values {
				name, value, hasValue := strings.Cut(option.Text(), "=")
				rows = append(rows, []any{name, valueIf(hasValue, value)})
			}
			return rows, nil
		}),
		set("aclexplode(aclitem[]) (grantor oid, grantee oid, privilege_type text, is_grantable bool) stable", aclExplode),
		builtin.Set("xpg_only_views() regclass stable", func(c *builtin.Call, _ []types.Value) (builtin.Rows, error) {
			return builtin.RowsOf(onlyXPGViews(newCall(c, nil))), nil
		}),
		builtin.Set("pg_partition_ancestors(regclass) (relid regclass) stable", noPartitions),
		builtin.Set("pg_partition_tree(regclass) (relid regclass, parentrelid regclass, isleaf bool, level int4) stable", noPartitions),
	}
}
