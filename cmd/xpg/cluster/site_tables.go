package cluster

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"xpg/internal/lexical"
)

// prepare makes the schema in which a share is staged, after seeing that it could replace the old one.
func (s *site) prepare(ctx context.Context, t *table) error {
	if isRepeated, err := s.hasSchema(ctx, t.schema); err != nil {
		return err
	} else if isRepeated {
		return errors.New("it is the same server as an earlier site")
	}
	removal, err := s.removal(ctx, t.name, t.schema)
	if err == nil && len(removal) > 0 {
		err = s.exec(ctx, "BEGIN", strings.Join(removal, ";"), "ROLLBACK")
	}
	if err != nil {
		return err
	}
	staged := quoted(t.schema, t.name)
	return s.exec(ctx, "CREATE SCHEMA "+quoted(t.schema), "CREATE TABLE "+staged+" (id bigint PRIMARY KEY, name text, doc xml)",
		"COMMENT ON TABLE "+staged+" IS "+lexical.QuoteLiteral(shareComment), "SET xpg.share_marks = on")
}

// createViews makes what the coordinator reads.
func (s *site) createViews(ctx context.Context, t *table) error {
	staged := quoted(t.schema, t.name)
	var oid uint32
	if err := s.conn.QueryRow(ctx, "SELECT to_regclass($1)::oid", staged).Scan(&oid); err != nil {
		return err
	}
	var statements []string
	define := func(name, query string, args ...any) {
		statements = append(statements, "CREATE VIEW "+quoted(t.schema, name)+" AS "+fmt.Sprintf(query, args...))
	}
	for i, view := range t.views {
		filter := ""
		var spine []int64
		for name, goids := range t.spine {
			if view.Has(name) {
				spine = append(spine, goids...)
			}
		}
		if s.number > 1 && len(spine) > 0 {
			filter = "\nWHERE x._id <> ALL (" + array(spine) + ")"
		}
		define(t.viewNames[i], "%s%s", view.Query(staged, "doc", []string{fmt.Sprint(s.number, " AS ", siteColumn), "t.id AS _row"}, nil), filter)
	}
	keys, open := fmt.Sprintf("%s::text AS _table, %d AS %s", lexical.QuoteLiteral(t.name), s.number, siteColumn), array(t.open)
	// The table is named by its OID, which stays the same when it moves to the schema public.
	define(nodesView, `SELECT %s, path, namespaces, goid, CASE WHEN goid <> ALL (%s) THEN node::text END AS node
FROM xpg_argument(NULL::text) p(path), xpg_argument(NULL::text[]) n(namespaces),
  xpath_nodes(%d::oid::regclass, xpg_share_path(path, namespaces, %s), namespaces)`, keys, open, oid, lexical.QuoteLiteral(t.layout.String()))
	var divided []int64
	for i, isDivided := range t.isDivided {
		if isDivided {
			divided = append(divided, int64(i)+1)
		}
	}
	define(partsView, `SELECT %s, goid, place, rank, part
FROM xpg_argument(NULL::bigint) g(goid), %s t, xpg_share_parts(t.doc, goid, %s)
WHERE t.id = ANY (%s)`, keys, staged, open, array(divided))
	define(documentsView, "SELECT count(*) AS documents FROM %s", staged)
	return s.exec(ctx, statements...)
}

// publish gives a staged share its table's name, in place of the old share.
func (s *site) publish(ctx context.Context, t *table) error {
	removal, err := s.removal(ctx, t.name, t.schema)
	if err != nil {
		return err
	}
	return s.exec(ctx, append(removal, "ALTER TABLE "+quoted(t.schema, t.name)+" SET SCHEMA public")...)
}

// discard removes a staged share. It connects anew, since a failure may have ended the connection.
func (s *site) discard(t *table) error {
	ctx, cancel := context.WithTimeout(context.Background(), 3*connectTimeout)
	defer cancel()
	s.close()
	if err := s.connect(ctx); err != nil {
		return err
	}
	return s.exec(ctx, "DROP SCHEMA IF EXISTS "+quoted(t.schema)+" CASCADE")
}

// remove removes all of a table's shares, and reports whether there were any. It leaves
// a site alone that has the schema current: that one is in use under another address.
func (s *site) remove(ctx context.Context, name, current string) (bool, error) {
	defer s.close()
	if err := s.connect(ctx); err != nil {
		return false, err
	}
	if isInUse, err := s.hasSchema(ctx, current); err != nil || isInUse {
		return false, err
	}
	removal, err := s.removal(ctx, name, "")
	if err != nil || len(removal) == 0 {
		return false, err
	}
	return true, s.exec(ctx, removal...)
}

// removal returns the statements that remove all of a table's shares but the one in the schema spared.
func (s *site) removal(ctx context.Context, name, spared string) (statements []string, err error) {
	rows, _ := s.conn.Query(ctx, "SELECT nspname::text FROM pg_namespace WHERE starts_with(nspname::text, $1) AND nspname::text <> $2", schemaPrefix(name), spared) // The error comes with the rows.
	var schema string
	_, err = pgx.ForEachRow(rows, []any{&schema}, func() error {
		statements = append(statements, "DROP SCHEMA "+quoted(schema)+" CASCADE")
		return nil
	})
	if err != nil {
		return nil, err
	}
	var exists, isShare bool
	err = s.conn.QueryRow(ctx, "SELECT to_regclass($1) IS NOT NULL, coalesce(obj_description(to_regclass($1)::oid, 'pg_class') = $2, false)",
		quoted("public", name), shareComment).Scan(&exists, &isShare)
	switch {
	case isShare:
		statements = append(statements, "DROP TABLE "+quoted("public", name))
	case exists:
		err = fmt.Errorf("%s exists and is not a cluster's share; drop it, or choose another name with --table", quoted(name))
	}
	return statements, err
}

func (s *site) hasSchema(ctx context.Context, name string) (has bool, err error) {
	err = s.conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname::text = $1)", name).Scan(&has)
	return has, err
}

func array(numbers []int64) string {
	text := []byte("'{")
	for i, number := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendInt(text, number, 10)
	}
	return string(text) + "}'::bigint[]"
}

// shareComment marks the tables that a load may replace.
const shareComment = "A share of a cluster's table, which xpg cluster load replaces."
