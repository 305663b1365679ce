package system

import (
	_ "embed"
	"math"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// LaterFunctions returns those that came after the first release, in the order of their OIDs. They need SessionService.
func LaterFunctions() []builtin.Function {
	return slices.Concat(viewFunctions(), statisticsFunctions(), backendFunctions(), objectFunctions(), serverFunctions(), detailFunctions(),
		laterPrivilegeFunctions())
}

// viewFunctions are those over which PostgreSQL defines its views. Here the views come first.
func viewFunctions() []builtin.Function {
	return []builtin.Function{
		overView("pg_show_all_settings", "pg_settings"),
		overView("pg_show_all_file_settings", "pg_file_settings"),
		overView("pg_available_extensions", "pg_available_extensions", "installed_version"),
		overView("pg_available_extension_versions", "pg_available_extension_versions", "installed"),
		overView("pg_lock_status", "pg_locks"),
		overView("pg_cursor", "pg_cursors"),
		overView("pg_prepared_statement", "pg_prepared_statements"),
		overView("pg_timezone_names", "pg_timezone_names"),
		overView("pg_timezone_abbrevs", "pg_timezone_abbrevs"),
		overView("pg_get_replication_slots", "pg_replication_slots", "database"),
		overView("pg_hba_file_rules", "pg_hba_file_rules"),
		overView("pg_config", "pg_config"),
	}
}

// overView declares a function that returns a view's rows, but for some of its columns.
func overView(name, viewName string, leftOut ...string) builtin.Function {
	view := relations()[slices.IndexFunc(relations(), func(r *catalog.Relation) bool { return r.Name == viewName })]
	var positions []int
	var columns []string
	for position, column := range view.Columns {
		if !slices.Contains(leftOut, column.Name) {
			positions, columns = append(positions, position), append(columns, column.Name+" "+column.Type.Name)
		}
	}
	return set(name+"() ("+strings.Join(columns, ", ")+") stable", func(c call) (rows [][]any, err error) {
		err = view.Rows(c.session, func(values []types.Value) {
			row := make([]any, len(positions))
			for i, position := range positions {
				row[i] = values[position]
			}
			rows = append(rows, row)
		})
		return rows, err
	})
}

// serverFunctions answer what monitors ask. Most of it is about parts that xpg lacks, and gets the answer of a server that does not use them.
func serverFunctions() []builtin.Function {
	notInRecovery := func(call) (any, error) {
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "recovery is not in progress")
	}
	none := func(call) ([][]any, error) { return nil, nil }
	return append(scalars(map[string]code{
		"pg_blocking_pids(int4) int4[] volatile":                                                 blockingProcesses,
		"pg_safe_snapshot_blocking_pids(int4) int4[] volatile":                                   constant([]int32{}),
		"pg_is_wal_replay_paused() bool volatile; pg_get_wal_replay_pause_state() text volatile": notInRecovery,
		"pg_last_wal_receive_lsn() pg_lsn volatile; pg_last_wal_replay_lsn() pg_lsn volatile; pg_current_logfile() text volatile; " +
			"pg_current_logfile(text) text volatile; pg_database_collation_actual_version(oid) text volatile": constant(nil),
		"pg_notification_queue_usage() float8 volatile": constant(0.0),
		"mxid_age(xid) int4 stable":                     constant(math.MaxInt32),
		"pg_collation_actual_version(oid) text volatile": func(c call) (any, error) {
			if named := collation.ByOID(c.oid(0)); named != nil {
				return nonEmpty(named.OrderVersion()), nil
			}
			return nil, sqlerr.New(sqlerr.UndefinedObject, "collation with OID %d does not exist", c.oid(0))
		},
	}),
		set("pg_listening_channels() (pg_listening_channels text) stable", none),
		set("pg_prepared_xact() (transaction xid, gid text, prepared timestamptz, ownerid oid, dbid oid) volatile", none),
		set("pg_extension_update_paths(name name) (source text, target text, path text) stable", none),
		set("pg_tablespace_databases(oid) (pg_tablespace_databases oid) stable", func(c call) ([][]any, error) {
			return choose(c.oid(0) == defaultTablespace, [][]any{{catalog.DatabaseOID}}, nil), nil
		}))
}

// references has a line for each reference between the catalogs of PostgreSQL 15: a catalog and its
// columns, those that they refer to, and the words array and optional where they hold.
//
//go:embed references.txt
var references string

