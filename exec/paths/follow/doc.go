// Package follow evaluates relative paths and predicates for a batch of nodes at once, from
// the extents and the values that they hold. It reads no record, so address/city costs a
// merge of two lists.
//
// It takes the forms that columns and predicates mostly have: named children, attributes and
// descendants, siblings, a parent or a nearest ancestor, positions, and comparisons with literals. Where
// it cannot tell the answer for a node, as when a value is too long to be held, it says so,
// and the caller asks the walker.
//
// It imports the store's extents, schemagraph and twig. Everything here belongs to one goroutine.
package follow
