// Package syntax turns SQL text into PostgreSQL's syntax tree, and answers what needs no catalog:
// where a node is written, the name of a column or a type, and the text of a part of a tree.
// [Parse] guards the C parser against text that would crash it. [Shapes] and [Redact] read
// the literals of a text without parsing it.
//
// It imports only the leaves under internal. A [Statement] never changes, and may be shared.
package syntax
