package load

import (
	"cmp"
	"context"
	"fmt"

	"xpg/cmd/xpg/load/source"
)

// openRejects makes the table of bad files if it is missing.
func (l *loader) openRejects(ctx context.Context) error {
	if l.Rejects == "" {
		return nil
	}
	name, err := ParseTable(l.Rejects)
	if err != nil {
		return err
	}
	l.rejects = name.Sanitize()
	var exists bool
	if err := l.conn.QueryRow(ctx, "SELECT to_regclass($1) IS NOT NULL", l.rejects).Scan(&exists); err != nil {
		return err
	}
	if exists {
		err = l.exec(ctx, "SELECT table_name, name, path, reason, rejected_at FROM "+l.rejects+" LIMIT 0")
	} else {
		err = l.exec(ctx, "CREATE TABLE "+l.rejects+" (table_name text, name text, path text, reason text, rejected_at timestamptz)")
	}
	if err != nil {
		return fmt.Errorf("cannot record bad files in %s, which needs the columns table_name, name, path, reason and rejected_at: %w", l.rejects, err)
	}
	return nil
}

// recordRejects leaves one row for each given file that is bad now, and none for one that has been mended.
func (l *loader) recordRejects(ctx context.Context, t *target, given []*source.File) error {
	if l.Rejects == "" {
		return nil
	}
	var tried, names, paths, reasons []string
	for _, file := range given {
		if file.Origin != "" {
			tried = append(tried, storedText(file.Origin))
		}
	}
	for _, bad := range t.rejected {
		names, paths = append(names, bad.File.Name), append(paths, storedText(cmp.Or(bad.File.Origin, bad.File.Label)))
		reasons = append(reasons, source.AsText(Describe(bad.Err)))
	}
	err := l.exec(ctx, "DELETE FROM "+l.rejects+" WHERE table_name = $1 AND path IN (SELECT unnest($2::text[]))", t.Name, tried)
	if err == nil && names != nil {
		err = l.exec(ctx, "INSERT INTO "+l.rejects+" (table_name, name, path, reason, rejected_at) "+
			"SELECT $1::text, name, path, reason, now() FROM unnest($2::text[], $3::text[], $4::text[]) bad (name, path, reason)", t.Name, names, paths, reasons)
	}
	if err != nil {
		return fmt.Errorf("cannot record bad files in %s: %w", l.rejects, err)
	}
	return nil
}
