// Package views creates and replaces views, plain and materialized.
// Of its siblings it imports tables, sqltext and draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package views
