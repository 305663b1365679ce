package views

import (
	"strings"
	"testing"

	"xpg/internal/lexical"
	"xpg/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// feed is a connection with a table t.
type feed struct {
	*harness.Conn
	t *testing.T
}

func start(t *testing.T) feed {
	t.Parallel()
	return feed{harness.Start(t).Connect(t), t}
}

// fresh makes the table anew, with some documents and no views.
func (f feed) fresh(documents ...string) {
	f.t.Helper()
	f.Run("DROP TABLE IF EXISTS t CASCADE; CREATE TABLE t (id serial PRIMARY KEY, name text, doc xml)")
	f.add(documents...)
}

func (f feed) add(documents ...string) {
	f.t.Helper()
	for _, document := range documents {
		f.Run("INSERT INTO t (name, doc) SELECT 'day' || count(*) + 1 || '.xml', " + lexical.QuoteLiteral(document) + " FROM t")
	}
	f.Notices = nil
}

// load is fresh, with the views.
func (f feed) load(documents ...string) {
	f.t.Helper()
	f.fresh(documents...)
	f.refresh()
}

func (f feed) refresh(more ...string) {
	f.t.Helper()
	f.add(more...)
	f.Run("SELECT xml_create_views('t')")
}

func applying(design string) string {
	return "SELECT view_name FROM xml_apply_design('t', " + lexical.QuoteLiteral(design) + ")"
}

// wantColumns checks the names and types of a view's data columns.
func (f feed) wantColumns(view, want string) {
	f.t.Helper()
	f.Want(`SELECT coalesce(string_agg(column_name || ' ' || udt_name, ', ' ORDER BY ordinal_position), '') FROM information_schema.columns
		WHERE table_name = '`+view+`' AND column_name NOT IN ('_row', '_id', '_parent_id', '_path')`, want)
}

// wantNotice checks that one notice since the last documents were added has all of some phrases.
func (f feed) wantNotice(phrases ...string) {
	f.t.Helper()
	var all []string
	for _, notice := range f.Notices {
		text := notice.Message + " " + notice.Detail + " " + notice.Hint
		if hasAll(text, phrases) {
			return
		}
		all = append(all, text)
	}
	f.t.Errorf("no notice has %q; there are %q", phrases, all)
}

func (f feed) wantNoNotice() {
	f.t.Helper()
	for _, notice := range f.Notices {
		f.t.Errorf("unexpected notice: %s", notice.Message)
	}
}

func (f feed) wantFailure(sql, code string, phrases ...string) {
	f.t.Helper()
	if err := f.WantError(sql, code); !hasAll(err.Message, phrases) {
		f.t.Errorf("%s\nthe error lacks one of %q: %s", sql, phrases, err.Message)
	}
}

func hasAll(text string, phrases []string) bool {
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			return false
		}
	}
	return true
}
