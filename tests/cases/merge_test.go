package cases

import (
	"testing"

	"xpg/tests/harness"
)

func TestMergeSeesWhatItWaitedFor(t *testing.T) {
	server := harness.Start(t)
	first, second := server.Connect(t), server.Connect(t)
	first.Run("CREATE TABLE stock (sku text, qty int); INSERT INTO stock VALUES ('a', 1), ('b', 1), ('c', 1), ('d', 1)")
	first.Run(`BEGIN; UPDATE stock SET qty = 10 WHERE sku = 'a'; DELETE FROM stock WHERE sku = 'b';
		UPDATE stock SET sku = 'x' WHERE sku = 'c'; UPDATE stock SET qty = 0 WHERE sku = 'd'`)
	merged := make(chan error)
	go func() {
		_, err := second.Try(`MERGE INTO stock USING unnest('{a,b,c,d}'::text[]) k ON k = sku
			WHEN MATCHED AND qty = 0 THEN DELETE WHEN MATCHED THEN UPDATE SET qty = qty + 1 WHEN NOT MATCHED THEN INSERT VALUES (k, 5)`)
		merged <- err
	}()
	for watcher := server.Connect(t); watcher.Run("SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'") == "0"; {
		watcher.Run("SELECT pg_sleep(0.01)")
	}
	first.Run("COMMIT")
	harness.Must(t, <-merged)
	first.Want("SELECT * FROM stock ORDER BY sku", "a|11", "b|5", "c|5", "x|1")
}
