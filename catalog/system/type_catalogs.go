package system

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/types"
)

// PostgreSQL's OIDs, and the ranges from which we number what has no fixed one.
const (
	internalLanguage  catalog.OID = 12
	defaultTablespace catalog.OID = 1663

	firstCodecOID catalog.OID = 7000
	firstClassOID catalog.OID = 8000
	firstCastOID  catalog.OID = 9000

	// builtinOIDs is where PostgreSQL's fixed OIDs end.
	builtinOIDs catalog.OID = 10000

	utf8Encoding = 6
)

var fixedCatalogs = map[string]producer{
	"pg_collation": func(s *scan) {
		for _, c := range collation.All() {
			library := c != collation.Default && !c.IsLinguistic()
			provider := choose(c.IsLinguistic(), 'i', choose(library, 'c', 'd'))
			s.add(c.OID, c.Name, catalog.SystemSchema, catalog.BootstrapRole, provider, true, choose(library && c.OID > builtinOIDs, utf8Encoding, -1),
				valueIf(library, c.Locale), valueIf(library, c.Locale), valueIf(c.IsLinguistic(), c.Locale), nonEmpty(c.OrderVersion()))
		}
	},
	"pg_language":   func(s *scan) { s.add(internalLanguage, "internal", catalog.BootstrapRole) },
	"pg_tablespace": func(s *scan) { s.add(defaultTablespace, "pg_default", catalog.BootstrapRole) },
}

var typeCatalogs = map[string]producer{
	"pg_type": typeRows,
	"pg_proc": procedureRows,
	"pg_aggregate": func(s *scan) {
		for _, f := range s.session.Functions().Functions() {
			if f.Aggregate != nil {
				s.add(f.OID, choose(f.OrderedSet, choose(f.Variadic, 'h', 'o'), 'n'), choose(f.OrderedSet, max(len(f.Args)-1, 0), 0),
					fields{"aggtransfn": f.OID, "aggtranstype": types.Internal, "aggfinalmodify": 'r', "aggmfinalmodify": 'r'})
			}
		}
	},
	"pg_operator": func(s *scan) {
		for _, f := range s.session.Functions().Operators() {
			infix := len(f.Args) == 2
			s.add(f.OID, f.Name, catalog.SystemSchema, catalog.BootstrapRole, choose(infix, 'b', 'l'), f.Name == "=", f.Name == "=",
				choose(infix, f.Args[0], nil), f.Args[len(f.Args)-1], f.Result)
		}
	},
	"pg_cast": func(s *scan) {
		for i, cast := range builtin.ListedCasts() {
			s.add(firstCastOID+catalog.OID(i), cast.From, cast.To, 0, "iae"[cast.Context], choose(cast.Convert == nil, 'b', 'i'))
		}
	},
}

// collationOID is 0 for nil.
func collationOID(c *collation.Collation) catalog.OID {
	if c == nil {
		return 0
	}
	return c.OID
}

func byValue(t *types.Type) bool { return t.Size > 0 && t.Size <= 8 && t != types.TID }

func alignment(t *types.Type) rune {
	switch {
	case t.IsArray():
		return choose(alignment(t.Elem) == 'd', 'd', 'i')
	case t.Size == 1 || t == types.Name || t == types.UUID:
		return 'c'
	case t.Size == 2 || t == types.TID:
		return 's'
	}
	return choose(t.Size >= 8 || t == types.Record, 'd', 'i')
}

func storage(t *types.Type) rune {
	return choose(t.Size != -1 || t.IsArray() && !isTrueArray(t), 'p', choose(t == types.Numeric || t == types.Inet, 'm', 'x'))
}

func isTrueArray(t *types.Type) bool { return t.IsArray() && t.Elem.Array == t }

// codecs stands for the input and output functions of the types. They cannot be called,
// but drivers tell an array by their names.
var codecs = func() map[*types.Type][]*builtin.Function {
	const unseparated = " cid bool bytea char name int2 int4 int8 int2vector text oid tid xid oidvector float4 float8 unknown bpchar varchar aclitem "
	byType := map[*types.Type][]*builtin.Function{}
	for i, t := range types.All() {
		if isTrueArray(t) {
			continue
		}
		prefix := t.Name + choose(strings.Contains(unseparated, " "+t.Name+" ") || slices.Contains(types.RegTypes, t), "", "_")
		for j, suffix := range []string{"in", "out", "recv", "send"} {
			f := &builtin.Function{OID: firstCodecOID + catalog.OID(4*i+j), Name: prefix + suffix}
			if t == types.AnyArray {
				f.OID, f.Name = [...]catalog.OID{750, 751, 2400, 2401}[j], "array_"+suffix
			}
			outside := choose(j < 2, types.TextType, types.Bytea)
			f.Args, f.Result = []*types.Type{choose(j%2 == 0, outside, t)}, choose(j%2 == 0, t, outside)
			byType[t] = append(byType[t], f)
		}
	}
	return byType
}()

