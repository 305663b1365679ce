package nativestore

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"xpg/internal/words"
	"xpg/internal/xmltext"
)

var seeds = flag.Int("seeds", 8, "how many random documents and updates to hold against the model")

// plainNode is the model: a tree of pointers that knows nothing of codes or spelling.
// An element's attributes are its first children, and declarations are left out.
type plainNode struct {
	name     Name
	value    string
	children []*plainNode
}

// plainOf copies a stored subtree, and lists the codes of the copy's nodes in order.
func plainOf(r *Reader, n Node, codes *[]Code) *plainNode {
	plain := &plainNode{name: *r.tree.Name(n.Name())}
	if *codes = append(*codes, n.Start()); !n.Kind().hasChildren() {
		plain.value = r.StringValue(n)
	}
	for child := r.FirstChild(n); child.Exists(); child = r.NextSibling(child) {
		if child.Kind() != Namespace {
			plain.children = append(plain.children, plainOf(r, child, codes))
		}
	}
	return plain
}

func parsePlain(t testing.TB, text string) *plainNode {
	tree, code, err := ParseTree(text, xmltext.Content)
	must(t, err)
	r := tree.NewReader()
	return plainOf(r, r.Node(code), new([]Code))
}

func (n *plainNode) list(nodes []*plainNode) []*plainNode {
	nodes = append(nodes, n)
	for _, child := range n.children {
		nodes = child.list(nodes)
	}
	return nodes
}

func (n *plainNode) String() string { return fmt.Sprintf("%v%q%v", n.name, n.value, n.children) }

func (n *plainNode) attributes() int {
	count := 0
	for count < len(n.children) && n.children[count].name.Kind == Attribute {
		count++
	}
	return count
}

// plainUpdate is an Update as the model takes it.
type plainUpdate struct {
	Update
	content func() []*plainNode
	targets map[*plainNode]bool
}

// apply returns what takes n's place.
func (u *plainUpdate) apply(n *plainNode) []*plainNode {
	var children []*plainNode
	for _, child := range n.children {
		children = append(children, u.apply(child)...)
	}
	n.children = children
	result := []*plainNode{n}
	if u.targets[n] {
		switch u.Action {
		case InsertLast:
			n.children = append(n.children, u.content()...)
		case InsertFirst:
			n.children = slices.Insert(n.children, n.attributes(), u.content()...)
		case InsertBefore:
			result = append(u.content(), n)
		case InsertAfter:
			result = append(result, u.content()...)
		case Delete:
			result = nil
		case Replace:
			result = u.content()
		case Rename:
			n.name.Space, n.name.Local = u.Name.Space, u.Name.Local
		case SetValue:
			u.setValue(n)
		default:
			u.setAttribute(n)
		}
	}
	n.mergeTexts()
	return result
}

func (u *plainUpdate) setValue(n *plainNode) {
	if n.name.Kind == Element {
		n.children = append(n.children[:n.attributes()], &plainNode{name: Name{Kind: Text}, value: u.Value})
	} else {
		n.value = u.Value
	}
}

func (u *plainUpdate) setAttribute(n *plainNode) {
	name := Name{Attribute, u.Name.Space, u.Name.Local}
	if at := slices.IndexFunc(n.children, func(child *plainNode) bool { return child.name == name }); at >= 0 {
		n.children[at].value = u.Value
	} else {
		n.children = slices.Insert(n.children, n.attributes(), &plainNode{name: name, value: u.Value})
	}
}

func (n *plainNode) mergeTexts() {
	var merged []*plainNode
	for _, child := range n.children {
		if last := len(merged) - 1; child.name.Kind == Text && last >= 0 && merged[last].name.Kind == Text {
			merged[last].value += child.value
		} else if child.name.Kind != Text || child.value != "" {
			merged = append(merged, child)
		}
	}
	n.children = merged
}

// documentModel holds one stored document against a plain tree.
type documentModel struct {
	t     *testing.T
	g     *generator
	code  Code
	plain *plainNode
	// inPlace counts the updates that did not store the document anew.
	inPlace, renames int
}

func (m *documentModel) randomUpdate() *plainUpdate {
	g := m.g
	g.hasDoctype = false
	u := &plainUpdate{targets: map[*plainNode]bool{}}
	u.Action = []Action{InsertLast, InsertFirst, InsertBefore, InsertAfter, Delete, Replace, SetValue, Rename, SetAttribute}[g.IntN(9)]
	u.IsOneOfMany = g.IntN(4) == 0
	u.Value = g.pick("", "7", "gold", "<&>\"'", "x]]", "a\r\nb\tc", strings.Repeat("long value ", 30))
	u.Name = []xmltext.Name{{Prefix: "p", Local: "k", Space: "urn:p"}, {Prefix: "q", Local: "n", Space: "urn:q"}, {Local: "k"}}[g.IntN(3)]
	if u.Action == Rename {
		m.renames++
		u.Name = xmltext.Name{Prefix: g.pick("p", "q"), Local: fmt.Sprint("r", m.renames), Space: g.pick("urn:p", "urn:q")}
	}
	text := g.content(g.IntN(3) * g.IntN(4))
	var err error
	u.Content, err = NewContent(text)
	must(m.t, err)
	u.content = func() []*plainNode { return parsePlain(m.t, `<w xmlns:p="urn:p">`+text+"</w>").children[0].children }

	nodes, root := m.plain.list(nil), slices.IndexFunc(m.plain.children, func(n *plainNode) bool { return n.name.Kind == Element })
	inside := m.plain.children[root].list(nil)
	share := []int{len(nodes), len(nodes), 8, 2}[g.IntN(4)]
	if u.Action != Delete && len(nodes) > 150 || u.Action >= Delete && u.Action <= SetValue && len(nodes) < 100 {
		share = len(nodes)
	}
	for i, n := range inside {
		// Two attributes of one element cannot take one name.
		clashes := u.Action == Rename && n.name.Kind == Attribute && inside[i-1].name.Kind == Attribute
		if g.IntN(share) == 0 && u.suits(n, i == 0) && !clashes {
			u.targets[n] = true
		}
	}
	return u
}

