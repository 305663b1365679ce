package load

import (
	"cmp"
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/source"
)

// The ledger is a table that remembers which file gave which rows, so that a file that is given
// again can be told from one that has changed, or from another of the same name. It commits with
// the rows, which are the truth: an entry counts only while some of its rows exist.
const (
	ledgerSchema = "xpg_load"
	ledgerTable  = ledgerSchema + ".files"
	createLedger = `CREATE TABLE ` + ledgerTable + ` (
		table_name text, number bigint, name text NOT NULL, path text NOT NULL, repeat bigint NOT NULL,
		size bigint NOT NULL, modified bigint NOT NULL, hash bigint NOT NULL, first_id bigint NOT NULL, last_id bigint NOT NULL,
		split text NOT NULL, keep text NOT NULL, encoding text NOT NULL, dtd text NOT NULL, key text NOT NULL,
		loaded_at timestamptz, PRIMARY KEY (table_name, number))`
)

var ledgerColumns = []string{
	"table_name", "number", "name", "path", "repeat", "size", "modified", "hash", "first_id", "last_id",
	"split", "keep", "encoding", "dtd", "key", "loaded_at",
}

// entry is a row of the ledger.
type entry struct {
	// number orders a table's entries by age.
	number int64
	// name is that of the file's rows, which stays when the file moves.
	name string
	source.Place
	content
	modified        int64
	firstID, lastID int64
	reading
	loadedAt *time.Time
}

// content tells files apart by their bytes.
type content struct {
	size int64
	hash uint64
}

// reading is the options that decide what rows a file gives.
type reading struct{ split, keep, encoding, dtd, key string }

func (o *Options) reading() reading {
	return reading{strings.Join(o.Split, ","), strings.Join(o.Keep, ","), o.Encoding, storedText(o.DTD), strings.Join(o.Key, "\n")}
}

// suits reports whether rows are as wanted. An option that is left out asks for no change.
func (r reading) suits(wanted reading) bool {
	return r == reading{
		cmp.Or(wanted.split, r.split), cmp.Or(wanted.keep, r.keep), cmp.Or(wanted.encoding, r.encoding),
		cmp.Or(wanted.dtd, r.dtd), cmp.Or(wanted.key, r.key),
	}
}

// storedText quotes a path that a text column cannot hold. An absolute one never begins with a quote.
func storedText(path string) string {
	if source.AsText(path) == path {
		return path
	}
	return strconv.Quote(path)
}

// openLedger makes the ledger if it is missing. A role that may not use it loads without it.
func (l *loader) openLedger(ctx context.Context) error {
	if l.IsThrowaway {
		return nil
	}
	const ask = `SELECT n.oid IS NOT NULL, c.oid IS NOT NULL, CASE
			WHEN n.oid IS NULL THEN has_database_privilege(current_database(), 'CREATE')
			WHEN c.oid IS NULL THEN has_schema_privilege(n.oid, 'USAGE') AND has_schema_privilege(n.oid, 'CREATE')
			ELSE has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
				AND has_table_privilege(c.oid, 'INSERT') AND has_table_privilege(c.oid, 'DELETE') END
		FROM (SELECT) one LEFT JOIN pg_namespace n ON n.nspname = $1 LEFT JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = 'files'`
	var hasSchema, hasTable bool
	if err := l.conn.QueryRow(ctx, ask, ledgerSchema).Scan(&hasSchema, &hasTable, &l.hasLedger); err != nil {
		return err
	}
	switch {
	case !l.hasLedger && l.skipsLoaded():
		l.note("this role may not use the list of loaded files, so it cannot tell which are loaded; it needs USAGE on the schema %s, "+
			"and SELECT, INSERT and DELETE on %s, which a superuser's first load makes", ledgerSchema, ledgerTable)
	case !l.hasLedger || hasTable:
	case hasSchema:
		return l.exec(ctx, createLedger)
	default:
		return l.exec(ctx, "CREATE SCHEMA "+ledgerSchema+"; "+createLedger)
	}
	return nil
}

// readEntries returns a table's entries, oldest first.
func (l *loader) readEntries(ctx context.Context, table string) ([]*entry, error) {
	ask := "SELECT " + strings.Join(ledgerColumns[1:], ", ") + " FROM " + ledgerTable + " WHERE table_name = $1 ORDER BY number"
	rows, _ := l.conn.Query(ctx, ask, table) // The error comes with the rows.
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (*entry, error) {
		var e entry
		var hash int64
		err := row.Scan(&e.number, &e.name, &e.Origin, &e.Repeat, &e.size, &e.modified, &hash, &e.firstID, &e.lastID,
			&e.split, &e.keep, &e.encoding, &e.dtd, &e.key, &e.loadedAt)
		if unquoted, err := strconv.Unquote(e.Origin); err == nil {
			e.Origin = unquoted
		}
		e.hash = uint64(hash)
		return &e, err
	})
}

func (l *loader) addEntries(ctx context.Context, table string, entries []*entry) error {
	if len(entries) == 0 {
		return nil
	}
	_, err := l.conn.CopyFrom(ctx, strings.Split(ledgerTable, "."), ledgerColumns, pgx.CopyFromSlice(len(entries), func(i int) ([]any, error) {
		e := entries[i]
		return []any{
			table, e.number, e.name, storedText(e.Origin), e.Repeat, e.size, e.modified, int64(e.hash), e.firstID, e.lastID,
			e.split, e.keep, e.encoding, e.dtd, e.key, e.loadedAt,
		}, nil
	}))
	return err
}

// lastEntryNumber is 0 if a table has no entry.
func (l *loader) lastEntryNumber(ctx context.Context, table string) (last int64, err error) {
	err = l.conn.QueryRow(ctx, "SELECT coalesce(max(number), 0) FROM "+ledgerTable+" WHERE table_name = $1", table).Scan(&last)
	return last, err
}
