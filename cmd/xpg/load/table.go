package load

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
)

// The first halves of the keys of the loader's advisory locks. They spell "xpgS" and "xpgT".
const (
	setUpLocks int32 = 0x78706753
	tableLocks int32 = 0x78706754
)

// takeTurns waits for other loads into the same tables, which need not exist yet. The locks
// are taken in one order, since nothing would detect a deadlock, and last until end is called.
func (l *loader) takeTurns(ctx context.Context, targets []*target) (end func(), err error) {
	names := map[int32]string{}
	for _, t := range targets {
		name := t.identifier[len(t.identifier)-1]
		names[int32(xxhash.Sum64String(name))] = name
	}
	var held []int32
	end = func() {
		for _, key := range held {
			_ = l.exec(ctx, "SELECT pg_advisory_unlock($1::int, $2::int)", tableLocks, key) // A broken session has lost them.
		}
	}
	for _, key := range slices.Sorted(maps.Keys(names)) {
		var isFree bool
		err := l.conn.QueryRow(ctx, "SELECT pg_try_advisory_lock($1::int, $2::int)", tableLocks, key).Scan(&isFree)
		if err == nil && !isFree {
			l.note("waiting for another load into %s", names[key])
			err = l.exec(ctx, "SELECT pg_advisory_lock($1::int, $2::int)", tableLocks, key)
		}
		if err != nil {
			return end, err
		}
		held = append(held, key)
	}
	return end, nil
}

// qualifiedNameOf is SQL for the name, with its schema, of the relation that $1 names.
const qualifiedNameOf = `SELECT format('%I.%I', n.nspname, c.relname), c.relkind::text
	FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = to_regclass($1)`

// prepareTable creates the table if it is missing, and finds its next id.
func (l *loader) prepareTable(ctx context.Context, t *target) error {
	quoted, kind := t.identifier.Sanitize(), ""
	describe := func() error { return l.conn.QueryRow(ctx, qualifiedNameOf, quoted).Scan(&t.qualified, &kind) }
	err := describe()
	isNew := errors.Is(err, pgx.ErrNoRows)
	if isNew {
		if err := l.exec(ctx, "CREATE TABLE "+quoted+" (id bigint PRIMARY KEY, name text, doc xml)"); err != nil {
			return fmt.Errorf("cannot create table %s: %w", quoted, err)
		}
		err = describe()
	}
	switch {
	case err != nil:
		return err
	case kind == "v" || kind == "m":
		return fmt.Errorf("cannot load into %s, which is the name of a view; --table chooses another", quoted)
	case !isNew:
		if err := l.lockSequence(ctx, t); err != nil {
			return err
		}
	}
	var firstFree int64
	err = l.conn.QueryRow(ctx, "SELECT $1::text::regclass::text, coalesce(max(id), 0)::bigint + 1 FROM "+quoted, quoted).Scan(&t.Name, &firstFree)
	if err != nil {
		return fmt.Errorf("cannot load into %s, which needs the columns id, name and doc (--table chooses another): %w", quoted, err)
	}
	t.nextID = max(t.nextID, firstFree)
	return nil
}

// sequenceOf is SQL for the sequence that gives the ids of the table $1, whether the role may set it, and whether it may lock the table.
const sequenceOf = `SELECT s, has_sequence_privilege(s, 'SELECT') AND has_sequence_privilege(s, 'UPDATE'), has_table_privilege($1::text, 'UPDATE, DELETE')
	FROM (SELECT coalesce(pg_get_serial_sequence($1::text, 'id'),
			replace(substring(pg_get_expr(d.adbin, d.adrelid) FROM '^nextval\(''(.*)''(?:::regclass)?\)$'), '''''', '''')) AS s
		FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
		WHERE a.attrelid = $1::text::regclass AND a.attname = 'id') found
	WHERE s IS NOT NULL`

// lockSequence keeps other writers from drawing the ids that the load will use, if a sequence gives them.
func (l *loader) lockSequence(ctx context.Context, t *target) error {
	var sequence string
	var maySet, mayLock bool
	err := l.conn.QueryRow(ctx, sequenceOf, t.qualified).Scan(&sequence, &maySet, &mayLock)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	case err != nil:
		return err
	case !maySet:
		l.note("the sequence %s will be left behind the ids of %s, since this role lacks SELECT or UPDATE on it", sequence, t.qualified)
		return nil
	case mayLock:
		if err := l.exec(ctx, "LOCK TABLE "+t.qualified+" IN SHARE ROW EXCLUSIVE MODE"); err != nil {
			return err
		}
	}
	t.sequence = sequence
	return l.conn.QueryRow(ctx, "SELECT last_value + is_called::int FROM "+sequence).Scan(&t.nextID)
}

func (l *loader) advanceSequence(ctx context.Context, t *target) error {
	if t.sequence == "" {
		return nil
	}
	return l.exec(ctx, "SELECT setval($1::text::regclass, $2::bigint) FROM "+t.sequence+" WHERE last_value + is_called::int <= $2::bigint", t.sequence, t.nextID-1)
}
