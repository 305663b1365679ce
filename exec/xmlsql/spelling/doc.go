// Package spelling knows how documents write numbers, booleans and times. It sorts texts into
// classes, picks the SQL type that holds a set of classes, and reads a text as a value of that type.
// Inference and the inferred views both go by it, so a view reads just what its type was chosen for.
//
// It imports only leaves. A Reader never changes, and may be shared.
package spelling
