package system

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// statisticsViews leave NULL what xpg does not count, such as blocks, and have 0 for what it never does.
var statisticsViews = func() map[string]producer {
	views := map[string]producer{
		"pg_stats": columnStatistics,
		"pg_stat_database": func(s *scan) {
			s.add(catalog.DatabaseOID, s.Database, databaseCounts(s.session))
		},
		"pg_stat_database_conflicts": func(s *scan) { s.add(catalog.DatabaseOID, s.Database, 0, 0, 0, 0, 0) },
		"pg_stat_archiver":           func(s *scan) { s.add(fields{"archived_count": 0, "failed_count": 0}) },
		"pg_stat_bgwriter":           func(s *scan) { s.add(0, 0, 0.0, 0.0, 0, 0, 0, 0, 0, 0) },
	}
	for group, isListed := range map[string]func(*catalog.Relation) bool{
		"all":  func(*catalog.Relation) bool { return true },
		"user": func(r *catalog.Relation) bool { return r.Rows == nil },
		"sys":  func(r *catalog.Relation) bool { return r.Rows != nil },
	} {
		each := func(add func(s *scan, r *catalog.Relation), kinds ...catalog.Kind) producer {
			return func(s *scan) {
				for _, r := range s.ofKind(kinds...) {
					if isListed(r) {
						add(s, r)
					}
				}
			}
		}
		named := func(s *scan, r *catalog.Relation) { s.add(r.OID, s.schemaName(r), r.Name) }
		views["pg_statio_"+group+"_tables"] = each(named, catalog.KindTable, catalog.KindMaterialized)
		views["pg_statio_"+group+"_sequences"] = each(named, catalog.KindSequence)
		views["pg_statio_"+group+"_indexes"] = each(func(s *scan, r *catalog.Relation) {
			s.add(r.Table, r.OID, s.schemaName(r), s.Relation(r.Table).Name, r.Name)
		}, catalog.KindIndex)
		views["pg_stat_"+group+"_tables"] = each(func(s *scan, r *catalog.Relation) {
			counts, err := relationCounts(s.session, r)
			s.err = cmp.Or(s.err, err)
			s.add(r.OID, s.schemaName(r), r.Name, counts, indexSums(s.session, r))
		}, catalog.KindTable, catalog.KindMaterialized)
		views["pg_stat_"+group+"_indexes"] = each(func(s *scan, r *catalog.Relation) {
			counters := s.session.Counters(r.OID)
			read := counters[catalog.RowsRead].Load()
			s.add(r.Table, r.OID, s.schemaName(r), s.Relation(r.Table).Name, r.Name, counters[catalog.Scans].Load(), read, read)
		}, catalog.KindIndex)
	}
	return views
}()

// countedTime is NULL for never.
func countedTime(micros int64) any { return valueIf(micros != 0, time.UnixMicro(micros)) }

// relationCounts gives the columns of pg_stat_all_tables that are the relation's own.
func relationCounts(session catalog.Session, r *catalog.Relation) (fields, error) {
	counters := session.Counters(r.OID)
	count := func(counter int) int64 { return counters[counter].Load() }
	rows, _, err := size(session, r)
	return fields{
		"seq_scan": count(catalog.Scans), "seq_tup_read": count(catalog.RowsRead), "n_live_tup": rows, "n_dead_tup": 0,
		"n_tup_ins": count(catalog.RowsInserted), "n_tup_upd": count(catalog.RowsUpdated), "n_tup_del": count(catalog.RowsDeleted), "n_tup_hot_upd": 0,
		"n_mod_since_analyze": counters.Changes() - count(catalog.ChangesAtAnalysis),
		"n_ins_since_vacuum":  count(catalog.RowsInserted) - count(catalog.InsertsAtVacuum),
		"last_vacuum":         countedTime(count(catalog.LastVacuumed)), "last_analyze": countedTime(count(catalog.LastAnalyzed)),
		"vacuum_count": count(catalog.Vacuums), "analyze_count": count(catalog.Analyses), "autovacuum_count": 0, "autoanalyze_count": 0,
	}, err
}

// indexSums is empty for a table without indexes.
func indexSums(session catalog.Session, table *catalog.Relation) fields {
	var scans, read int64
	for _, index := range table.Indexes {
		counters := session.Counters(index.OID)
		scans, read = scans+counters[catalog.Scans].Load(), read+counters[catalog.RowsRead].Load()
	}
	return choose(len(table.Indexes) > 0, fields{"idx_scan": scans, "idx_tup_fetch": read}, fields{})
}

