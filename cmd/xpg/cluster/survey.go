package cluster

import (
	"context"
	"crypto/rand"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load"
	"xpg/exec/xmlsql/infer"
	"xpg/exec/xmlsql/share"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// table is one table of a load, and what is known of it.
type table struct {
	name  string
	input *load.InputTable
	// schema holds this load's objects, on the coordinator and on each site. No two
	// loads have the same, so a query can never mix their shares.
	schema string

	survey infer.Survey
	roles  map[*infer.Path]share.Role
	layout share.Layout
	// isDivided says, for each document, whether it is dealt in subtrees or whole.
	isDivided []bool
	textViews bool
	// views are designed once the coordinator has said which names are free.
	views     []*infer.View
	viewNames []string

	// These come of dealing. open has the goids of the nodes that no site has whole,
	// and spine those of the elements that every site has, by name.
	open   []int64
	spine  map[*record.Name][]int64
	shares []Share
	// leftOut are the sites that had a share of the table and get none now.
	leftOut []*site
}

// tableName returns the name of a table in the schema public.
func tableName(identifier pgx.Identifier) (string, error) {
	if len(identifier) > 1 && identifier[0] != "public" {
		return "", fmt.Errorf("a cluster's tables are in the schema public, and %s is not", identifier.Sanitize())
	}
	return identifier[len(identifier)-1], nil
}

// schemaPrefix begins the name of the schema of each load of a table.
func schemaPrefix(table string) string { return fmt.Sprintf("xpg_%016x_", xxhash.Sum64String(table)) }

// surveyTable reads a table's files for the first time, and plans its shares.
func surveyTable(ctx context.Context, input *load.InputTable, sites int, textViews bool) (*table, error) {
	name, err := tableName(input.Name)
	if err != nil {
		return nil, err
	}
	t := &table{name: name, input: input, schema: schemaPrefix(name) + strings.ToLower(rand.Text()[:8])}
	roots := make([]*infer.Path, len(input.Documents))
	err = input.Read(ctx.Err, func(number int, tokens *xmltext.Tokenizer) (err error) {
		roots[number], err = t.survey.AddTokens(tokens)
		return err
	})
	if err != nil {
		return nil, err
	}
	t.roles = share.Roles(&t.survey)
	var total int64
	for _, d := range input.Documents {
		total += d.Size
	}
	var dividedRoots []*infer.Path
	for i, d := range input.Documents {
		isDivided := t.roles[roots[i]] == share.Open && isLarge(d.Size, total, len(input.Documents), sites)
		t.isDivided = append(t.isDivided, isDivided)
		if isDivided && !slices.Contains(dividedRoots, roots[i]) {
			dividedRoots = append(dividedRoots, roots[i])
		}
	}
	t.layout = share.NewLayout(dividedRoots, t.roles)
	t.textViews = textViews
	return t, nil
}

// designViews names the views around some names that are taken. PostgreSQL has no hidden names, so each is a view or a column like any other.
func (t *table) designViews(taken infer.Names) error {
	request := infer.Request{Survey: &t.survey, Table: t.name, Taken: taken, Reserved: reservedColumns}
	if t.textViews {
		request.Typing = infer.TextOnly
	}
	views, err := infer.Design(request)
	for _, view := range views {
		for _, name := range append([]string{view.Name}, view.Aliases...) {
			t.views, t.viewNames = append(t.views, view.Unhidden()), append(t.viewNames, name)
		}
	}
	return err
}

// reservedColumns are the two that a view gains, and those that PostgreSQL's tables have unasked.
var reservedColumns = []string{"_row", siteColumn, "tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"}

// isLarge reports whether dealing a document whole would make the shares uneven.
func isLarge(size, total int64, documents, sites int) bool {
	const small = 1 << 20
	fairShare := total / int64(sites)
	return sites > 1 && (documents < sites || size > fairShare*3/2 || size > small && size > fairShare/8)
}

// siteColumn is the partition key of a view's table: the site's number, from 1.
const siteColumn = "_site"
