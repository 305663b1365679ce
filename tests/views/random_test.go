package views

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/exec/xmlsql/infer"
	"xpg/internal/lexical"
	"xpg/tests/harness"
)

// value is a text, and what it reads as in each type that may hold it.
type value struct {
	text   string
	as     map[string]string
	offset string
}

func number(text, read string) value {
	return value{text: text, as: map[string]string{"bigint": read, "numeric": read}}
}

func only(typ, text, read string) value { return value{text: text, as: map[string]string{typ: read}} }

// families has values that share a type. A name mostly draws on one.
var families = [][]value{
	{number("7", "7"), number(" -12\n", "-12"), number("+5", "5"), number("120", "120")},
	{number("3", "3"), only("numeric", "1.50", "1.50"), only("numeric", "-0.00", "0.00"), only("numeric", "1E3", "1000")},
	{only("boolean", "true", "t"), {text: "0", as: map[string]string{"boolean": "f", "bigint": "0", "numeric": "0"}}},
	{
		{text: "2024-02-29", as: map[string]string{"date": "2024-02-29", "timestamp without time zone": "2024-02-29 00:00:00"}},
		only("timestamp without time zone", "2024-02-29T24:00:00", "2024-03-01 00:00:00"),
	},
	{
		{"2024-01-31T22:30:00-03:00", map[string]string{"timestamp with time zone": "2024-02-01 01:30:00+00"}, "-03:00:00"},
		{"Wed, 03 Jan 2024 10:00:00 GMT", map[string]string{"timestamp with time zone": "2024-01-03 10:00:00+00"}, "00:00:00"},
	},
	{{text: "moss"}, {text: "007"}, {text: "it's"}, {text: "03/04/2024"}},
}

// node is an element, an attribute (whose name starts with @) or a text (which has none).
type node struct {
	name     string
	value    value
	parent   *node
	children []*node
}

var names = []string{"a", "A", "b", "i", "value", "x:a", "x:c", "user", strings.Repeat("Long", 9), "@a", "@id", "@x:id"}

type generator struct {
	*rand.Rand
	familyOf map[string]int
}

func (g generator) value(name string) value {
	family := families[g.familyOf[name]]
	if g.IntN(20) == 0 {
		family = families[g.IntN(len(families))]
	}
	return family[g.IntN(len(family))]
}

func (g generator) element(name string, depth int) *node {
	n := &node{name: name}
	isLeaf := depth > 0 && g.IntN(4) < depth
	addText := func() {
		if last := len(n.children) - 1; last < 0 || n.children[last].name != "" {
			n.children = append(n.children, &node{value: g.value(name), parent: n})
		}
	}
	for range g.IntN(6) {
		switch child := names[g.IntN(len(names))]; {
		case child[0] == '@' && n.named(child) == nil:
			attribute := &node{name: child, value: g.value(child), parent: n}
			attribute.value.text = strings.ReplaceAll(attribute.value.text, "\n", " ")
			n.children = slices.Insert(n.children, 0, attribute)
		case child[0] != '@' && !isLeaf:
			n.children = append(n.children, g.element(child, depth+1))
			n.children[len(n.children)-1].parent = n
			if g.IntN(12) == 0 {
				addText()
			}
		}
	}
	if isLeaf && g.IntN(8) > 0 {
		addText()
	}
	return n
}

func (n *node) isAttribute() bool { return strings.HasPrefix(n.name, "@") }
func (n *node) isElement() bool   { return n.name != "" && !n.isAttribute() }

