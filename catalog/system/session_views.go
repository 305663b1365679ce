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
		s.add(catalog.DatabaseOID, s.Database, catalog.BootstrapRole, utf8Encoding, 'c', false, true, -1,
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
	"pg_available_extensions": func(s *scan) {
		for _, e := range catalog.AvailableExtensions {
			s.add(e.Name, e.Version, valueIf(s.ExtensionNamed(e.Name) != nil, e.Version), e.Comment)
		}
	},
	"pg_available_extension_versions": func(s *scan) {
		for _, e := range catalog.AvailableExtensions {
			s.add(e.Name, e.Version, s.ExtensionNamed(e.Name) != nil, true, true, false, fields{"comment": e.Comment})
		}
	},
	"pg_locks": lockRows,
	"pg_stat_gssapi": func(s *scan) {
		for _, b := range s.session.Backends() {
			s.add(b.ProcessID, false, nil, false)
		}
	},
	"pg_settings": func(s *scan) {
		for _, setting := range s.session.Settings() {
			s.add(setting.Name, setting.Value, nonEmpty(setting.Unit), setting.Category, setting.Description, nil, setting.Context,
				setting.Type, setting.Source, nonEmpty(setting.Min), nonEmpty(setting.Max), setting.Choices, setting.Boot, setting.Reset,
				fields{"pending_restart": false})
		}
	},
	"pg_stat_activity": func(s *scan) {
		for _, b := range s.session.Backends() {
			s.add(catalog.DatabaseOID, b.Database, b.ProcessID, nil, b.User, b.UserName, b.Application, nonEmpty(b.ClientAddress), nil, b.ClientPort,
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

// lockRows shows a shared lock on a table as that of a writer. No lock keeps readers out, so none is ACCESS EXCLUSIVE.
func lockRows(s *scan) {
	locks := s.session.Locks()
	slices.SortStableFunc(locks, func(a, b catalog.Lock) int {
		return cmp.Or(cmp.Compare(a.ProcessID, b.ProcessID), cmp.Compare(a.Object, b.Object))
	})
	for _, lock := range locks {
		mode, locked := choose(lock.Exclusive, "ExclusiveLock", "ShareLock"), fields{}
		switch lock.Type {
		case "relation":
			mode, locked["relation"] = choose(lock.Exclusive, mode, "RowExclusiveLock"), lock.Object
		case "tuple":
			locked = fields{"relation": lock.Object, "page": lock.Row.Int() >> 16, "tuple": int16(lock.Row.Int())}
		case "object":
			locked = fields{"classid": catalogOf(s.Object(lock.Object)), "objid": lock.Object, "objsubid": 0}
		case "advisory":
			high, low := choose(len(lock.Key) == 1, lock.Key[0]>>32, lock.Key[0]), lock.Key[len(lock.Key)-1]
			locked = fields{"classid": uint32(high), "objid": uint32(low), "objsubid": len(lock.Key)}
		}
		s.add(lock.Type, catalog.DatabaseOID, locked, fields{"pid": lock.ProcessID, "mode": mode, "granted": lock.Granted, "fastpath": false})
	}
}

func blockingProcesses(c call) (any, error) {
	blockers := []int32{}
	for _, lock := range c.session.Locks() {
		if int64(lock.ProcessID) == c.args[0].Int() {
			blockers = append(blockers, lock.Blockers...)
		}
	}
	slices.Sort(blockers)
	return slices.Compact(blockers), nil
}
