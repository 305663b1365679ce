package portable

import (
	"fmt"

	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// The limits of libxml2, which parses xml for PostgreSQL.
const (
	maxDepth       = 256
	maxValueLength = 10_000_000
)

// PastLimits says how a column's documents exceed PostgreSQL's limits, or returns "".
// It reads every node, and polls interrupted.
func PastLimits(tree *xmltree.Tree, interrupted func() error) (reason string, err error) {
	const pollEvery = 1 << 14
	r, count := tree.NewReader(), 0
	for n := r.First(record.Everything); n.Exists(); n = r.Next(n, record.Everything.End) {
		switch kind := n.Kind(); {
		case kind == record.Element && n.Depth() > maxDepth:
			return fmt.Sprintf("a document is more than %d elements deep", maxDepth), nil
		case kind != record.Element && kind != record.Document && len(r.ValueStart(n, maxValueLength+1)) > maxValueLength:
			return fmt.Sprintf("a document has a text or another value of more than %d bytes", maxValueLength), nil
		}
		count++
		if count%pollEvery == 0 {
			if err := interrupted(); err != nil {
				return "", err
			}
		}
	}
	return "", r.Err()
}
