package system

import (
	"cmp"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"xpg/catalog"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
)

// sessionViews show what changes without the catalog: sizes, the search path, the connections.
var sessionViews = map[string]producer{
	"pg_class": classRows,
	"pg_database": func(s *scan) {
		s.add(databaseOID, s.Database, catalog.BootstrapRole, utf8Encoding, 'c', false, true, -1,
			fields{"dattablespace": defaultTablespace, "datcollate": "C", "datctype": s.CType()})
	},
	"pg_views": func(s *scan) {
		for _, r := range s.ofKind(catalog.KindView) {
			s.add(s.schemaName(r), r.Name, roleName(s.Catalog, r.Owner), viewDefinition(s.session, r))
		}
	},
	"pg_matviews": func(s *scan) {
		for _, r := range s.ofKind(catalog.KindMaterialized) {
			s.add(s.schemaName(r), r.Name, roleName(s.Catalog, r.Owner), nil, len(r.Indexes) > 0, !r.View.Unpopulated, viewDefinition(s.session, r))
		}
	},
	"pg_indexes": func(s *scan) {
		for _, r := range s.ofKind(catalog.KindIndex) {
			s.add(s.schemaName(r), s.Relation(r.Table).Name, r.Name, nil, indexDefinition(s.session, r, everyBracket))
		}
	},
	"pg_sequences": func(s *scan) {
		for _, r := range s.ofKind(catalog.KindSequence) {
			last, err := lastValue(s.session, r)
			q := r.Sequence
			s.add(s.schemaName(r), r.Name, roleName(s.Catalog, r.Owner), q.Type, q.Start, q.Min, q.Max, q.Increment, q.Cycle, q.Cache, last)
			s.err = cmp.Or(s.err, err)
		}
	},
	"pg_stats":              columnStatistics,
	"pg_stat_all_tables":    tableStatistics(anyTable),
	"pg_stat_user_tables":   tableStatistics(isUserTable),
	"pg_statio_all_tables":  tableStatistics(anyTable),
	"pg_statio_user_tables": tableStatistics(isUserTable),
	"pg_stat_all_indexes":   indexStatistics,
	"pg_stat_user_indexes":  indexStatistics,
	"pg_stat_database":      func(s *scan) { s.add(databaseOID, s.Database, len(s.session.Backends())) },
	"pg_settings": func(s *scan) {
		for _, setting := range s.session.Settings() {
			s.add(setting.Name, setting.Value, nonEmpty(setting.Unit), setting.Category, setting.Description, nil, setting.Context,
				setting.Type, setting.Source, nonEmpty(setting.Min), nonEmpty(setting.Max), setting.Choices, setting.Boot, setting.Reset,
				fields{"pending_restart": false})
		}
	},
	"pg_stat_activity": func(s *scan) {
		for _, b := range s.session.Backends() {
			s.add(databaseOID, b.Database, b.ProcessID, nil, b.User, b.UserName, b.Application, nonEmpty(b.ClientAddress), nil, b.ClientPort,
				b.Start, b.TransactionStart, b.QueryStart, b.StateChange, valueIf(b.WaitingForLock, "Lock"), valueIf(b.WaitingForLock, "transactionid"),
				nonEmpty(b.State), fields{"query": b.Query, "backend_type": "client backend"})
		}
	},
	"pg_stat_ssl": func(s *scan) {
		for _, b := range s.session.Backends() {
			s.add(b.ProcessID, b.TLS)
		}
	},
	"pg_prepared_statements": func(s *scan) {
		for _, p := range s.session.PreparedStatements() {
			s.add(p.Name, p.SQL, p.Prepared, append([]*types.Type{}, p.Parameters...), p.FromSQL)
		}
	},
	"pg_cursors": func(s *scan) {
		for _, cursor := range s.session.Cursors() {
			s.add(cursor.Name, cursor.SQL, cursor.Holdable, cursor.Binary, cursor.Scrollable, cursor.Created)
		}
	},
	"pg_timezone_names": func(s *scan) {
		for _, name := range zoneNames() {
			if zone := calendar.FindZone(name); zone != nil {
				now := types.ToTime(s.session.Env().TransactionStart).In(zone)
				abbreviation, offset := now.Zone()
				s.add(name, abbreviation, seconds(offset), now.IsDST())
			}
		}
	},
	"pg_timezone_abbrevs": func(s *scan) {
		for _, name := range slices.Sorted(maps.Keys(calendar.Abbreviations())) {
			abbreviation := calendar.Abbreviations()[name]
			now := types.ToTime(s.session.Env().TransactionStart).In(abbreviation.Zone())
			_, offset := now.Zone()
			s.add(strings.ToUpper(name), seconds(offset), abbreviation.IsSummer || now.IsDST())
		}
	},
}

func seconds(n int) types.Value {
	return types.Span(calendar.Interval{Micros: (time.Duration(n) * time.Second).Microseconds()})
}

// zoneNames lists the machine's zone database, since Go's own copy cannot be listed.
var zoneNames = sync.OnceValue(func() []string {
	var names []string
	err := fs.WalkDir(os.DirFS("/usr/share/zoneinfo"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name[0] <= 'Z' {
			names = append(names, name)
		}
		return err
	})
	return choose(err == nil && names != nil, names, []string{"UTC"})
})

// lastValue is NULL for a sequence that is unused, or that the user may not read.
func lastValue(session catalog.Session, sequence *catalog.Relation) (any, error) {
	scope := session.Scope()
	if !scope.Allows(scope.User, sequence, catalog.Select) && !scope.Allows(scope.User, sequence, catalog.Usage) {
		return nil, nil
	}
	last, called, err := session.SequenceState(sequence)
	return valueIf(called, last), err
}

func anyTable(*catalog.Relation) bool { return true }

func isUserTable(r *catalog.Relation) bool { return r.Rows == nil }

// tableStatistics has a row for each table that is listed, and leaves NULL the counters that xpg does not keep.
func tableStatistics(isListed func(*catalog.Relation) bool) producer {
	return func(s *scan) {
		for _, r := range s.ofKind(catalog.KindTable, catalog.KindMaterialized) {
			if isListed(r) {
				rows, _ := s.size(r)
				_, counted := s.positions["n_live_tup"]
				s.add(r.OID, s.schemaName(r), r.Name, choose(counted, fields{"n_live_tup": rows, "n_dead_tup": 0}, fields{}))
			}
		}
	}
}

func indexStatistics(s *scan) {
	for _, r := range s.ofKind(catalog.KindIndex) {
		s.add(r.Table, r.OID, s.schemaName(r), s.Relation(r.Table).Name, r.Name)
	}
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