func (n *node) named(name string) (found []*node) {
	for _, child := range n.children {
		if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

// all returns n and what is below it, in document order.
func (n *node) all() []*node {
	nodes := []*node{n}
	for _, child := range n.children {
		nodes = append(nodes, child.all()...)
	}
	return nodes
}

func (n *node) write(declarations string) string {
	var content string
	for _, child := range n.children {
		switch {
		case child.isAttribute():
			declarations += fmt.Sprintf(` %s="%s"`, child.name[1:], child.value.text)
		case child.isElement():
			content += child.write("")
		default:
			content += child.value.text
		}
	}
	return "<" + n.name + declarations + ">" + content + "</" + n.name + ">"
}

// cell returns what the design says that a column has in a row, and the attributes and texts which that shows.
func cell(t *testing.T, view *infer.View, c *infer.Column, row *node, takesFirst func(*infer.Column) bool) (want string, shown []*node) {
	path, isLeaf := strings.CutSuffix(c.Path, "[not(*)]")
	found := []*node{row}
	for step := range strings.SplitSeq(path, "/") {
		if step != "." && step != "self::*" {
			var next []*node
			for _, n := range found {
				next = append(next, n.named(written(view, step))...)
			}
			found = next
		}
	}
	found = slices.DeleteFunc(found, func(n *node) bool { return isLeaf && slices.ContainsFunc(n.children, (*node).isElement) })
	if len(found) > 1 && !takesFirst(c) {
		t.Fatalf("%s.%s has several values in a row", view.Name, c.Name)
	}
	if len(found) == 0 {
		return "NULL", nil
	}
	var texts []string
	isOwnText := c.Read == "own-text" ||
		c.Read == "offset" && slices.ContainsFunc(view.Columns, func(other *infer.Column) bool { return other.Path == c.Path && other.Read == "own-text" })
	for _, n := range found[0].all() {
		isOwn := n.parent == found[0]
		if n == found[0] && n.isAttribute() || n.name == "" && (isOwn || !isOwnText) {
			shown, texts = append(shown, n), append(texts, n.value.text)
		}
	}
	switch {
	case len(shown) == 0 && c.KeepEmpty:
		return "", nil
	case len(shown) == 0:
		return "NULL", nil
	case c.Read == "offset" && len(shown) > 1:
		return "NULL", nil
	case c.Read == "offset":
		return cmp.Or(shown[0].value.offset, "NULL"), nil
	case c.Type == "text" && isOwnText:
		for i := range texts {
			texts[i] = strings.TrimSpace(texts[i])
		}
		return strings.Join(texts, " "), shown
	case c.Type == "text":
		return strings.Join(texts, ""), shown
	case len(shown) > 1 || shown[0].value.as[c.Type] == "":
		t.Fatalf("%s.%s is %s, and has %q", view.Name, c.Name, c.Type, texts)
	}
	return shown[0].value.as[c.Type], shown
}

// written returns a name in a design as the documents write it.
func written(view *infer.View, step string) string {
	name, at := strings.CutPrefix(step, "@")
	prefix, local, hasPrefix := strings.Cut(name, ":")
	if !hasPrefix && at {
		return step
	} else if !hasPrefix {
		prefix, local = "default", name
	}
	if slices.Contains(view.Namespaces[prefix], "urn:ext") {
		local = "x:" + local
	}
	return step[:len(step)-len(name)] + local
}

// TestEveryValueIsInItsCell holds each cell against the printed design, and each attribute and text against the
// visible cells. It does so after each of some refreshes, which must leave every name bound to its path.
func TestEveryValueIsInItsCell(t *testing.T) {
	f := start(t)
	for seed := range uint64(*seeds) {
		g := generator{rand.New(rand.NewPCG(seed, 0)), map[string]int{}}
		for _, name := range names {
			g.familyOf[name] = g.IntN(len(families))
		}
		f.fresh()
		var nodes []*node
		bound := map[string]string{}
		for range 3 {
			for range 1 + g.IntN(2) {
				root := g.element("r", 0)
				nodes = append(nodes, root.all()...)
				f.add(root.write([]string{"", ` xmlns="urn:r:1"`}[seed%2] + ` xmlns:x="urn:ext"`))
			}
			f.refresh()
			checkCells(f, nodes, bound)
			if t.Failed() {
				t.Fatalf("seed %d:\n%s\n%s", seed, f.Run("SELECT doc FROM t ORDER BY id"), f.Run("SELECT xml_design('t')"))
			}
		}
	}
}

var seeds = flag.Int("seeds", 40, "how many tables of random documents to try")

func checkCells(f feed, nodes []*node, bound map[string]string) {
	views, err := infer.Parse(f.Run("SELECT xml_design('t')"))
	harness.Must(f.t, err)
	isShown, stillBound := map[*node]bool{}, map[string]string{}
	for _, view := range views {
		element := written(view, strings.TrimLeft(view.Rows, "/"))
		items := []string{"_path"}
		for _, c := range view.Columns {
			items = append(items, lexical.QuoteIdentifier(c.Name))
			stillBound[view.Name+"."+c.Name] = element + " " + strings.NewReplacer("self::*", ".", "[not(*)]", "").Replace(c.Path)
		}
		// The user must have been told of a column that leaves values out.
		takesFirst := func(c *infer.Column) bool {
			f.Notices = nil
			f.Run("SELECT " + lexical.QuoteIdentifier(c.Name) + " FROM " + lexical.QuoteIdentifier(view.Name))
			return c.First || len(f.Notices) == 1
		}
		var rows []string
		for _, row := range slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return n.name != element }) {
			cells := []string{""}
			for n := row; n != nil; n = n.parent {
				cells[0] = "/" + strings.TrimPrefix(n.name, "x:") + cells[0]
			}
			for _, c := range view.Columns {
				want, shown := cell(f.t, view, c, row, takesFirst)
				for _, n := range shown {
					isShown[n] = isShown[n] || !c.Hidden
				}
				cells = append(cells, want)
			}
			rows = append(rows, strings.Join(cells, "|"))
		}
		f.Want("SELECT "+strings.Join(items, ", ")+" FROM "+lexical.QuoteIdentifier(view.Name)+" ORDER BY _id", rows...)
	}
	for _, n := range nodes {
		if !n.isElement() && !isShown[n] {
			f.t.Errorf("%q of %s under %s is in no cell", n.value.text, cmp.Or(n.name, "text"), n.parent.name)
		}
	}
	for name, path := range bound {
		if stillBound[name] != path {
			f.t.Errorf("%s was bound to %s, and is now to %q", name, path, stillBound[name])
		}
	}
	maps.Copy(bound, stillBound)
}
