// Package drop removes objects with what depends on them.
// Of its siblings it imports constraints, sequences, sqltext and draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package drop
