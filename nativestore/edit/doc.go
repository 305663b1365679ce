// Package edit makes the next version of a Tree, by codes and with no XML text: it places,
// removes and relabels nodes, and keeps the indexes in step. It imports xmltree and what lies
// under that.
//
// A Draft and a Change belong to one goroutine at a time.
package edit
