// Package stored works on the SQL text that the catalog keeps: views, defaults, checks and index
// expressions. That text must keep its meaning in every session, and when the things that it names
// are renamed or moved. [SQL] finds what to change and edits it; [SpellScalar] and [SpellView]
// write it as PostgreSQL's tools expect.
//
// It imports bind and the packages below that. An [SQL] belongs to one goroutine.
package stored
