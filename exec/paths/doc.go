// Package paths answers absolute paths over a column from its indexes: extent scans,
// value index probes and DRIAM joins, on batches of codes. Package follow takes the
// predicates and last steps that the extents can answer. It leaves to the record walker any others, values that are in no
// table, and a small document on its own.
//
// There is one operator. It is opened on a batch of context documents, which may be one large
// document or many small ones, and [NextPairs] gives each node with the position of its context.
// A large plan is cut into ranges of codes. That bounds its memory, lets a LIMIT
// stop it early, and lets several cores share it.
//
// A Planner has a Path for each absolute path, and a Path has a runner for each goroutine.
// The circle among them is real: a runner's predicates may hold absolute paths, which get a
// Planner of their own. The walker knows this package only as a walk.Planner and a walk.Source.
//
// It imports walk, follow, driam, parallel, the store and the tree patterns of twig.
// Everything here belongs to one goroutine. The workers that it starts end with their Crew.
package paths
