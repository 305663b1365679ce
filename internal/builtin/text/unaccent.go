package text

import (
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// UnaccentDictionary is the OID of the only text search dictionary, which comes with the extension.
const UnaccentDictionary = 13600

// Unaccent returns the functions of the extension of that name.
func Unaccent() []builtin.Function {
	functions := builtin.Scalars(builtin.Family{
		// Each character's replacement is at most three times as long.
		"unaccent(text) text stable": builtin.NeedingMemory(3, builtin.OfText(collation.Unaccent)),
		"unaccent(regdictionary, text) text stable": func(c *builtin.Call, args []value) (value, error) {
			if args[0].Int() != UnaccentDictionary {
				return types.Null, sqlerr.New(sqlerr.UndefinedObject, "text search dictionary %d does not exist", args[0].Int())
			}
			return builtin.NeedingMemory(3, builtin.OfText(collation.Unaccent))(c, args[1:])
		},
	})
	for i := range functions {
		functions[i].Extension = "unaccent"
	}
	return functions
}
