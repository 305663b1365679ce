package nativestore

import (
	"context"
	"errors"
	"log/slog"
	"sort"

	"xpg/nativestore/blocks"
	"xpg/nativestore/record"
)

// SalvageOptions tune Salvage.
type SalvageOptions struct {
	// Newest takes the newest commit whose list of tables can be read, even if it lacks some blocks.
	Newest bool
	// Logger hears of files that cannot be read.
	Logger *slog.Logger
}

// Salvaged tells which commit Salvage took.
type Salvaged struct {
	// WritesLost counts the acknowledged writes after it. A commit is one write or more, and so is tidying.
	WritesLost uint64
	// CommitsPassed counts the newer commits that were found, but not whole.
	CommitsPassed int
}

// Salvage makes a data folder from what is left in a damaged one, which it does not
// change. It takes the newest commit whose blocks are all there. dir must be new or
// empty, and after a failure it is as it was.
func Salvage(ctx context.Context, damaged, dir string, options SalvageOptions) (taken Salvaged, err error) {
	err = createFolder(dir, options.Logger, func(db *blocks.DB) error {
		roots, err := db.Gather(ctx, damaged)
		if err != nil {
			return err
		}
		search := rootSearch{db: db, roots: roots, isSound: map[blocks.ID]bool{}}
		choose := search.newestWhole
		if options.Newest {
			choose = search.newestReadable
		}
		position := choose(ctx)
		if err := ctx.Err(); err != nil {
			return err
		}
		if position == len(roots) {
			return ErrNoWholeCommit
		}
		taken = Salvaged{WritesLost: roots[position].WritesBehind, CommitsPassed: position}
		return db.NewBatch().Commit(roots[position].Value)
	})
	return taken, err
}

// ErrNoWholeCommit is the fault of a folder in which Salvage can find no commit to take.
var ErrNoWholeCommit = errors.New("no commit is left with all its blocks")

// rootSearch chooses among roots, which are in order from the newest. Its searches return
// the number of roots if none will do.
type rootSearch struct {
	db      *blocks.DB
	roots   []blocks.FoundRoot
	isSound map[blocks.ID]bool
}

func (s *rootSearch) read(position int) (*snapshot, error) {
	return readSnapshot(s.db, s.roots[position].Value, func(ColumnID) record.Forest {
		return record.NewForest(s.db, record.NewDictionary(), record.DefaultRecordBytes)
	})
}

func (s *rootSearch) newestReadable(ctx context.Context) (position int) {
	for ; position < len(s.roots) && ctx.Err() == nil; position++ {
		if _, err := s.read(position); err == nil {
			break
		}
	}
	return position
}

func (s *rootSearch) newestWhole(ctx context.Context) (position int) {
	for position < len(s.roots) && ctx.Err() == nil {
		missing, err := s.missingBlocks(position)
		if err == nil && len(missing) == 0 {
			break
		}
		// The commits that reach a block follow one another, so all those can be passed at once.
		position++
		position += sort.Search(len(s.roots)-position, func(older int) bool {
			alsoMissing, _ := s.missingBlocks(position + older)
			return !missing.overlaps(alsoMissing)
		})
	}
	return position
}

// missingBlocks returns the blocks that a root reaches and that are lost or damaged.
func (s *rootSearch) missingBlocks(position int) (blockSet, error) {
	snapshot, err := s.read(position)
	if err != nil {
		return nil, err
	}
	missing := blockSet{}
	err = snapshot.mark(func(id blocks.ID) bool {
		isSound, isKnown := s.isSound[id]
		if !isKnown {
			isSound = s.db.Verify(id) == nil
			s.isSound[id] = isSound
		}
		if !isSound {
			missing[id] = true
		}
		return isSound
	})
	return missing, err
}