// namedOnly has the functions that pg_proc lists and that cannot be called, by OID.
var namedOnly = slices.SortedFunc(slices.Values(slices.Concat(append(slices.Collect(maps.Values(codecs)), methodHandlers())...)),
	func(a, b *builtin.Function) int { return cmp.Compare(a.OID, b.OID) })

// procedures is everything in pg_proc, by OID.
func procedures(session catalog.Session) []*builtin.Function {
	return slices.Concat(namedOnly, installedFunctions(session))
}

// installedFunctions leaves out those of the extensions that are not installed.
func installedFunctions(session catalog.Session) []*builtin.Function {
	scope := session.Scope()
	return slices.DeleteFunc(slices.Clone(session.Functions().Functions()), func(f *builtin.Function) bool { return functionSchema(scope.Catalog, f) == nil })
}

// functionSchema returns nil for a function whose extension is not installed.
func functionSchema(c *catalog.Catalog, f *builtin.Function) *catalog.Schema {
	if f.Extension == "" {
		return c.Schema(choose(f.Schema == "", catalog.SystemSchema, catalog.InformationSchema))
	}
	if extension := c.ExtensionNamed(f.Extension); extension != nil {
		return c.Schema(extension.Schema)
	}
	return nil
}

// withOID searches functions that are in the order of their OIDs, and may return nil.
func withOID(oid catalog.OID, lists ...[]*builtin.Function) *builtin.Function {
	for _, functions := range lists {
		if i, found := slices.BinarySearchFunc(functions, oid, func(f *builtin.Function, oid catalog.OID) int { return cmp.Compare(f.OID, oid) }); found {
			return functions[i]
		}
	}
	return nil
}

func procedure(session catalog.Session, oid catalog.OID) *builtin.Function {
	return withOID(oid, session.Functions().Functions(), namedOnly)
}

func typeRows(s *scan) {
	for _, t := range slices.SortedFunc(slices.Values(types.All()), func(a, b *types.Type) int { return cmp.Compare(a.OID, b.OID) }) {
		codec := codecs[choose(isTrueArray(t), types.AnyArray, t)]
		pseudo := t.Category == types.PseudoCategory || t.Elem == types.Record || t == types.Unknown
		s.add(t.OID, t.Name, catalog.SystemSchema, catalog.BootstrapRole, t.Size, byValue(t), choose(pseudo, 'p', 'b'),
			choose(t.Elem == types.Record, types.PseudoCategory, t.Category), t.Preferred, true, ',', fields{
				"typelem": choose(t == types.Name, types.Char, t.Elem), "typarray": t.Array,
				"typinput": codec[0].OID, "typoutput": codec[1].OID, "typreceive": codec[2].OID, "typsend": codec[3].OID,
				"typalign": alignment(t), "typstorage": storage(t), "typtypmod": -1, "typcollation": collationOID(t.DefaultCollation()),
			})
	}
}

// declaredArgs has an array for a variadic argument, as pg_proc does.
func declaredArgs(f *builtin.Function) []*types.Type {
	args := append([]*types.Type{}, f.Args...)
	if last := len(args) - 1; f.Variadic {
		args[last] = cmp.Or(args[last].Array, args[last])
	}
	return args
}

func procedureRows(s *scan) {
	for _, f := range procedures(s.session) {
		args := declaredArgs(f)
		extra := fields{"proargnames": f.ArgNames}
		modes := bytes.Repeat([]byte{'i'}, len(args))
		if f.Variadic {
			modes[len(args)-1], extra["provariadic"] = 'v', f.Args[len(args)-1]
			extra["proallargtypes"], extra["proargmodes"] = args, modes
		}
		if out := f.Columns; out != nil {
			extra["proallargtypes"] = slices.Concat(args, out.Types)
			extra["proargmodes"] = append(modes, bytes.Repeat([]byte{'o'}, len(out.Types))...)
			extra["proargnames"] = slices.Concat(choose(f.ArgNames == nil, make([]string, len(args)), f.ArgNames), out.Names)
		}
		s.add(f.OID, f.Name, functionSchema(s.Catalog, f).OID, catalog.BootstrapRole,
			internalLanguage, 1, choose(f.Set != nil, 1000, 0), extra, fields{
				"prokind": choose(f.Aggregate != nil, 'a', choose(f.Window, 'w', 'f')), "proisstrict": !f.CallOnNull && f.Aggregate == nil,
				"proretset": f.Set != nil, "provolatile": "isv"[f.Volatility], "proparallel": 'u', "pronargs": len(args),
				"pronargdefaults": len(f.Defaults), "prorettype": f.Result, "proargtypes": args, "prosrc": f.Name,
			})
	}
}
