// Package sequences defines sequences, and ties them to the columns that own them.
// Of its siblings it imports draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package sequences
