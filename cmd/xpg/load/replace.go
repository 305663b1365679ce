package load

import (
	"context"

	"xpg/cmd/xpg/load/source"
)

// outdated returns the entries whose rows a file replaces. With a key, rows are replaced one by
// one, unless the file is now cut into rows of another kind.
func (l *loader) outdated(t *target, file *source.File) (entries []*entry) {
	wanted := l.reading()
	for _, e := range t.history.byPlace[file.Place] {
		isRecut := e.split != wanted.split || e.keep != wanted.keep
		if l.key == nil && l.Once || l.key != nil && isRecut {
			entries = append(entries, e)
		}
	}
	return entries
}

func (l *loader) dropOldRows(ctx context.Context, t *target, files []*source.File) error {
	for _, file := range files {
		for _, e := range l.outdated(t, file) {
			if err := l.dropRowsOf(ctx, t, e); err != nil {
				return err
			}
		}
	}
	return nil
}

const isRowOfEntry = "id BETWEEN $1 AND $2 AND name = $3"

// dropRowsOf truncates a table that has only the many rows of one file, since a DELETE takes memory for each.
func (l *loader) dropRowsOf(ctx context.Context, t *target, e *entry) error {
	const manyRows = 10_000
	var mayTruncate bool
	ask := func() error {
		return l.conn.QueryRow(ctx, `SELECT has_table_privilege($4::text, 'TRUNCATE')
			AND NOT EXISTS (SELECT FROM pg_constraint WHERE confrelid = $4::text::regclass)
			AND NOT EXISTS (SELECT FROM `+t.Name+` WHERE (`+isRowOfEntry+`) IS NOT TRUE)`, e.firstID, e.lastID, e.name, t.Name).Scan(&mayTruncate)
	}
	if e.lastID-e.firstID >= manyRows {
		if err := ask(); err != nil {
			return err
		}
	}
	if mayTruncate {
		// Another writer may be about to commit.
		if err := l.exec(ctx, "LOCK TABLE "+t.Name); err != nil {
			return err
		}
		if err := ask(); err != nil {
			return err
		}
	}
	if mayTruncate {
		return l.exec(ctx, "TRUNCATE "+t.Name)
	}
	return l.exec(ctx, "DELETE FROM "+t.Name+" WHERE "+isRowOfEntry, e.firstID, e.lastID, e.name)
}

// noteEarlierVersions says what a file that has been loaded has done to the rows of its namesakes.
func (l *loader) noteEarlierVersions(t *target, file *source.File) {
	h := t.history
	outdated, namesake := l.outdated(t, file), h.firstNamed[file.Name]
	for _, e := range outdated {
		h.dropped[e], h.hasReplaced = true, true
	}
	switch {
	case outdated != nil:
		l.note("%s or its options have changed: its rows in %s are replaced", file.Label, t.Name)
	case l.key != nil || file.Origin == "":
	case h.byPlace[file.Place] != nil:
		l.note("%s has changed and is added to %s, which keeps its earlier rows; --once or --key would replace them", file.Label, t.Name)
	case namesake != nil && namesake.Origin != file.Origin:
		l.note("%s is added to %s, which keeps the rows of %s", file.Label, t.Name, namesake.Origin)
	}
}
