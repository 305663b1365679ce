package system

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

const (
	heapMethod  catalog.OID = 2
	btreeMethod catalog.OID = 403
	hashMethod  catalog.OID = 405
	wordsMethod catalog.OID = 9000
)

// accessMethods has PostgreSQL's, since tools look for them by name, and xpg's own.
var accessMethods = []struct {
	oid, handlerOID catalog.OID
	name, handler   string
}{
	{heapMethod, 3, "heap", "heap_tableam_handler"}, {btreeMethod, 330, "btree", "bthandler"}, {hashMethod, 331, "hash", "hashhandler"},
	{783, 332, "gist", "gisthandler"}, {2742, 333, "gin", "ginhandler"}, {4000, 334, "spgist", "spghandler"}, {3580, 335, "brin", "brinhandler"},
	{wordsMethod, 6999, catalog.WordsMethod, "xpg_words_handler"},
}

func methodOID(name string) catalog.OID {
	for _, method := range accessMethods {
		if method.name == name {
			return method.oid
		}
	}
	return btreeMethod
}

func methodHandlers() (handlers []*builtin.Function) {
	for _, method := range accessMethods {
		handlers = append(handlers, &builtin.Function{
			OID: method.handlerOID, Name: method.handler, Args: []*types.Type{types.Internal}, Volatility: builtin.Volatile,
			Result: choose(method.oid == heapMethod, types.TableHandler, types.IndexHandler),
		})
	}
	return handlers
}

// operatorClass is also its own family, under the same OID.
type operatorClass struct {
	oid, method catalog.OID
	name        string
	input       *types.Type
	isDefault   bool
}

// classType returns the type whose default class serves t.
func classType(t *types.Type) *types.Type {
	switch {
	case t == types.OIDVector:
		return t
	case t.IsArray():
		return types.AnyArray
	case t == types.Varchar || t == types.NodeTree:
		return types.TextType
	case slices.Contains(types.RegTypes, t):
		return types.OID
	}
	return t
}

var operatorClasses = func() (classes []operatorClass) {
	add := func(class operatorClass) {
		class.oid = firstClassOID + catalog.OID(len(classes))
		classes = append(classes, class)
	}
	for _, method := range []catalog.OID{btreeMethod, hashMethod} {
		for _, t := range types.All() {
			if t == types.AnyArray || t == classType(t) && t.Orderable() && t != types.Unknown {
				add(operatorClass{method: method, name: choose(t == types.AnyArray, "array", t.Name) + "_ops", input: t, isDefault: true})
			}
		}
		for _, name := range []string{"varchar_ops", "text_pattern_ops", "varchar_pattern_ops"} {
			add(operatorClass{method: method, name: name, input: types.TextType})
		}
		add(operatorClass{method: method, name: "bpchar_pattern_ops", input: types.Bpchar})
	}
	add(operatorClass{method: wordsMethod, name: "xml_ops", input: types.XML, isDefault: true})
	return classes
}()

// keyClass returns the operator class of an index's key of some type.
func keyClass(index *catalog.Index, key catalog.IndexKey, t *types.Type) catalog.OID {
	method := methodOID(index.Method)
	for _, class := range operatorClasses {
		if class.method == method && choose(key.PatternClass == "", class.isDefault && class.input == classType(t), class.name == key.PatternClass) {
			return class.oid
		}
	}
	return 0
}

var methodCatalogs = map[string]producer{
	"pg_am": func(s *scan) {
		for _, method := range accessMethods {
			s.add(method.oid, method.name, method.handlerOID, choose(method.oid == heapMethod, 't', 'i'))
		}
	},
	"pg_opclass": func(s *scan) {
		for _, class := range operatorClasses {
			s.add(class.oid, class.method, class.name, catalog.SystemSchema, catalog.BootstrapRole, class.oid, class.input, class.isDefault)
		}
	},
	"pg_opfamily": func(s *scan) {
		for _, class := range operatorClasses {
			s.add(class.oid, class.method, class.name, catalog.SystemSchema, catalog.BootstrapRole)
		}
	},
}
