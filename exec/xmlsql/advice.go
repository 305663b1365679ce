package xmlsql

import (
	"slices"
	"strings"

	"xpg/exec/paths/walk"
	"xpg/exec/xmlsql/cell"
	"xpg/internal/sqlerr"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// advice tells the user, once, when a path finds nothing only because the elements
// that it names are in a namespace.
type advice struct {
	notifier   Notifier
	source     xpath.Expr
	text       string
	namespaces xpath.Namespaces
	// chances is how many more empty results are looked into.
	chances int
}

func newAdvice(host Host, source xpath.Expr, text string, namespaces xpath.Namespaces) advice {
	const chances = 8
	if notifier := SessionService.In(host.Services); notifier != nil {
		return advice{notifier, source, text, namespaces, chances}
	}
	return advice{}
}

// warnOfColumn tells the user if a column of an inferred view leaves values out.
func warnOfColumn(host Host, c columnPath) {
	if warning, notifier := cell.Warning(c.Column.Name, c.source), SessionService.In(host.Services); warning != nil && notifier != nil {
		notifier.Notify(warning)
	}
}

// consider is told whether the path found something from a context node.
func (a *advice) consider(w *walk.Walker, context walk.Node, found bool) {
	if found {
		a.chances = 0
	} else {
		a.noteMiss(w, context)
	}
}

// noteMiss is told that the path found nothing from a context node.
func (a *advice) noteMiss(w *walk.Walker, context walk.Node) {
	if a.chances > 0 {
		a.chances--
		a.investigate(w, context)
	}
}

func (a *advice) investigate(w *walk.Walker, context walk.Node) {
	tree := w.Reader().Tree()
	var suspects []string
	eachPlainName(a.source, func(test *xpath.NodeTest) {
		// Parsed values share their names, so there a plain name proves nothing.
		if _, isPlain := tree.Lookup(record.Name{Kind: record.Element, Local: test.Local}); !isPlain || !tree.Indexed() {
			suspects = append(suspects, test.Local)
		}
	})
	isSuspect := func(name record.Name) bool {
		return name.Space != "" && name.Kind == record.Element && slices.Contains(suspects, name.Local)
	}
	if len(suspects) == 0 || !slices.ContainsFunc(tree.Names(), isSuspect) {
		return
	}
	// A tree of its own may be changed.
	relaxed, err := xpath.Parse(a.text, a.namespaces)
	if err != nil {
		return
	}
	eachPlainName(relaxed, func(test *xpath.NodeTest) { test.AnySpace = true })
	if !w.Compile(relaxed).Boolean(context) {
		return
	}
	reader := w.Reader()
	for _, scope := range []record.Node{context.Stored(), reader.AncestorAt(context.Stored(), 0)} {
		for n := scope; n.Exists(); n = reader.Next(n, scope.End()) {
			if name := tree.Name(n.Name()); isSuspect(*name) {
				a.notifier.Notify(namespaceNotice(a.text, name))
				a.chances = 0
				return
			}
		}
	}
}

// eachPlainName visits the tests for elements that are in no namespace.
func eachPlainName(e xpath.Expr, visit func(*xpath.NodeTest)) {
	xpath.Inspect(e, func(e xpath.Expr) bool {
		if path, ok := e.(*xpath.Path); ok {
			for i := range path.Steps {
				step := &path.Steps[i]
				if test := step.Test; test.Kind == xpath.NameTest && test.Space == "" && !test.AnySpace && step.Axis != xpath.Attribute && step.Axis != xpath.Namespace {
					visit(&step.Test)
				}
			}
		}
		return true
	})
}

func namespaceNotice(path string, name *record.Name) *sqlerr.Error {
	uri := "'" + strings.ReplaceAll(name.Space, "'", "''") + "'"
	return sqlerr.New(sqlerr.SuccessfulCompletion, "path %q finds nothing because element %q is in namespace %q", path, name.Local, name.Space).
		WithHint("Add XMLNAMESPACES(DEFAULT %s) to XMLTABLE, pass ARRAY[['', %[1]s]] to xpath(), or write *:%s.", uri, name.Local)
}
