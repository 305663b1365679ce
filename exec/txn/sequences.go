package txn

import (
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
)

func (db *Database) readSequences(view *nativestore.View) error {
	owners := map[uint64]catalog.OID{}
	for _, relation := range db.Catalog().Relations() {
		owners[relation.Storage] = relation.OID
	}
	entries := view.Scan(sequenceSpace)
	for found := entries.Seek(""); found; found = entries.Next() {
		key, value := entries.Key(), entries.Value()
		if len(key) != 16 || len(value) != 9 {
			return sqlerr.New(sqlerr.DataCorrupted, "the state of a sequence is damaged")
		}
		storage, stamp := Uint64(key), Uint64(key[8:])
		db.sequences[storage] = &sequence{owners[storage], int64(Uint64(value)), value[8] == 1, stamp, stamp}
	}
	return entries.Err()
}

func (t *Txn) useSequence(oid catalog.OID, storage uint64) {
	if t.sequences == nil {
		t.sequences = map[uint64]catalog.OID{}
	}
	t.sequences[storage] = oid
}

// stateOf needs db.mu held.
func (db *Database) stateOf(relation *catalog.Relation) *sequence {
	if db.sequences[relation.Storage] == nil {
		db.sequences[relation.Storage] = &sequence{oid: relation.OID, last: relation.Sequence.Start}
	}
	return db.sequences[relation.Storage]
}

// SequenceState returns a sequence's last_value and is_called.
func (t *Txn) SequenceState(relation *catalog.Relation) (last int64, called bool) {
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	if s := t.db.sequences[relation.Storage]; s != nil {
		return s.last, s.called
	}
	return relation.Sequence.Start, false
}

// SetSequence is setval.
func (t *Txn) SetSequence(relation *catalog.Relation, last int64, called bool) {
	t.useSequence(relation.OID, relation.Storage)
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	s := t.db.stateOf(relation)
	s.last, s.called, s.stamp = last, called, s.stamp+1
}

// NextValue is nextval.
func (t *Txn) NextValue(relation *catalog.Relation) (int64, error) {
	t.useSequence(relation.OID, relation.Storage)
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	s, options := t.db.stateOf(relation), relation.Sequence
	next, ascending := s.last+options.Increment, options.Increment > 0
	switch exhausted := next > options.Max || next < options.Min || next > s.last != ascending; {
	case !s.called:
		next = s.last
	case !exhausted:
	case options.Cycle && ascending:
		next = options.Min
	case options.Cycle:
		next = options.Max
	case ascending:
		return 0, sqlerr.New(sqlerr.SequenceLimitExceeded, `nextval: reached maximum value of sequence "%s" (%d)`, relation.Name, options.Max)
	default:
		return 0, sqlerr.New(sqlerr.SequenceLimitExceeded, `nextval: reached minimum value of sequence "%s" (%d)`, relation.Name, options.Min)
	}
	s.last, s.called, s.stamp = next, true, s.stamp+1
	return next, nil
}

// saveSequences adds the sequences' states to the transaction's writes. It
// returns what to call once they are committed.
func (t *Txn) saveSequences() (saved func(), err error) {
	if len(t.sequences) == 0 {
		return func() {}, nil
	}
	snapshot, err := t.Latest()
	if err != nil {
		return nil, err
	}
	stamps := map[*sequence]uint64{}
	for storage, oid := range t.sequences {
		// Everything up to this key is out of date.
		current := Key(storage + 1)
		if relation := snapshot.Catalog.Relation(oid); relation != nil && relation.Storage == storage {
			t.db.mu.Lock()
			s := t.db.stateOf(relation)
			state := *s
			t.db.mu.Unlock()
			called := "\x00"
			if state.called {
				called = "\x01"
			}
			current, stamps[s] = Key(storage)+Key(state.stamp), state.stamp
			t.store.Put(sequenceSpace, current, Key(uint64(state.last))+called)
		}
		entries := snapshot.Scan(sequenceSpace)
		for found := entries.Seek(Key(storage)); found && entries.Key() < current; found = entries.Next() {
			t.store.Delete(sequenceSpace, strings.Clone(entries.Key()))
		}
		if err := entries.Err(); err != nil {
			return nil, err
		}
	}
	return func() {
		t.db.mu.Lock()
		defer t.db.mu.Unlock()
		for s, stamp := range stamps {
			s.savedStamp = max(s.savedStamp, stamp)
		}
	}, nil
}
