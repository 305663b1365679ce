// Package cases holds SQL scripts with the answers that PostgreSQL 15 gave.
//
// NAME.sql has statements separated by blank lines, and NAME.expected.jsonl a line
// for each: its columns, rows and tag, or its SQLSTATE. A statement with the comment
// "-- any error" may fail with any SQLSTATE but XX000 and 0A000. To record a script:
//
//	go test ./tests/cases -run 'TestCases/NAME$' -record postgres://postgres@127.0.0.1:5432/an_empty_database
package cases
