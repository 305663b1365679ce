// Package tables creates tables and columns, and rewrites or empties their storage.
// Of its siblings it imports constraints, sequences, sqltext and draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package tables
