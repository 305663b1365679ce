// Package update turns a node update into edits. It spells each changed place as text and
// parses that where it stands, so the nodes are always those that the document's text has.
// It imports edit, ingest and serialize.
//
// A Content may be shared.
package update
