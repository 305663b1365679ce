package xmlsql

import (
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// requiredPaths returns absolute paths of which one must find a node in a row's document
// if the row is to pass a test, or nil. source is the test's own path, from the root. The
// test's hints are about those nodes only if areHinted is set.
func requiredPaths(host Host, test *plan.DocumentTest, source xpath.Expr, hints Hints, namespaces xpath.Namespaces,
	compile func(plan.Expr) Eval,
) (paths []xpath.Expr, areHinted bool) {
	if source.Type() == xpath.NodeSet {
		return xpath.Covering(source), true
	}
	// string(path) has a value that is not empty only where the path has a node.
	if inner, stripped := withoutString(source); stripped && len(test.Hints) == 1 && test.Hints[0].Path == nil {
		if _, usable := hints.evaluate(0, namespaces, host.Env); usable {
			return xpath.Covering(inner), true
		}
	}
	paths, fallback := xpath.Fallback(source)
	if paths == nil || test.Given == nil {
		return nil, false
	}
	result, err := constantResult(host, fallback, test.Result)
	if err != nil {
		return nil, false
	}
	// The call gives NULL for a row with no document.
	for _, result := range []types.Value{result, types.Null} {
		if holds, err := compile(test.Given(result))(); err != nil || holds.Bool() {
			return nil, false
		}
	}
	return paths, false
}

// constantResult returns what the function with a type of result makes of a scalar that reads no document.
func constantResult(host Host, scalar xpath.Expr, result *types.Type) (types.Value, error) {
	p, document := &Path{host: host}, types.Text("<any/>")
	p.env = host.Env
	p.use(scalar)
	defer p.close()
	switch {
	case result == types.Boolean:
		return p.Exists(document)
	case result.IsArray():
		return p.Matches(document)
	}
	return p.FirstText(document)
}
