// Package schemas creates and alters schemas. Of its siblings it imports sqltext and draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package schemas
