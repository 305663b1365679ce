// Package infer surveys XML data and designs relational views of it: which elements
// become views, what their columns are, and which types hold all their values.
//
// It imports nativestore to read nodes, and runs no SQL itself.
package infer

// An XMLTABLE that declares this namespace holds its values to the rules by which
// their types were inferred, and so never reads 007 as 7.
const (
	MarkPrefix = "xpg"
	MarkURI    = "urn:xpg:inferred"
)
