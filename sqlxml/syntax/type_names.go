package syntax

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// standardDomains are the domains of information_schema, which stand for their base types.
var standardDomains = map[string]*types.Type{
	"sql_identifier": types.Name, "character_data": types.Varchar, "yes_or_no": types.Varchar,
	"cardinal_number": types.Int4, "time_stamp": types.Timestamptz,
}

// ResolveType returns the type and the modifier that a name means.
func ResolveType(parsed *pg.TypeName) (*types.Type, int32, error) {
	names := Names(parsed.Names)
	name := names[len(names)-1]
	var typ *types.Type
	switch schema := strings.Join(names[:len(names)-1], "."); schema {
	case "", "pg_catalog":
		typ = types.ByName(name)
		if typ != nil && typ.Name != name {
			typ = nil
		}
	case "information_schema":
		typ = standardDomains[name]
	}
	written := strings.Join(names, ".")
	if typ != nil && len(parsed.ArrayBounds) > 0 && !typ.IsArray() {
		typ, written = typ.Array, written+"[]"
	}
	switch {
	case typ == nil && slices.Contains(missingTypes, name):
		return nil, 0, sqlerr.Unsupported("type %s", name)
	case typ == nil:
		return nil, 0, sqlerr.New(sqlerr.UndefinedObject, `type "%s" does not exist`, written)
	}
	numbers := make([]int32, len(parsed.Typmods))
	for i, node := range parsed.Typmods {
		constant := node.GetAConst()
		if constant.GetIval() != nil {
			numbers[i] = constant.GetIval().Ival
			continue
		}
		number, err := strconv.ParseInt(constant.GetSval().GetSval(), 10, 32)
		if err != nil {
			return nil, 0, sqlerr.New(sqlerr.SyntaxError, "type modifiers must be integer constants")
		}
		numbers[i] = int32(number)
	}
	typmod, err := typ.Typmod(numbers)
	return typ, typmod, err
}

// TypeNamed reads a type as SQL spells it, and drops any modifier.
func TypeNamed(text string) (*types.Type, error) {
	typ, _, err := ParseType(text)
	return typ, err
}

// ParseType reads a type as SQL spells it, with its modifier.
func ParseType(text string) (*types.Type, int32, error) {
	node, err := ParseExpression("CAST(NULL AS " + text + "\n)")
	if cast := node.GetTypeCast(); err == nil && cast.GetArg().GetAConst() != nil {
		return ResolveType(cast.TypeName)
	}
	return nil, 0, sqlerr.New(sqlerr.SyntaxError, `invalid type name "%s"`, text)
}

// missingTypes are PostgreSQL's, so naming one is no mistake of the user's.
var missingTypes = strings.Fields(`money cidr macaddr macaddr8 point line lseg box path polygon circle
	tsvector tsquery int4range int8range numrange tsrange tstzrange daterange xid8 refcursor
	int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange pg_snapshot txid_snapshot`)

// ResolveCollation returns the collation that a name means. All are in pg_catalog.
func ResolveCollation(name []*pg.Node) (*collation.Collation, error) {
	words := Names(name)
	named := collation.Named(words[len(words)-1])
	if named == nil || len(words) > 1 && words[len(words)-2] != "pg_catalog" {
		return nil, sqlerr.New(sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, strings.Join(words, "."))
	}
	return named, nil
}
