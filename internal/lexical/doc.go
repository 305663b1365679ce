// Package lexical spells names and constants as SQL does: its keywords, its quoting and its
// folding of case. It imports only types, and has no state.
package lexical
