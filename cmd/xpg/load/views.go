package load

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"xpg/exec/xmlsql/infer"
	"xpg/internal/sqlerr"
)

// readDesign returns the text of the design that a load into some tables is given, if any. A mistake
// that shows without the data is found here, before a row is stored.
func readDesign(file string, tables int) (string, error) {
	if file == "" {
		return "", nil
	}
	if tables > 1 {
		return "", errors.New("--design is that of one table, and these files go into several: --table puts them into one")
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return "", fmt.Errorf("cannot read design %s: %w", file, errors.Unwrap(err))
	}
	if _, err := infer.Parse(string(text)); err != nil {
		return "", fmt.Errorf("%s: %w", file, err)
	}
	return string(text), nil
}

// updateViews makes a table's views if they are asked for, and otherwise refreshes those that it has.
// A failure is only noted, unless the user has said what the views should be: the rows can be queried without them.
func (l *loader) updateViews(ctx context.Context, t *target, design string) (err error) {
	call, args := "xml_refresh_views($1::text::regclass)", []any{t.Name}
	isDesigned := l.Design != "" || len(l.Records) > 0
	if isDesigned {
		call = "xml_apply_design($1::text::regclass, $2::text, $3::text[], $4::boolean, 'doc')"
		args = append(args, design, append([]string{}, l.Records...), l.TextViews)
	} else if l.Views {
		call, args = "xml_create_views($1::text::regclass, $2::boolean)", append(args, l.TextViews)
	}
	rows, _ := l.conn.Query(ctx, "SELECT view_name FROM "+call, args...) // The error comes with the rows.
	t.Views, err = pgx.CollectRows(rows, pgx.RowTo[string])
	failure, _ := errors.AsType[*pgconn.PgError](err)
	switch {
	case err == nil:
	case isDesigned:
		return fmt.Errorf("the files are loaded, but the views of %s are as they were: %s", t.Name, Describe(err))
	case l.Views:
		l.note("the views of %s were not made: %s", t.Name, Describe(err))
	case failure == nil || failure.Code != string(sqlerr.UndefinedFunction):
		// A server of the first release has no such function.
		l.note("the views of %s were not refreshed: %s", t.Name, Describe(err))
	}
	return nil
}