// databaseCounts gives the columns of pg_stat_database. Its rows are those of the relations that still exist.
func databaseCounts(session catalog.Session) fields {
	var returned, fetched, inserted, updated, deleted int64
	for _, r := range session.Scope().Relations() {
		if r.Storage == 0 {
			continue
		}
		counters := session.Counters(r.OID)
		returned += counters[catalog.RowsRead].Load()
		fetched += choose(r.Index != nil, counters[catalog.RowsRead].Load(), 0)
		inserted += counters[catalog.RowsInserted].Load()
		updated += counters[catalog.RowsUpdated].Load()
		deleted += counters[catalog.RowsDeleted].Load()
	}
	own := session.Counters(catalog.DatabaseOID)
	return fields{
		"numbackends": len(session.Backends()), "xact_commit": own[catalog.Commits].Load(), "xact_rollback": own[catalog.Rollbacks].Load(),
		"tup_returned": returned, "tup_fetched": fetched, "tup_inserted": inserted, "tup_updated": updated, "tup_deleted": deleted,
		"conflicts": 0, "sessions": own[catalog.Sessions].Load(), "stats_reset": countedTime(own[catalog.LastReset].Load()),
	}
}

// The functions behind the statistics views, by their names after pg_stat_get_, with their results and their columns.
var (
	relationCounters = map[string]string{
		"numscans int8": "seq_scan", "tuples_returned int8": "seq_tup_read", "tuples_inserted int8": "n_tup_ins", "tuples_updated int8": "n_tup_upd",
		"tuples_deleted int8": "n_tup_del", "tuples_hot_updated int8": "n_tup_hot_upd", "live_tuples int8": "n_live_tup", "dead_tuples int8": "n_dead_tup",
		"mod_since_analyze int8": "n_mod_since_analyze", "ins_since_vacuum int8": "n_ins_since_vacuum", "blocks_fetched int8": "", "blocks_hit int8": "",
		"vacuum_count int8": "vacuum_count", "analyze_count int8": "analyze_count", "autovacuum_count int8": "autovacuum_count",
		"autoanalyze_count int8": "autoanalyze_count", "last_vacuum_time timestamptz": "last_vacuum", "last_analyze_time timestamptz": "last_analyze",
		"last_autovacuum_time timestamptz": "", "last_autoanalyze_time timestamptz": "",
		"function_calls int8": "", "function_total_time float8": "", "function_self_time float8": "",
	}
	databaseCounters = map[string]string{
		"db_numbackends int4": "numbackends", "db_xact_commit int8": "xact_commit", "db_xact_rollback int8": "xact_rollback",
		"db_tuples_returned int8": "tup_returned", "db_tuples_fetched int8": "tup_fetched", "db_tuples_inserted int8": "tup_inserted",
		"db_tuples_updated int8": "tup_updated", "db_tuples_deleted int8": "tup_deleted", "db_conflict_all int8": "conflicts", "db_sessions int8": "sessions",
		"db_stat_reset_time timestamptz": "stats_reset", "db_blocks_fetched int8": "", "db_blocks_hit int8": "", "db_deadlocks int8": "",
		"db_temp_files int8": "", "db_temp_bytes int8": "",
	}
)

func statisticsFunctions() []builtin.Function {
	family := map[string]code{
		"pg_stat_get_tuples_fetched(oid) int8 stable": func(c call) (any, error) {
			if r := c.Relation(c.oid(0)); r != nil && r.Index != nil {
				return c.session.Counters(r.OID)[catalog.RowsRead].Load(), nil
			}
			return 0, nil
		},
		"pg_stat_reset() void volatile": func(c call) (any, error) {
			return resetCounters(c, append(c.Relations(), &catalog.Relation{OID: catalog.DatabaseOID}))
		},
		"pg_stat_reset_single_table_counters(oid) void volatile": func(c call) (any, error) {
			return resetCounters(c, slices.DeleteFunc(c.Relations(), func(r *catalog.Relation) bool { return r.OID != c.oid(0) }))
		},
		// The counters are always current.
		"pg_stat_clear_snapshot() void volatile; pg_stat_force_next_flush() void volatile": constant(""),
		"pg_stat_get_snapshot_timestamp() timestamptz stable":                              constant(nil),
	}
	signature := func(nameAndResult string) string {
		name, result, _ := strings.Cut(nameAndResult, " ")
		return "pg_stat_get_" + name + "(oid) " + result + " stable"
	}
	// As in PostgreSQL, an OID that names nothing has counted 0.
	nothing := func(c call, column string) any { return valueIf(column != "" && c.Result != types.Timestamptz, 0) }
	for function, column := range relationCounters {
		family[signature(function)] = func(c call) (any, error) {
			r := c.Relation(c.oid(0))
			if r == nil {
				return nothing(c, column), nil
			}
			counts, err := relationCounts(c.session, r)
			return counts[column], err
		}
	}
	for function, column := range databaseCounters {
		family[signature(function)] = func(c call) (any, error) {
			if c.oid(0) != catalog.DatabaseOID {
				return nothing(c, column), nil
			}
			return databaseCounts(c.session)[column], nil
		}
	}
	return scalars(family)
}

