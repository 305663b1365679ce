// Package bind resolves the names and types of a query or a write, checks the user's
// privileges, and returns a plan.Query. An [Environment] is the way in, and may be shared.
//
// This package makes the plan's nodes, a file for each clause. Its parts know nothing of nodes
// above them, and each imports only those listed below it, and plan, syntax and catalog:
//
//	scalar   expressions
//	lookup   what names mean
//	typing   casts, calls, literals and parameters
//	effort   the limit on a statement's size
//	fail     the way out after an error
//
// The files here call each other in circles only as SQL nests: a query holds FROM items, WITH
// queries and set operations, which hold queries, and a write binds the stored defaults of its table.
// An expression holds a query too, and reaches it through the one function that scalar is given.
package bind
