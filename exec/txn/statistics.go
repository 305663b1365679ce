package txn

import (
	"encoding/json"
	"strings"

	"xpg/catalog"
)

// Statistics are kept apart from the catalog, and the last to be committed win. So ANALYZE
// takes no lock, and planning is no read that a Serializable commit must check.

// Statistics returns the newest of a table, or nil.
func (t *Txn) Statistics(table *catalog.Relation) (*catalog.Statistics, error) {
	stored, found, err := t.store.GetLatest(statisticsSpace, Key(table.Storage))
	if !found || err != nil {
		return nil, err
	}
	statistics := &catalog.Statistics{}
	return statistics, json.Unmarshal([]byte(stored), statistics)
}

// SetStatistics replaces those of a table.
func (t *Txn) SetStatistics(table *catalog.Relation, statistics *catalog.Statistics) error {
	stored, err := json.Marshal(statistics)
	if err != nil {
		return err
	}
	t.store.Put(statisticsSpace, Key(table.Storage), string(stored))
	t.hasAnalyzed = true
	t.db.statisticsVersion.Add(1)
	return nil
}

// DropOrphanStatistics removes those of the tables that have been dropped or rewritten.
func (t *Txn) DropOrphanStatistics() error {
	snapshot, err := t.Latest()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	inUse := map[uint64]bool{}
	for _, relation := range snapshot.Catalog.Relations() {
		inUse[relation.Storage] = true
	}
	entries := snapshot.Scan(statisticsSpace)
	for found := entries.Seek(""); found; found = entries.Next() {
		if !inUse[Uint64(entries.Key())] {
			t.store.Delete(statisticsSpace, strings.Clone(entries.Key()))
		}
	}
	return entries.Err()
}

// StatisticsVersion changes whenever any table's statistics may have.
func (db *Database) StatisticsVersion() uint64 { return db.statisticsVersion.Load() }
