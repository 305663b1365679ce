package xmlsql

import (
	"hash/maphash"
	"maps"
	"strings"
	"sync/atomic"

	"xpg/sqlxml/xpath"
)

// parsedPaths has the paths that were parsed lately, each in the place that its text hashes to.
var (
	parsedPaths [512]atomic.Pointer[parsedPath]
	pathSeed    = maphash.MakeSeed()
)

type parsedPath struct {
	text       string
	namespaces xpath.Namespaces
	expr       xpath.Expr
}

// parsePath is xpath.Parse for a caller that does not change the expression.
func parsePath(text string, namespaces xpath.Namespaces) (xpath.Expr, error) {
	const mostBytes = 1 << 10
	size := len(text)
	for prefix, uri := range namespaces {
		size += len(prefix) + len(uri)
	}
	if size > mostBytes {
		return xpath.Parse(text, namespaces)
	}
	place := &parsedPaths[maphash.String(pathSeed, text)%uint64(len(parsedPaths))]
	if known := place.Load(); known != nil && known.text == text && maps.Equal(known.namespaces, namespaces) {
		return known.expr, nil
	}
	// Copies, since a text may be a slice of a large statement or of a record.
	path := &parsedPath{text: strings.Clone(text)}
	if len(namespaces) > 0 {
		path.namespaces = xpath.Namespaces{}
	}
	for prefix, uri := range namespaces {
		path.namespaces[strings.Clone(prefix)] = strings.Clone(uri)
	}
	var err error
	if path.expr, err = xpath.Parse(path.text, path.namespaces); err == nil {
		place.Store(path)
	}
	return path.expr, err
}
