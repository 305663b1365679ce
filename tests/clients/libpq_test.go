package clients

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/lib/pq"

	"xpg/tests/harness"
)

func TestLibPQ(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Password: "secret"})
	db, err := sql.Open("postgres", server.URL())
	harness.Must(t, err)
	defer func() { _ = db.Close() }()
	_, err = db.Exec("CREATE TABLE t (id serial PRIMARY KEY, at timestamptz, data bytea, tags text[], doc xml)")
	harness.Must(t, err)

	moment := time.Date(2020, 2, 29, 1, 2, 3, 4000, time.UTC)
	_, err = db.Exec("INSERT INTO t VALUES (DEFAULT, $1, $2, $3, $4)", moment, []byte{0, 255}, pq.Array([]string{"a b", `"`}), "<a><b>é</b></a>")
	harness.Must(t, err)
	var at time.Time
	var data []byte
	var tags, found []string
	harness.Must(t, db.QueryRow("SELECT at, data, tags, xpath($1, doc) FROM t WHERE id = $2", "//b/text()", 1).
		Scan(&at, &data, pq.Array(&tags), pq.Array(&found)))
	if !at.Equal(moment) || string(data) != "\x00\xff" || !slices.Equal(tags, []string{"a b", `"`}) || !slices.Equal(found, []string{"é"}) {
		t.Errorf("read back %v, %q, %q, %q", at, data, tags, found)
	}

	tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
	harness.Must(t, err)
	load, err := tx.Prepare("COPY t (doc) FROM STDIN")
	harness.Must(t, err)
	for _, row := range [][]any{{"<a>\t</a>"}, {nil}, {}} { // no values end the COPY
		_, err = load.Exec(row...)
		harness.Must(t, err)
	}
	harness.Must(t, errors.Join(load.Close(), tx.Commit()))
	server.Connect(t).Want("SELECT id, doc FROM t WHERE id > 1 ORDER BY id", "2|<a>\t</a>", "3|NULL")

	_, err = db.Exec("INSERT INTO t (id) VALUES ($1)", 1)
	if failure, ok := errors.AsType[*pq.Error](err); !ok || failure.Code != "23505" || failure.Constraint != "t_pkey" {
		t.Errorf("a duplicate key gave %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := db.ExecContext(ctx, "SELECT pg_sleep(1000)"); err == nil {
		t.Error("the statement outlived its context")
	}
	harness.Must(t, db.Ping())
}
