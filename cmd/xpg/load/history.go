package load

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/source"
)

// history is a table's part of the ledger, with the changes that a load makes to it.
type history struct {
	// entries are those whose rows exist, oldest first. A load that only adds rows reads none.
	entries []*entry
	// byPlace has them as they stand once moved files have been followed, and firstNamed the oldest of each row name.
	byPlace    map[source.Place][]*entry
	firstNamed map[string]*entry
	// rowNames has the names that the table's rows have.
	rowNames map[string]bool

	added []*entry
	// changed has the entries to write again, and dropped those to remove.
	changed, dropped map[*entry]bool
	hasReplaced      bool
}

func (l *loader) readHistory(ctx context.Context, t *target) (err error) {
	h := &history{changed: map[*entry]bool{}, dropped: map[*entry]bool{}}
	t.history = h
	if l.hasLedger {
		// Ids that are free again will soon be those of other rows.
		if err := l.exec(ctx, "DELETE FROM "+ledgerTable+" WHERE table_name = $1 AND first_id >= $2", t.qualified, t.nextID); err != nil {
			return err
		}
	}
	if !l.skipsLoaded() {
		return nil
	}
	if l.hasLedger {
		if h.entries, err = l.readEntries(ctx, t.qualified); err != nil {
			return err
		}
	}
	if err := l.dropRowless(ctx, t); err != nil {
		return err
	}
	h.entries = slices.DeleteFunc(h.entries, func(e *entry) bool { return h.dropped[e] })
	h.index()
	return nil
}

func (h *history) index() {
	h.byPlace, h.firstNamed = map[source.Place][]*entry{}, map[string]*entry{}
	for _, e := range h.entries {
		h.byPlace[e.Place] = append(h.byPlace[e.Place], e)
		if h.firstNamed[e.name] == nil {
			h.firstNamed[e.name] = e
		}
	}
}

// dropRowless drops the entries whose rows are gone. A row that was loaded by its key takes the
// name of whichever file corrects it, so there the first and the last id are looked for alone.
func (l *loader) dropRowless(ctx context.Context, t *target) error {
	h := t.history
	spans, ends := map[string][2]int64{}, map[int64]bool{}
	h.rowNames = map[string]bool{}
	var name string
	var first, last int64
	if l.Once || slices.ContainsFunc(h.entries, func(e *entry) bool { return e.key == "" }) {
		rows, _ := l.conn.Query(ctx, "SELECT name, min(id)::bigint, max(id)::bigint FROM "+t.Name+" WHERE name IS NOT NULL AND id IS NOT NULL GROUP BY name") // The error comes with the rows.
		_, err := pgx.ForEachRow(rows, []any{&name, &first, &last}, func() error {
			h.rowNames[name], spans[name] = true, [2]int64{first, last}
			return nil
		})
		if err != nil {
			return err
		}
	}
	var wanted []int64
	for _, e := range h.entries {
		if e.key != "" {
			wanted = append(wanted, e.firstID, e.lastID)
		}
	}
	if wanted != nil {
		rows, _ := l.conn.Query(ctx, "SELECT id::bigint FROM "+t.Name+" WHERE id IN (SELECT unnest($1::bigint[]))", wanted) // The error comes with the rows.
		if _, err := pgx.ForEachRow(rows, []any{&first}, func() error { ends[first] = true; return nil }); err != nil {
			return err
		}
	}
	for _, e := range h.entries {
		span, isNamed := spans[e.name]
		hasNamedRow := isNamed && e.firstID <= span[1] && e.lastID >= span[0]
		if e.key == "" && !hasNamedRow || e.key != "" && !ends[e.firstID] && !ends[e.lastID] {
			h.dropped[e] = true
		}
	}
	return nil
}

// add remembers a file that has given rows.
func (h *history) add(sent *sentFile, how reading, now *time.Time) {
	file := sent.file
	if file.Origin != "" && sent.lastID >= sent.firstID {
		h.added = append(h.added, &entry{
			name: file.Name, Place: file.Place, content: content{file.Size, sent.hash}, modified: file.Modified,
			firstID: sent.firstID, lastID: sent.lastID, reading: how, loadedAt: now,
		})
	}
}

func (l *loader) saveHistory(ctx context.Context, t *target) error {
	h := t.history
	if !l.hasLedger || len(h.added)+len(h.changed)+len(h.dropped) == 0 {
		return nil
	}
	last, err := l.lastEntryNumber(ctx, t.qualified)
	if err != nil {
		return err
	}
	var stale []int64
	for _, e := range slices.AppendSeq(slices.Collect(maps.Keys(h.changed)), maps.Keys(h.dropped)) {
		stale = append(stale, e.number)
	}
	if stale != nil {
		if err := l.exec(ctx, "DELETE FROM "+ledgerTable+" WHERE table_name = $1 AND number IN (SELECT unnest($2::bigint[]))", t.qualified, stale); err != nil {
			return err
		}
	}
	for i, e := range h.added {
		e.number = last + 1 + int64(i)
	}
	rewritten := slices.DeleteFunc(h.entries, func(e *entry) bool { return !h.changed[e] || h.dropped[e] })
	return l.addEntries(ctx, t.qualified, append(rewritten, h.added...))
}
