// Package walk evaluates all of XPath 1.0 by moving through a tree's records. It
// uses no index, so it serves any tree, and is the oracle for the path plans.
//
// An expression compiles to closures and small structs that own their buffers, so
// evaluation allocates nothing for each node. Three things keep it near linear:
// a step takes its context nodes as a set (sets.go), a step that keeps scanning the
// same nodes lists them once (listing.go), and a path that many context nodes share
// is evaluated once and hashed (memo.go).
//
// A Walker stands on a navigator, which knows the tree in use, and that on a budget of time
// and memory. The files above those go in a circle as XPath does: an expression holds paths,
// whose steps hold predicates, which are expressions. Whoever has indexes may offer them as a [Planner].
//
// It imports the store's records and trees, and the XPath parser. A Walker, with what it
// compiled, belongs to one goroutine.
package walk
