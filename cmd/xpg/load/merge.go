package load

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"
)

// merge is the storing of a batch by its keys. The documents go to a table of their own, and
// the server compares them with the target's, so the rows are the only record of the keys.
type merge struct {
	*loader
	batch *batch
	// names fills in the statements.
	names *strings.Replacer
}

const (
	createWorkTables = `CREATE TABLE {incoming} (id bigint, name text, doc xml);
		CREATE TABLE {keys} (id bigint, key text, nodes bigint);
		CREATE TABLE {moves} (key text, incoming bigint, target bigint)`
	findKeys    = `INSERT INTO {keys} SELECT id, {value}, {nodes} FROM {incoming}`
	findKeyless = `SELECT id, nodes FROM {keys} WHERE key IS NULL OR nodes > 1 ORDER BY id`
	// The last document with a key goes to each row that has it, or else to a new one.
	planReplacements = `INSERT INTO {moves} SELECT key, latest.id, known.id
		FROM (SELECT key, max(id) AS id FROM {keys} GROUP BY key) latest
		JOIN (SELECT id, CASE WHEN doc IS DOCUMENT THEN {value} END AS key FROM {target}) known USING (key)`
	planAdditions = `INSERT INTO {moves} SELECT key, max(id), $1::bigint - 1 + row_number() OVER (ORDER BY min(id)) FROM {keys} k
		WHERE NOT EXISTS (SELECT FROM {moves} m WHERE m.key = k.key) GROUP BY key`
	replaceRows = `UPDATE {target} t SET name = i.name, doc = i.doc FROM {moves} m JOIN {incoming} i ON i.id = m.incoming
		WHERE t.id = m.target AND t.doc::text <> i.doc::text`
	addRows = `INSERT INTO {target} (id, name, doc) OVERRIDING SYSTEM VALUE
		SELECT m.target, i.name, i.doc FROM {incoming} i JOIN {moves} m ON i.id = m.incoming WHERE m.target >= $1::bigint`
	findSuperseded = `SELECT coalesce(sum(n - 1), 0)::bigint, coalesce(min(key), '')
		FROM (SELECT key, count(*) AS n FROM {keys} GROUP BY key HAVING count(*) > 1) repeated`
	findTargetIDs  = `SELECT k.id, m.target FROM {keys} k JOIN {moves} m USING (key)`
	dropWorkTables = `DROP TABLE {incoming}, {keys}, {moves}`
)

func (l *loader) mergeByKey(ctx context.Context, t *target, b *batch) error {
	// Temporary rows count against a session's memory, so the ledger's schema is the better place.
	const ask = `SELECT coalesce((SELECT nspname::text FROM pg_namespace
		WHERE nspname = $1 AND has_schema_privilege(oid, 'USAGE') AND has_schema_privilege(oid, 'CREATE')), 'pg_temp')`
	var schema string
	if err := l.conn.QueryRow(ctx, ask, ledgerSchema).Scan(&schema); err != nil {
		return err
	}
	own := func(name string) string { return fmt.Sprintf("%s.xpg_%s_%d", schema, name, l.conn.PgConn().PID()) }
	m := merge{l, b, strings.NewReplacer("{incoming}", own("incoming"), "{keys}", own("keys"), "{moves}", own("moves"),
		"{target}", t.Name, "{value}", l.key.value, "{nodes}", l.key.mostNodes)}
	if _, err := m.run(ctx, createWorkTables); err != nil {
		return err
	}
	if _, err := l.copyIn(ctx, t, b, own("incoming"), 1); err != nil {
		return err
	}
	if err := m.requireKeys(ctx); err != nil {
		return err
	}
	if err := m.moveRows(ctx, t.nextID); err != nil {
		return err
	}
	if err := m.noteTargetIDs(ctx); err != nil {
		return err
	}
	_, err := m.run(ctx, dropWorkTables)
	return err
}

// run counts the rows that a statement has written.
func (m merge) run(ctx context.Context, sql string, args ...any) (int64, error) {
	tag, err := m.conn.Exec(ctx, m.names.Replace(sql), args...)
	return tag.RowsAffected(), err
}

// eachPair visits the rows of a query for two numbers.
func (m merge) eachPair(ctx context.Context, sql string, visit func(first, second int64)) error {
	var first, second int64
	rows, _ := m.conn.Query(ctx, m.names.Replace(sql)) // The error comes with the rows.
	_, err := pgx.ForEachRow(rows, []any{&first, &second}, func() error {
		visit(first, second)
		return nil
	})
	return err
}

// requireKeys finds the keys, and blames each file with a document that has none, or several.
func (m merge) requireKeys(ctx context.Context) error {
	if _, err := m.run(ctx, findKeys); err != nil {
		return err
	}
	var bad badFiles
	err := m.eachPair(ctx, findKeyless, func(id, nodes int64) {
		sent := m.batch.fileOf(id)
		if len(bad) > 0 && bad[len(bad)-1].File == sent.file {
			return
		}
		reason := fmt.Errorf("the key %s is missing or empty", m.key.written)
		if nodes > 1 {
			reason = fmt.Errorf("the key %s finds %d nodes; narrow the path, or make a row of each record with --split", m.key.written, nodes)
		}
		if sent.lastID > sent.firstID {
			reason = fmt.Errorf("document %d: %w", id-sent.firstID+1, reason)
		}
		bad = append(bad, &FileError{sent.file, reason})
	})
	if err == nil && bad != nil {
		return bad
	}
	return err
}

func (m merge) moveRows(ctx context.Context, nextID int64) error {
	b := m.batch
	known, err := m.run(ctx, planReplacements)
	if err != nil {
		return err
	}
	if known > 0 {
		if b.replaced, err = m.run(ctx, replaceRows); err != nil {
			return err
		}
	}
	b.same = known - b.replaced
	if _, err := m.run(ctx, planAdditions, nextID); err != nil {
		return err
	}
	if b.added, err = m.run(ctx, addRows, nextID); err != nil {
		return err
	}
	err = m.conn.QueryRow(ctx, m.names.Replace(findSuperseded)).Scan(&b.superseded, &b.supersededKey)
	b.supersededKey = strings.ReplaceAll(b.supersededKey, "\x01", ", ")
	return err
}

// noteTargetIDs gives each file the span of the ids that its documents have in the target.
func (m merge) noteTargetIDs(ctx context.Context) error {
	type span struct{ first, last int64 }
	spans := map[*sentFile]*span{}
	for _, sent := range m.batch.sent {
		spans[sent] = &span{math.MaxInt64, math.MinInt64}
	}
	err := m.eachPair(ctx, findTargetIDs, func(id, target int64) {
		s := spans[m.batch.fileOf(id)]
		s.first, s.last = min(s.first, target), max(s.last, target)
	})
	for sent, s := range spans {
		sent.firstID, sent.lastID = s.first, s.last
	}
	return err
}
