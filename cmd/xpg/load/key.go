package load

import (
	"fmt"
	"regexp"
	"strings"

	"xpg/internal/lexical"
	"xpg/sqlxml/xpath"
)

// key is what tells one document from another, as SQL on a column doc.
type key struct {
	// written is the paths as the user gave them.
	written string
	// value is NULL if a part is missing or empty, and mostNodes counts what the widest path finds.
	value, mostNodes string
}

// parseKey returns nil if there are no paths.
func parseKey(paths []string) (*key, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	var values []string
	counts := []string{"1"}
	for _, written := range paths {
		path, err := lenientPath(written)
		if err != nil {
			return nil, fmt.Errorf("--key %s is not an XPath expression: %w", written, err)
		}
		values = append(values, `nullif(btrim(xpath_text(`+lexical.QuoteLiteral(path.String())+`, doc), E' \t\r\n'), '')`)
		if path.Type() == xpath.NodeSet {
			counts = append(counts, "xpath_text("+lexical.QuoteLiteral("count("+path.String()+")")+", doc)::bigint")
		}
	}
	// No document can hold the separator.
	return &key{strings.Join(paths, " and "), strings.Join(values, " || chr(1) || "), "greatest(" + strings.Join(counts, ", ") + ")"}, nil
}

var prefixInPath = regexp.MustCompile(`([\pL_][\pL\pN_.-]*):[\pL_*]`)

// lenientPath reads a path that comes with no namespaces. A bare name matches in any namespace, and one
// with a prefix matches as it is spelled. A relative path may start at the root element or above it.
func lenientPath(text string) (xpath.Expr, error) {
	namespaces := xpath.Namespaces{}
	for _, match := range prefixInPath.FindAllStringSubmatch(text, -1) {
		if match[1] != "xml" {
			namespaces[match[1]] = "unknown"
		}
	}
	path, err := xpath.Parse(text, namespaces)
	if err != nil {
		return nil, err
	}
	var steps []*xpath.Step
	xpath.Inspect(path, func(e xpath.Expr) bool {
		if inner, isPath := e.(*xpath.Path); isPath {
			for i := range inner.Steps {
				steps = append(steps, &inner.Steps[i])
			}
		}
		return true
	})
	for _, step := range steps {
		if err := ignoreNamespace(step); err != nil {
			return nil, err
		}
	}
	return fromEitherRoot(path), nil
}

func ignoreNamespace(step *xpath.Step) error {
	test := &step.Test
	if test.Kind != xpath.NameTest || test.AnySpace {
		return nil
	}
	if test.Prefix != "" {
		condition := "name() = '" + test.Prefix + ":" + test.Local + "'"
		if test.Local == "" {
			condition = "starts-with(name(), '" + test.Prefix + ":')"
		}
		spelled, err := xpath.Parse(condition, nil)
		if err != nil {
			return err
		}
		step.Predicates = append([]xpath.Expr{spelled}, step.Predicates...)
	}
	*test = xpath.NodeTest{Local: test.Local, AnySpace: true}
	return nil
}

// fromEitherRoot makes each relative path outside predicates start both at the document and at its root element.
func fromEitherRoot(e xpath.Expr) xpath.Expr {
	switch e := e.(type) {
	case *xpath.Path:
		if e.Start != nil {
			e.Start = fromEitherRoot(e.Start)
		} else if !e.Absolute {
			rootElement := xpath.Step{Axis: xpath.Child, Test: xpath.NodeTest{AnySpace: true}}
			fromElement := &xpath.Path{Absolute: true, Steps: append([]xpath.Step{rootElement}, e.Steps...)}
			if e.Steps[0].Axis != xpath.Child {
				return fromElement
			}
			return &xpath.Binary{Op: xpath.Union, Left: fromElement, Right: e}
		}
	case *xpath.Filter:
		e.Nodes = fromEitherRoot(e.Nodes)
	case *xpath.Binary:
		e.Left, e.Right = fromEitherRoot(e.Left), fromEitherRoot(e.Right)
	case *xpath.Negation:
		e.Operand = fromEitherRoot(e.Operand)
	case *xpath.Call:
		for i, arg := range e.Args {
			e.Args[i] = fromEitherRoot(arg)
		}
	}
	return e
}
