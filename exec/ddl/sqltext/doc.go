// Package sqltext keeps the SQL text in the catalog, of views and of expressions, meaning the
// same while names change around it. Of its siblings it imports draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package sqltext