func (u *plainUpdate) suits(n *plainNode, isRoot bool) bool {
	switch kind := n.name.Kind; u.Action {
	case InsertLast, InsertFirst, SetAttribute:
		return kind == Element
	case InsertBefore, InsertAfter, Replace:
		return kind != Attribute && !isRoot
	case Rename:
		return kind == Element || kind == Attribute
	case SetValue:
		// A parser normalizes the spaces of an ID, and the line ends of a comment.
		return !isRoot && n.name.Local != "id" && (kind != Comment && kind != ProcInst || !strings.Contains(u.Value, "\r"))
	}
	return !isRoot
}

// compare holds the stored document against the model, and returns its nodes' codes.
func (m *documentModel) compare(tree *Tree) (codes []Code) {
	m.t.Helper()
	r := tree.NewReader()
	if got, want := plainOf(r, r.Node(m.code), &codes).String(), m.plain.String(); got != want {
		m.t.Fatalf("the document %q is\n%s\nand should be\n%s", textOf(m.t, tree, m.code), got, want)
	}
	expectDocument(m.t, tree, m.code, textOf(m.t, tree, m.code))
	return codes
}

func (m *documentModel) update(tree *Tree) *Tree {
	u := m.randomUpdate()
	var targets []Code
	codes := m.compare(tree)
	for i, n := range m.plain.list(nil) {
		if u.targets[n] {
			targets = append(targets, codes[i])
		}
	}
	next, err := tree.Updated(m.code, targets, u.Update)
	if err != nil {
		m.t.Fatalf("action %d on %q: %v", u.Action, textOf(m.t, tree, m.code), err)
	}
	u.apply(m.plain)
	must(m.t, next.Check(context.Background()))
	return next
}

// store does what an UPDATE does.
func (m *documentModel) store(txn *Txn, current, next *Tree) {
	inPlace, err := txn.ReplaceDocument(testColumn, m.code, current, next)
	if must(m.t, err); inPlace {
		m.inPlace++
		return
	}
	txn.DeleteDocument(testColumn, m.code)
	m.code, err = txn.AddDocument(testColumn, 0, strings.NewReader(textOf(m.t, next, m.code)), xmltext.Content)
	must(m.t, err)
}

func (m *documentModel) statement(txn *Txn) {
	current := columnOf(m.t, txn.View())
	next := current
	for range 1 + m.g.IntN(3) {
		next = m.update(next)
	}
	m.store(txn, current, next)
}

// expectWords holds the word index against the string value of every element.
func expectWords(t *testing.T, tree *Tree, text string) {
	query, r := words.NewQuery(text), tree.NewReader()
	for n := r.First(Everything); n.Exists(); n = r.Next(n, Everything.End) {
		if n.Kind() != Element || !query.Matches(r.StringValue(n)) {
			continue
		}
		hits, complete, err := tree.WordCandidates(query, []NameID{n.Name()}, n.Span(), 1<<30)
		if must(t, err); !complete || len(hits) == 0 {
			t.Fatalf("the index does not find %q in %q", text, r.StringValue(n))
		}
	}
}

func TestUpdatesAgainstModel(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s, g := openStore(t, Options{RecordBytes: []int{40, 200, 2000, 0}[seed%4]}), newGenerator(seed)
			models := make([]*documentModel, 3)
			for i := range models {
				text := g.document(25)
				models[i] = &documentModel{t: t, g: g, code: s.add(text)[0], plain: parsePlain(t, text)}
			}
			for round := range 12 {
				// Open together, the transactions make each other replay over shared records.
				txns := make([]*Txn, len(models))
				for i, m := range models {
					txns[i] = s.Begin(ReadCommitted)
					m.statement(txns[i])
				}
				for i, m := range models {
					if g.IntN(3) == 0 {
						m.statement(txns[i])
					}
					must(t, txns[i].Commit())
				}
				if must(t, s.Check(context.Background())); s.column().HasWordIndex() {
					expectWords(t, s.column(), g.pick("gold", "gold SILVER", "goldgold", "金银", "text", "7"))
				}
				switch round % 4 {
				case 1:
					txn := s.Begin(ReadCommitted)
					if txn.KeepWords(testColumn, round != 5); round != 5 {
						must(t, txn.IndexWords(context.Background(), testColumn))
					}
					must(t, txn.Commit())
				case 2:
					must(t, s.Vacuum(context.Background()))
				}
			}
			s.reopen()
			for _, m := range models {
				if m.compare(s.column()); m.inPlace == 0 {
					t.Error("no update was made in place")
				}
			}
		})
	}
}

