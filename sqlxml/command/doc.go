// Package command reads a statement that is no query into a plain struct, so that its
// executor never sees a syntax tree. Names are not looked up, and expressions stay SQL text.
// Each family has a file of types, and a read_ file that fills them; [Read] is the way in.
//
// It imports syntax, and catalog for its enumerations. A [Command] may be shared if nobody changes it.
package command
