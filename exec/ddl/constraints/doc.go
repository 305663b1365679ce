// Package constraints defines constraints and indexes, and verifies them against a table's rows.
// Of its siblings it imports draft and sqltext.
// It keeps no state: each function works on the draft.Editor of one statement.
package constraints