func resetCounters(c call, relations []*catalog.Relation) (any, error) {
	if !c.IsSuperuser(c.User) {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "must be superuser to reset statistics")
	}
	for _, r := range relations {
		c.session.Counters(r.OID).Reset()
	}
	return "", nil
}

// backendFunctions show pg_stat_activity a column at a time. A backend's number is its process id.
func backendFunctions() []builtin.Function {
	family := map[string]code{}
	for function, read := range map[string]func(catalog.Backend) any{
		"pid(int4) int4":                   func(b catalog.Backend) any { return b.ProcessID },
		"dbid(int4) oid":                   func(catalog.Backend) any { return catalog.DatabaseOID },
		"userid(int4) oid":                 func(b catalog.Backend) any { return b.User },
		"activity(int4) text":              func(b catalog.Backend) any { return b.Query },
		"activity_start(int4) timestamptz": func(b catalog.Backend) any { return b.QueryStart },
		"xact_start(int4) timestamptz":     func(b catalog.Backend) any { return b.TransactionStart },
		"start(int4) timestamptz":          func(b catalog.Backend) any { return b.Start },
		"client_addr(int4) inet":           func(b catalog.Backend) any { return nonEmpty(b.ClientAddress) },
		"client_port(int4) int4":           func(b catalog.Backend) any { return b.ClientPort },
		"wait_event_type(int4) text":       func(b catalog.Backend) any { return valueIf(b.WaitingForLock, "Lock") },
		"wait_event(int4) text":            func(b catalog.Backend) any { return valueIf(b.WaitingForLock, "transactionid") },
	} {
		family["pg_stat_get_backend_"+function+" stable"] = func(c call) (any, error) {
			for _, b := range c.session.Backends() {
				if int64(b.ProcessID) == c.args[0].Int() {
					return read(b), nil
				}
			}
			return nil, nil
		}
	}
	return append(scalars(family), set("pg_stat_get_backend_idset() (pg_stat_get_backend_idset int4) stable", func(c call) (rows [][]any, err error) {
		for _, b := range c.session.Backends() {
			rows = append(rows, []any{b.ProcessID})
		}
		return rows, nil
	}), set("pg_stat_get_activity(pid int4) (datid oid, pid int4, usesysid oid, application_name text, state text, query text, "+
		"wait_event_type text, wait_event text, xact_start timestamptz, query_start timestamptz, backend_start timestamptz, state_change timestamptz, "+
		"client_addr inet, client_hostname text, client_port int4, backend_xid xid, backend_xmin xid, backend_type text, ssl bool, sslversion text, "+
		"sslcipher text, sslbits int4, ssl_client_dn text, ssl_client_serial numeric, ssl_issuer_dn text, gss_auth bool, gss_princ text, gss_enc bool, "+
		"leader_pid int4, query_id int8) stable nulls", func(c call) (rows [][]any, err error) {
		for _, b := range c.session.Backends() {
			if c.args[0].IsNull() || int64(b.ProcessID) == c.args[0].Int() {
				rows = append(rows, []any{
					catalog.DatabaseOID, b.ProcessID, b.User, b.Application, nonEmpty(b.State), b.Query, valueIf(b.WaitingForLock, "Lock"),
					valueIf(b.WaitingForLock, "transactionid"), b.TransactionStart, b.QueryStart, b.Start, b.StateChange, nonEmpty(b.ClientAddress), nil,
					b.ClientPort, nil, nil, "client backend", b.TLS, nil, nil, nil, nil, nil, nil, false, nil, false, nil, nil,
				})
			}
		}
		return rows, nil
	}))
}

// columnStatistics shows a user only the tables that they may read. As in PostgreSQL, a
// negative n_distinct is a fraction of the rows.
func columnStatistics(s *scan) {
	for _, table := range s.Relations() {
		if !table.HasStatistics() || !s.Allows(s.User, table, catalog.Select) {
			continue
		}
		statistics, err := s.session.Statistics(table)
		s.err = cmp.Or(s.err, err)
		if statistics == nil {
			continue
		}
		for _, column := range table.Columns {
			found, known := statistics.Columns[column.Number]
			if found.Distinct > statistics.Rows/10 {
				found.Distinct /= -statistics.Rows
			}
			if known {
				s.add(s.schemaName(table), table.Name, column.Name, false, found.NullFraction, found.Width, found.Distinct)
			}
		}
	}
}
