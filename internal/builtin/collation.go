package builtin

import (
	"slices"
	"strings"

	"xpg/internal/collation"
	"xpg/internal/types"
)

// CollationUse says what a function needs of the collation of its arguments.
type CollationUse uint8

// The uses.
const (
	IgnoresCollation CollationUse = iota
	// UsesEquality is the same under every collation, but as in PostgreSQL there must be one.
	UsesEquality
	// UsesOrder compares by its arguments' type, so it is given collated ones.
	UsesOrder
	// UsesLetters asks Call.Collation; see Function.WithLetters.
	UsesLetters
)

var collationUses = func() map[string]CollationUse {
	uses := map[string]CollationUse{}
	for use, names := range map[CollationUse]string{
		UsesEquality: "= <> ~~ !~~ ^@ like notlike position strpos replace split_part starts_with string_to_array string_to_table",
		UsesOrder:    "< <= > >= min max",
		UsesLetters: "lower upper initcap ~~* !~~* ~ !~ ~* !~* regexp_count regexp_instr regexp_like regexp_match regexp_matches " +
			"regexp_replace regexp_split_to_array regexp_split_to_table regexp_substr",
	} {
		for name := range strings.FieldsSeq(names) {
			uses[name] = use
		}
	}
	return uses
}()

// CollationUse says what the function needs of a collation.
func (f *Function) CollationUse() CollationUse {
	switch {
	case len(f.Args) == 0:
		return IgnoresCollation
	case slices.Contains(f.Args, types.JSONPath): // for like_regex
		return UsesLetters
	case f.Name == "substring" && f.Args[1] == types.TextType:
		return UsesLetters
	case f.Args[0].Collatable() || f.Args[0] == types.AnyArray || f.Args[0] == types.Record:
		return collationUses[f.Name]
	}
	return IgnoresCollation
}

// WithLetters returns a function that UsesLetters as it is under a collation other than the default.
func (f *Function) WithLetters(c *collation.Collation) *Function {
	if c == collation.Unicode {
		return f
	}
	under := *f
	under.Collation = c
	if f.Scalar != nil {
		under.Scalar = func(call *Call, args []value) (value, error) {
			call.collation = c
			return f.Scalar(call, args)
		}
	}
	if f.Set != nil {
		under.Set = func(call *Call, args []value) (Rows, error) {
			call.collation = c
			return f.Set(call, args)
		}
	}
	return &under
}

// Collation returns the collation from which the call takes letter case and the classes of characters.
func (c *Call) Collation() *collation.Collation {
	if c.collation == nil {
		return collation.Unicode
	}
	return c.collation
}
