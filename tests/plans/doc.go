// Package plans runs the plan scripts in testdata, each on a new server. After a change
// to the planner, refresh them and read the diff:
//
//	go test ./tests/plans -rewrite
//
// A script is a list of blocks between blank lines. A block may start with comment
// lines, and is one of these:
//
//	CREATE TABLE t (a int);     statements that must succeed
//
//	\load site                  a generated table (id, doc): site or records
//
//	SELECT a FROM t             a query, and below the dashes what -rewrite writes:
//	----
//	Seq Scan on t               its whole plan,
//	rules: prune-columns        each rewrite rule without which the plan would differ,
//	row: 1                      and its rows, or the number and digest of many
//
//	EXPLAIN (COSTS OFF) ...     the plan and the rules of a statement that is not run
//	----
//
//	EXPLAIN (VERBOSE) TABLE t   any other statement, with its output as it is
//	----
//
// A query's rows must also be those that it gives with every rule off and with the loaded
// documents left to the walker, so -rewrite cannot record a rule's wrong answer.
// Scripts start with no workers, so that their output is the same on any machine.
package plans
