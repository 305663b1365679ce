// Package infer surveys XML data and designs relational views of it: which elements
// become views, what their columns are, and which types hold all their values.
//
// A Survey is not the store's path summary (index.Summary). That counts a column's paths
// by name, is kept up at each commit, and drops the paths when they are many. A Survey
// reads every node, and so also knows which elements repeat under one parent, which mix
// text with elements, how their values are spelled, and the order in which paths
// were first met. It can also read a query's values, or a file that is not stored yet.
//
// Design takes a survey, the views that a table has and the user's wishes, and returns the views
// as they should now be. It adds and widens; only a wish renames, hides or narrows.
//
// It imports the store's records and trees, and runs no SQL itself. A Survey belongs to one goroutine.
package infer
