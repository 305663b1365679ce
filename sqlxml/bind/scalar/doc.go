// Package scalar binds expressions, and the clauses that are no more than lists of them.
// Its files call each other in circles only as expressions nest, through [Binder.Expr].
// It leaves aggregate, window and set-returning calls with the query's lookup.Level, and
// puts their columns in their place.
//
// It imports the other parts of bind. A [Binder] serves one statement, on one goroutine.
package scalar