// detailFunctions tell of single objects.
func detailFunctions() []builtin.Function {
	return append(scalars(map[string]code{
		"to_regcollation(text) regcollation stable": oidOrNull(types.Regcollation),
		"pg_get_replica_identity_index(regclass) regclass stable": ofRelation(func(_ call, r *catalog.Relation) (any, error) {
			if key := r.PrimaryKey(); key != nil {
				return key.OID, nil
			}
			return nil, nil
		}),
		"pg_filenode_relation(oid, oid) regclass stable": func(c call) (any, error) {
			r := c.Relation(c.oid(1))
			return valueIf(r != nil && r.Storage != 0, c.oid(1)), nil
		},
		"pg_get_function_arg_default(oid, int4) text stable": ofFunction(func(c call, f *builtin.Function) (any, error) {
			argument := int(c.args[1].Int()) - 1
			position := argument - len(f.Args) + len(f.Defaults)
			if position < 0 || position >= len(f.Defaults) {
				return nil, nil
			}
			text, err := f.Args[argument].Text(f.Defaults[position], c.Env)
			return lexical.QuoteLiteral(text) + "::" + f.Args[argument].SQLName, err
		}),
		"information_schema._pg_interval_type(oid, int4) text": func(c call) (any, error) {
			span, hasFields := strings.CutPrefix(types.Interval.Format(int32(c.args[1].Int())), "interval ")
			return valueIf(c.oid(0) == types.Interval.OID && hasFields, strings.ToUpper(span)), nil
		},
		// No relation has a file of its own, no value is compressed by itself, and there are no statistics objects.
		"pg_relation_filepath(regclass) text stable; pg_column_compression(any) text stable; " +
			"pg_get_statisticsobjdef_expressions(oid) text[] stable": constant(nil),
		"makeaclitem(oid, oid, text, bool) aclitem": func(c call) (any, error) {
			privilege, err := privilegeNamed(strings.ToUpper(c.text(2)), catalog.TablePrivileges|catalog.SchemaPrivileges)
			grant := catalog.Grant{Grantee: c.oid(0), Grantor: c.oid(1), Privileges: privilege, Grantable: choose(c.flag(3), privilege, 0)}
			return aclItems(c.Catalog, catalog.ACL{grant})[0], err
		},
	}),
		composite("pg_sequence_parameters(sequence_oid oid) (start_value int8, minimum_value int8, maximum_value int8, increment int8, "+
			"cycle_option bool, cache_size int8, data_type oid) stable", func(c call) ([]any, error) {
			r := c.Relation(c.oid(0))
			if r == nil {
				return nil, nil
			}
			if r.Sequence == nil {
				return nil, errNoSequence(r)
			}
			q := r.Sequence
			return []any{q.Start, q.Min, q.Max, q.Increment, q.Cycle, q.Cache, q.Type}, nil
		}),
		set("pg_get_catalog_foreign_keys() (fktable regclass, fkcols text[], pktable regclass, pkcols text[], is_array bool, is_opt bool) stable",
			func(c call) (rows [][]any, err error) {
				for line := range strings.Lines(references) {
					words := strings.Fields(line)
					rows = append(rows, []any{
						c.RelationNamed(catalog.SystemSchema, words[0]).OID, strings.Split(words[1], ","),
						c.RelationNamed(catalog.SystemSchema, words[2]).OID, strings.Split(words[3], ","),
						slices.Contains(words[4:], "array"), slices.Contains(words[4:], "optional"),
					})
				}
				return rows, nil
			}))
}

// laterPrivilegeFunctions are about kinds of object of which there is none.
func laterPrivilegeFunctions() []builtin.Function {
	absent := func(kind string) privilegeTest {
		return func(c call, _ catalog.OID, object int, _ string, _ bool) (any, error) {
			if c.ArgTypes[object] == types.TextType {
				return nil, sqlerr.New(sqlerr.UndefinedObject, `%s "%s" does not exist`, kind, c.text(object))
			}
			return nil, nil
		}
	}
	return declarePrivilegeTests([]privilegeFamily{
		{"has_server_privilege", "text|oid", absent("server")},
		{"has_foreign_data_wrapper_privilege", "text|oid", absent("foreign-data wrapper")},
	})
}
