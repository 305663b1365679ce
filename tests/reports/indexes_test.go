package reports

import (
	"fmt"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

var indexQuestions = []question{
	{"first_rows", "SELECT id, amount FROM events ORDER BY id LIMIT 10"},
	{"last_rows", "SELECT id, amount FROM events ORDER BY amount DESC LIMIT 10"},
	{"extremes", "SELECT min(amount), max(amount) FROM events"},
	{"prefix", "SELECT id FROM events WHERE name LIKE 'Wab%' ORDER BY name LIMIT 20"},
	{"prefix_count", "SELECT count(*) FROM events WHERE name LIKE 'Wc4c%'"},
	{"expression", "SELECT id FROM events WHERE lower(name) = 'w' || md5('77')"},
	{"partial", "SELECT count(*) FROM events WHERE state = 'open' AND created < 5000"},
}

// withEvents returns an xpg and a PostgreSQL that have the same indexed table.
func withEvents(t testing.TB, rows int) (ours, theirs *harness.Conn) {
	ours, theirs = harness.Start(t).Connect(t), reference.Start(t).Connect(t)
	for _, conn := range []*harness.Conn{ours, theirs} {
		conn.Run(fmt.Sprintf(`CREATE TABLE events (id int PRIMARY KEY, amount bigint, name text, state text, created int);
			INSERT INTO events SELECT i, i::bigint * 7919 %% 1000003, 'W' || md5(i::text), CASE WHEN i %% 100 = 0 THEN 'open' ELSE 'done' END, i
				FROM generate_series(1, %d) i;
			CREATE INDEX ON events (amount); CREATE INDEX ON events (name); CREATE INDEX ON events (lower(name));
			CREATE INDEX ON events (created) WHERE state = 'open'`, rows))
		conn.Run("VACUUM ANALYZE")
	}
	return ours, theirs
}

func TestIndexedAnswersAgreeWithPostgres(t *testing.T) {
	ours, theirs := withEvents(t, 5000)
	requireSameAnswers(t, ours, theirs, indexQuestions)
}

func BenchmarkIndexes(b *testing.B) {
	ours, theirs := withEvents(b, 200_000)
	race(b, ours, theirs, nil, indexQuestions)
}
