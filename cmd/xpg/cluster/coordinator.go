package cluster

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"xpg/exec/xmlsql/infer"
	"xpg/internal/lexical"
	"xpg/internal/types"
)

//go:embed coordinator.sql
var commonObjects string

// fetchSize makes few round trips, and still lets the sites' first batches overlap.
const fetchSize = 5000

// coordinator is a connection to PostgreSQL.
type coordinator struct{ *pgx.Conn }

func connectCoordinator(ctx context.Context, url string) (coordinator, error) {
	config, err := parseURL("--coordinator", url)
	if err != nil {
		return coordinator{}, err
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return coordinator{}, blameCoordinator(err)
	}
	c := coordinator{conn}
	isWrong, err := isXpg(ctx, conn)
	if isWrong {
		err = errors.New("it must be a PostgreSQL with postgres_fdw, not an xpg")
	}
	if err != nil {
		c.close()
	}
	return c, blameCoordinator(err)
}

func blameCoordinator(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("coordinator: %w", err)
}

func (c coordinator) close() { _ = c.Close(context.Background()) } // The server rolls back whatever is open.

// exclude waits for other loads and drops, and keeps them out until the connection ends.
func (c coordinator) exclude(ctx context.Context) error {
	_, err := c.Exec(ctx, "SELECT pg_advisory_lock(hashtext('xpg_cluster'))")
	return err
}

// installed is a table that the coordinator has.
type installed struct {
	name, schema string
	views        []string
	shares       []Share
}

// tables lists what is installed, by name.
func (c coordinator) tables(ctx context.Context) (tables []*installed, err error) {
	var exists bool
	if err := c.QueryRow(ctx, "SELECT to_regclass('xpg_cluster.shares') IS NOT NULL").Scan(&exists); err != nil || !exists {
		return nil, err
	}
	rows, _ := c.Query(ctx, `SELECT name, load_schema, views, address, documents, subtrees, bytes
		FROM xpg_cluster.tables JOIN xpg_cluster.shares ON table_name = name ORDER BY name, site`) // The error comes with the rows.
	var t installed
	var s Share
	_, err = pgx.ForEachRow(rows, []any{&t.name, &t.schema, &t.views, &s.Address, &s.Documents, &s.Subtrees, &s.Bytes}, func() error {
		if len(tables) == 0 || tables[len(tables)-1].name != t.name {
			tables = append(tables, &installed{name: t.name, schema: t.schema, views: slices.Clone(t.views)})
		}
		last := tables[len(tables)-1]
		last.shares = append(last.shares, s)
		return nil
	})
	return tables, err
}

// find returns an installed table, or nil.
func (c coordinator) find(ctx context.Context, name string) (*installed, error) {
	tables, err := c.tables(ctx)
	if i := slices.IndexFunc(tables, func(t *installed) bool { return t.name == name }); i >= 0 {
		return tables[i], err
	}
	return nil, err
}

// nameViews names the tables' views as xml_create_views would, around the relations that others own.
func (c coordinator) nameViews(ctx context.Context, tables []*table) error {
	rows, _ := c.Query(ctx, "SELECT relname::text FROM pg_class WHERE relnamespace = 'public'::regnamespace") // The error comes with the rows.
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	taken := infer.Names{}
	for _, name := range names {
		taken[name] = true
	}
	for _, t := range tables {
		old, err := c.find(ctx, t.name)
		if err != nil {
			return err
		}
		free := maps.Clone(taken)
		for i := 0; old != nil && i < len(old.views); i++ {
			delete(free, old.views[i])
		}
		if err := t.designViews(free); err != nil {
			return err
		}
		maps.Copy(taken, infer.NamesOf(t.viewNames))
	}
	return nil
}

func serverName(schema string, site int) string { return schema + "_" + strconv.Itoa(site) }

// detach returns the statements that remove a table's partitions and servers, and leave its views empty.
func (t *installed) detach() []string {
	statements := []string{
		"DELETE FROM xpg_cluster.tables WHERE name = " + lexical.QuoteLiteral(t.name),
		"DROP SCHEMA IF EXISTS " + quoted(t.schema) + " CASCADE",
	}
	for i := range t.shares {
		statements = append(statements, "DROP SERVER IF EXISTS "+quoted(serverName(t.schema, i+1))+" CASCADE")
	}
	return statements
}

func dropView(name string) string { return "DROP TABLE IF EXISTS " + quoted("public", name) }

// install replaces a table's objects. A view whose columns stay the same is kept, with
// its grants and what is built on it. It runs in the caller's transaction.
func (c coordinator) install(ctx context.Context, t *table, sites []*site) error {
	old, err := c.find(ctx, t.name)
	if err != nil {
		return err
	}
	collation, err := c.textCollation(ctx)
	if err != nil {
		return err
	}
	var statements []string
	if old != nil {
		statements = old.detach()
		for _, name := range old.views {
			var columns string
			err := c.QueryRow(ctx, `SELECT coalesce(string_agg(format('"%s" %s', attname, format_type(atttypid, NULL)), ', ' ORDER BY attnum), '')
				FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped`, quoted("public", name)).Scan(&columns)
			if err != nil {
				return err
			}
			if i := slices.Index(t.viewNames, name); i < 0 || columns != columnList(t.views[i], "") {
				statements = append(statements, dropView(name))
			}
		}
	}
	if _, err := c.Exec(ctx, strings.Join(append(statements, t.objects(sites, collation)...), ";\n")); err != nil {
		return err
	}
	if _, err := c.Exec(ctx, "INSERT INTO xpg_cluster.tables VALUES ($1, $2, $3)", t.name, t.schema, t.viewNames); err != nil {
		return err
	}
	for i, s := range t.shares {
		if _, err := c.Exec(ctx, "INSERT INTO xpg_cluster.shares VALUES ($1, $2, $3, $4, $5, $6)", t.name, i+1, s.Address, s.Documents, s.Subtrees, s.Bytes); err != nil {
			return err
		}
		if err := c.probe(ctx, t.schema, i+1, s); err != nil {
			return fmt.Errorf("cannot read site %d (%s), which it must reach at that address: %w", i+1, s.Address, err)
		}
	}
	return nil
}

