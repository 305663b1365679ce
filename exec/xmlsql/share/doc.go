// Package share knows how documents are shared out among the sites of a cluster:
// which paths are dealt and which form the spine that every site repeats, and so
// which XPath expressions the sites can answer without each other.
//
// It imports the survey and the XPath parser. A Layout may be shared.
package share
