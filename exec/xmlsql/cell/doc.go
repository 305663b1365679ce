// Package cell reads one value of an inferred view from a row's node, and says where a value is that does not fit.
//
// An inferred view is an XMLTABLE that declares the prefix MarkPrefix. Most of its columns have plain paths,
// and need this package only for the texts that package plain declines. A column that needs more has the path
// read-cell(path, 'spec'), which no index takes for a plain one.
//
// It imports the walker and spelling. A Reader belongs to one goroutine.
package cell