// textCollation returns the clause that gives a text column the sites' order and letter case, since they
// compare and sort it for the coordinator. It is left out where that is the default:
// postgres_fdw ships fewer conditions on a column that has one.
func (c coordinator) textCollation(ctx context.Context) (clause string, err error) {
	err = c.QueryRow(ctx, `SELECT CASE
		WHEN datcollate ~* '^(C|POSIX|C\.utf-?8)$' AND datctype ~* 'utf-?8$' AND coalesce(to_jsonb(d) ->> 'datlocprovider', 'c') = 'c' THEN ''
		WHEN EXISTS (SELECT FROM pg_collation WHERE collname = 'C.utf8') THEN ' COLLATE "C.utf8"'
		ELSE ' COLLATE "C"' END FROM pg_database d WHERE datname = current_database()`).Scan(&clause)
	return clause, err
}

func columnList(view *infer.View, collation string) string {
	columns := []string{`"_row" bigint`}
	for _, column := range view.Columns {
		definition := quoted(column.Name) + " " + column.Type
		if column.Type == types.TextType.String() {
			definition += collation
		}
		columns = append(columns, definition)
	}
	return strings.Join(append(columns, quoted(siteColumn)+" integer"), ", ")
}

// objects returns the statements that make a table's servers, views and partitions.
func (t *table) objects(sites []*site, collation string) []string {
	statements := []string{"CREATE SCHEMA " + quoted(t.schema)}
	add := func(format string, args ...any) { statements = append(statements, fmt.Sprintf(format, args...)) }
	source := func(s *site, view string) string {
		return "SERVER " + quoted(serverName(t.schema, s.number)) + options(map[string]string{"schema_name": t.schema, "table_name": view})
	}
	for _, s := range sites {
		name := quoted(serverName(t.schema, s.number))
		server := map[string]string{"async_capable": "true", "updatable": "false", "truncatable": "false", "fetch_size": strconv.Itoa(fetchSize)}
		mapping := map[string]string{}
		for option, value := range s.options {
			if slices.Contains(personalOptions, option) {
				mapping[option] = value
			} else {
				server[option] = value
			}
		}
		add("CREATE SERVER %s FOREIGN DATA WRAPPER postgres_fdw%s", name, options(server))
		add("CREATE USER MAPPING FOR CURRENT_USER SERVER %s%s", name, options(mapping))
		add("CREATE FOREIGN TABLE %s (documents bigint) %s", documentsTable(t.schema, s.number), source(s, documentsView))
	}
	names := infer.Names{}
	partition := func(parent, view string) {
		for _, s := range sites {
			name := quoted(t.schema, names.Take(view+"_"+strconv.Itoa(s.number)))
			add("CREATE FOREIGN TABLE %s PARTITION OF %s FOR VALUES IN (%d) %s", name, parent, s.number, source(s, view))
		}
	}
	for _, relation := range [][2]string{{"nodes", nodesView}, {"parts", partsView}} {
		parent := quoted(t.schema, relation[1])
		add("CREATE TABLE %s PARTITION OF xpg_cluster.%s FOR VALUES IN (%s) PARTITION BY LIST (%s)", parent, relation[0], lexical.QuoteLiteral(t.name), siteColumn)
		partition(parent, relation[1])
	}
	for i, name := range t.viewNames {
		add("CREATE TABLE IF NOT EXISTS %s (%s) PARTITION BY LIST (%s)", quoted("public", name), columnList(t.views[i], collation), siteColumn)
		partition(quoted("public", name), name)
	}
	return statements
}

// options spells an OPTIONS clause, without those that are "".
func options(values map[string]string) string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if values[name] != "" {
			items = append(items, name+" "+lexical.QuoteLiteral(values[name]))
		}
	}
	return " OPTIONS (" + strings.Join(items, ", ") + ")"
}

func documentsTable(schema string, site int) string {
	return quoted(schema, documentsView+"_"+strconv.Itoa(site))
}

// probe reads from a site as a query on the coordinator does.
func (c coordinator) probe(ctx context.Context, schema string, site int, s Share) error {
	var documents int64
	if err := c.QueryRow(ctx, "SELECT documents FROM "+documentsTable(schema, site)).Scan(&documents); err != nil || documents == s.Documents {
		return err
	}
	return fmt.Errorf("the share has %d documents, and was loaded with %d", documents, s.Documents)
}

// siteURLs returns what the coordinator connects to a table's sites with.
func (c coordinator) siteURLs(ctx context.Context, t *installed) ([]string, error) {
	urls := make([]string, len(t.shares))
	for i := range urls {
		var settings []string
		err := c.QueryRow(ctx, `SELECT srvoptions || (SELECT umoptions FROM pg_user_mappings WHERE srvid = s.oid AND usename = current_user)
			FROM pg_foreign_server s WHERE srvname = $1`, serverName(t.schema, i+1)).Scan(&settings)
		if err != nil {
			return nil, err
		}
		urls[i] = connectionString(settings)
	}
	return urls, nil
}
