package nativestore

import (
	"context"
	"maps"
	"slices"
	"time"

	"xpg/internal/crashpoint"
	"xpg/nativestore/edit"
	"xpg/nativestore/xmltree"
)

// upgrade gives each column of format 1 the indexes of format 2, before anyone else can write.
// Records and their codes stay as they are, and each column is one commit, so a kill loses nothing.
// A column that is damaged, or has no room on the disk, works on as it is until the next start.
func (s *Store) upgrade() {
	snapshot := s.pin(nil)
	defer s.unpin(snapshot)
	for _, id := range slices.Sorted(maps.Keys(snapshot.columns)) {
		tree := snapshot.columns[id]
		if tree.Indexes.IsUpgraded() || tree.Unreadable != nil {
			continue
		}
		if err := s.upgradeColumn(id, tree); err != nil {
			s.options.Logger.Warn("an xml column keeps its indexes of storage format 1, and is slower to query", "column", id, "error", err)
		}
	}
}

func (s *Store) upgradeColumn(id ColumnID, tree *xmltree.Tree) error {
	const reportEvery = 2 * time.Second
	var reported time.Time
	report := func(percent int) {
		if time.Since(reported) >= reportEvery {
			reported = time.Now()
			s.options.Logger.Info("upgrading an xml column to storage format 2", "column", id, "percent", percent)
		}
	}
	txn := s.Begin(ReadCommitted)
	defer txn.Rollback()
	planned, err := tree.Indexes.PlanUpgrade(context.Background(), &tree.Forest, txn.newStager(), report)
	if err != nil {
		return err
	}
	crashpoint.Reach("before-upgrade")
	txn.log(id, &edit.Upgrading{Upgrade: planned})
	if err := txn.Commit(); err != nil {
		return err
	}
	s.options.Logger.Info("upgraded an xml column to storage format 2", "column", id, "documents", tree.Documents())
	return nil
}
