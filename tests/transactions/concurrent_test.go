package transactions

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"xpg/tests/harness"
)

const clients, rounds = 6, 40

// together runs work on several connections at once, each with its own seeded numbers.
func together(t *testing.T, server harness.Endpoint, work func(c *harness.Conn, client int, random *rand.Rand) error) {
	var group sync.WaitGroup
	for client := range clients {
		c, random := server.Connect(t), rand.New(rand.NewPCG(1, uint64(client)))
		group.Go(func() {
			for range rounds {
				if err := work(c, client, random); err != nil {
					t.Error(err)
					_, _ = c.Try("ROLLBACK") // so that the others end
					return
				}
			}
		})
	}
	group.Wait()
}

// retrying runs a transaction until it neither deadlocks nor fails to serialize.
func retrying(c *harness.Conn, transaction func() error) error {
	for {
		err := transaction()
		if code := harness.Code(err); code != "40001" && code != "40P01" {
			return err
		}
		if _, err := c.Try("ROLLBACK"); err != nil {
			return err
		}
	}
}

func run(c *harness.Conn, format string, args ...any) error {
	_, err := c.Try(fmt.Sprintf(format, args...))
	return err
}

func TestNoUpdateIsLost(t *testing.T) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE TABLE counter (id int PRIMARY KEY, n int, doc xml); INSERT INTO counter VALUES (1, 0, '<n>0</n>')")
	together(t, server.Endpoint, func(c *harness.Conn, client int, _ *rand.Rand) error {
		const next = "xmlelement(name n, (xpath('/n/text()', counter.doc))[1]::text::int + 1)"
		switch client % 3 {
		case 0:
			return run(c, "UPDATE counter SET n = n + 1, doc = "+next)
		case 1:
			return run(c, "INSERT INTO counter VALUES (1) ON CONFLICT (id) DO UPDATE SET n = counter.n + 1, doc = "+next)
		}
		return retrying(c, func() error {
			n, err := c.Try("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT n + 1 FROM counter")
			if err != nil {
				return err
			}
			return run(c, "UPDATE counter SET n = %s, doc = '<n>%[1]s</n>'; COMMIT", n)
		})
	})
	c.Want("SELECT n, doc FROM counter", fmt.Sprintf("%d|<n>%[1]d</n>", clients*rounds))
}

// Money moves between accounts, in a column and in a document, and some moves
// roll back. A reader that saw half a move, or one never committed, would see another total.
func TestReadersSeeOnlyWholeCommits(t *testing.T) {
	server := harness.Start(t)
	server.Connect(t).Run(`CREATE TABLE account (id int PRIMARY KEY, balance int, doc xml); CREATE INDEX ON account (balance);
		INSERT INTO account SELECT i, 100, '<account balance="100"/>' FROM generate_series(0, 7) i`)
	const move = "UPDATE account SET balance = balance + %d, doc = xmlelement(name account, xmlattributes(balance + %[1]d AS balance)) WHERE id = %d"
	together(t, server.Endpoint, func(c *harness.Conn, client int, random *rand.Rand) error {
		if client%3 == 0 {
			totals, err := c.Try(`SELECT (SELECT sum(balance) FROM account WHERE balance > -1000000), sum(x.b), count(*)
				FROM account, xmltable('/account' PASSING doc COLUMNS b int PATH '@balance') x`)
			if err == nil && totals != "800|800|8" {
				return fmt.Errorf("a reader saw the totals %s", totals)
			}
			return err
		}
		amount, from, to := 1+random.IntN(50), random.IntN(8), random.IntN(8)
		return retrying(c, func() error {
			if err := run(c, "BEGIN; "+move, -amount, from); err != nil {
				return err
			}
			if random.IntN(4) == 0 {
				return run(c, "ROLLBACK")
			}
			return run(c, move+"; COMMIT", amount, to)
		})
	})
}

// Each transaction numbers a row after the count that it read, so only a serial history has no duplicate.
func TestSerializableHistoriesAreSerial(t *testing.T) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE TABLE log (n int, doc xml)")
	together(t, server.Endpoint, func(c *harness.Conn, client int, _ *rand.Rand) error {
		count := []string{"SELECT count(*) FROM log", "SELECT count(*) FROM log, xmltable('/entry' PASSING doc COLUMNS a text)"}[client%2]
		return retrying(c, func() error {
			n, err := c.Try("BEGIN ISOLATION LEVEL SERIALIZABLE; " + count)
			if err != nil {
				return err
			}
			return run(c, "INSERT INTO log VALUES (%s, '<entry/>'); COMMIT", n)
		})
	})
	c.Want("SELECT count(DISTINCT n) FROM log", strconv.Itoa(clients*rounds))
}

func TestKeysAndForeignKeysHoldUnderContention(t *testing.T) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE child (id serial PRIMARY KEY, parent int REFERENCES parent ON DELETE CASCADE)")
	together(t, server.Endpoint, func(c *harness.Conn, _ int, random *rand.Rand) error {
		statement := []string{"INSERT INTO parent VALUES (%d)", "INSERT INTO child (parent) VALUES (%d)", "DELETE FROM parent WHERE id = %d"}[random.IntN(3)]
		err := retrying(c, func() error { return run(c, statement, random.IntN(3)) })
		if code := harness.Code(err); err != nil && code != "23505" && code != "23503" {
			return err
		}
		faults, err := c.Try("SELECT count(*) - count(DISTINCT id), (SELECT count(*) FROM child WHERE parent NOT IN (TABLE parent)) FROM parent")
		if err == nil && faults != "0|0" {
			return fmt.Errorf("duplicates and orphans: %s", faults)
		}
		return err
	})
}

func TestDefinitionsChangeUnderWriters(t *testing.T) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE TABLE t (id serial PRIMARY KEY, n int, doc xml)")
	var inserted atomic.Int64
	together(t, server.Endpoint, func(c *harness.Conn, client int, random *rand.Rand) error {
		switch client {
		case 0:
			return run(c, "DROP INDEX IF EXISTS by_n; CREATE INDEX by_n ON t (n); ALTER TABLE t ALTER n TYPE %s", []string{"int", "bigint"}[random.IntN(2)])
		case 1:
			return retrying(c, func() error {
				return run(c, "ALTER TABLE t DROP IF EXISTS extra, ADD extra xml DEFAULT '<extra/>'; CREATE TABLE scratch AS TABLE t; DROP TABLE scratch")
			})
		case 2:
			difference, err := c.Try("SELECT count(*) - (SELECT count(*) FROM t WHERE n = 1 AND xpath_exists('/a', doc)) FROM t")
			if err == nil && difference != "0" {
				return fmt.Errorf("the indexes lack %s rows", difference)
			}
			return err
		}
		inserted.Add(1)
		return run(c, "INSERT INTO t (n, doc) VALUES (1, '<a/>')")
	})
	c.Want("SELECT count(*) FROM t WHERE n = 1 AND extra IS NOT NULL", strconv.FormatInt(inserted.Load(), 10))
}
