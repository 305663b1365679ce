package text

import (
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Unaccent returns the functions of the extension of that name.
func Unaccent() []builtin.Function {
	functions := builtin.Scalars(builtin.Family{
		// Each character's replacement is at most three times as long.
		"unaccent(text) text stable": builtin.NeedingMemory(3, builtin.OfText(collation.Unaccent)),
		"unaccent(text, text) text stable": func(c *builtin.Call, args []value) (value, error) {
			if words, rest := lexical.SplitIdentifiers(args[0].Text()); rest != "" || len(words) == 0 || words[len(words)-1] != "unaccent" {
				return types.Null, sqlerr.New(sqlerr.UndefinedObject, `text search dictionary "%s" does not exist`, args[0].Text())
			}
			return builtin.NeedingMemory(3, builtin.OfText(collation.Unaccent))(c, args[1:])
		},
	})
	for i := range functions {
		functions[i].Extension = "unaccent"
	}
	return functions
}
