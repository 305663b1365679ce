package xmlsql

import (
	"maps"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// namespaceList is an XMLNAMESPACES clause.
type namespaceList struct {
	prefixes []string
	uris     []Eval
	bound    xpath.Namespaces
}

func newNamespaceList(clause []plan.XMLNamespace, compile func(plan.Expr) Eval) (l namespaceList) {
	for _, namespace := range clause {
		l.prefixes, l.uris = append(l.prefixes, namespace.Prefix), append(l.uris, compile(namespace.URI))
	}
	return l
}

func (l *namespaceList) read() (changed bool, err error) {
	for i, eval := range l.uris {
		uri, err := eval()
		if err != nil {
			return false, err
		} else if uri.IsNull() {
			return false, sqlerr.New(sqlerr.NullValueNotAllowed, "namespace URI must not be null")
		}
		if l.bound[l.prefixes[i]] != uri.Text() {
			// The paths compiled before keep the old map.
			l.bound, changed = maps.Clone(l.bound), true
			if l.bound == nil {
				l.bound = xpath.Namespaces{}
			}
			l.bound[l.prefixes[i]] = uri.Text()
		}
	}
	return changed, nil
}

// NamespacesOf reads the third argument of xpath(): an array of prefix and URI pairs.
func NamespacesOf(array types.Value) (xpath.Namespaces, error) {
	data := array.Array()
	if len(data.Values) > 0 && (len(data.Dims) != 2 || data.Dims[1].Length != 2) {
		return nil, sqlerr.New(sqlerr.DataException, "invalid array for XML namespace mapping").
			WithDetail("The array must be two-dimensional with length of the second axis equal to 2.")
	}
	namespaces := xpath.Namespaces{}
	for i := 0; i < len(data.Values); i += 2 {
		prefix, uri := data.Values[i], data.Values[i+1]
		if prefix.IsNull() || uri.IsNull() {
			return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "neither namespace name nor URI may be null")
		}
		namespaces[prefix.Text()] = uri.Text()
	}
	return namespaces, nil
}