// TestInsertsIntoOneGap has each way of hitting one place again and again: at either
// side of what came before, and in its middle.
func TestInsertsIntoOneGap(t *testing.T) {
	const padding = 3000
	inserts := 10_000
	if testing.Short() {
		inserts = 1000
	}
	for name, position := range map[string]func(count int) int{
		"last": func(count int) int { return count }, "first": func(int) int { return 0 }, "middle": func(count int) int { return count / 2 },
	} {
		t.Run(name, func(t *testing.T) {
			s := openStore(t, Options{RecordBytes: 1024})
			before, after := "<a>"+strings.Repeat("<b k='1'>x</b>", padding)+"<list>", "</list><c>"+strings.Repeat("<b>y</b>", padding)+"</c></a>"
			m := &documentModel{t: t, code: s.add("<other/>", before+after, "<other/>")[1]}
			var items []string
			txn, moved := s.Begin(ReadCommitted), 0
			for count := range inserts {
				view := txn.View()
				tree, at := columnOf(t, view), position(count)
				update, target := Update{Action: InsertLast}, nthNamed(tree, "list", 0)
				if at < count {
					update.Action, target = InsertBefore, nthNamed(tree, "i", at)
				}
				items = slices.Insert(items, at, fmt.Sprintf("<i>%d</i>", count))
				update.Content = contentOf(t, items[at])
				next, err := tree.Updated(m.code, []Code{target}, update)
				must(t, err)
				m.store(txn, tree, next)
				for _, s := range next.edits.steps {
					if relabelled, ok := s.(*relabelling); ok {
						moved += len(relabelled.from)
					}
				}
				if view.Release(); count%500 == 499 {
					must(t, txn.Commit())
					txn = s.Begin(ReadCommitted)
				}
			}
			expectDocument(t, s.column(), m.code, before+strings.Join(items, "")+after)
			t.Log(moved, s.column().Records())
			if m.inPlace != inserts || moved == 0 || moved > 100*inserts {
				t.Errorf("%d inserts were in place, and moved %d codes", m.inPlace, moved)
			}
		})
	}
}

func contentOf(t testing.TB, text string) *Content {
	t.Helper()
	content, err := NewContent(text)
	must(t, err)
	return content
}

func nthNamed(tree *Tree, local string, n int) Code {
	name, _ := tree.Lookup(Name{Kind: Element, Local: local})
	extent := tree.Extent(name)
	for regions := extent.From(0); ; regions = extent.From(regions[len(regions)-1].Start + 1) {
		if n < len(regions) {
			return regions[n].Start
		}
		n -= len(regions)
	}
}

// TestCrowdedCodes inserts ever deeper and ever more, so that relabelling moves
// starts that other records name, and at last the document outgrows its range.
func TestCrowdedCodes(t *testing.T) {
	for seed := range 2 {
		s, g := openStore(t, Options{RecordBytes: 64 << (seed * 3)}), newGenerator(seed)
		txn := s.Begin(ReadCommitted)
		txn.KeepWords(testColumn, true)
		must(t, txn.Commit())
		text := "<a><i>" + strings.Repeat("<b k='1'>x</b>", 6) + "</i></a>"
		m := &documentModel{t: t, g: g, code: s.add(text, "<other/>")[0], plain: parsePlain(t, text)}
		const rounds = 70
		for round := range rounds {
			txn := s.Begin(ReadCommitted)
			tree, codes := columnOf(t, txn.View()), []Code{}
			r := tree.NewReader()
			plainOf(r, r.Node(m.code), &codes)
			item := fmt.Sprintf("go<n%d k='%d'>ld<b/></n%[1]d>", round, round)
			if round == rounds-5 {
				item = strings.Repeat("<b/>", 3000) + item
			}
			u := &plainUpdate{Update: Update{Action: Action(g.IntN(4)), Content: contentOf(t, item)}, targets: map[*plainNode]bool{}}
			u.content = func() []*plainNode { return parsePlain(t, item).children }
			var targets []Code
			for i, n := range m.plain.list(nil) {
				if (n.name.Local == "i" || n.name.Local == fmt.Sprint("n", round-1)) && len(targets) < 3 {
					u.targets[n], targets = true, append(targets, codes[i])
				}
			}
			next, err := tree.Updated(m.code, targets, u.Update)
			must(t, err)
			u.apply(m.plain)
			m.store(txn, tree, next)
			if must(t, txn.Commit()); round < rounds-4 {
				must(t, s.Check(context.Background()))
			}
		}
		if m.compare(s.column()); m.inPlace == rounds || m.inPlace < rounds-3 {
			t.Errorf("%d of %d updates were in place", m.inPlace, rounds)
		}
	}
}
