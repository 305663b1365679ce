package update_test

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"xpg/internal/words"
	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/update"
	"xpg/nativestore/xmltree"
)

var seeds = flag.Int("seeds", 8, "how many random documents and updates to hold against the model")

// plainNode is the model: a tree of pointers that knows nothing of codes or spelling.
// An element's attributes are its first children, and declarations are left out.
type plainNode struct {
	name     record.Name
	value    string
	children []*plainNode
}

// plainOf copies a stored subtree, and lists the codes of the copy's nodes in order.
func plainOf(r *record.Reader, n record.Node, codes *[]record.Code) *plainNode {
	plain := &plainNode{name: *r.Forest().Name(n.Name())}
	*codes = append(*codes, n.Start())
	if !n.Kind().HasChildren() {
		plain.value = r.StringValue(n)
	}
	for child := r.FirstChild(n); child.Exists(); child = r.NextSibling(child) {
		if child.Kind() != record.Namespace {
			plain.children = append(plain.children, plainOf(r, child, codes))
		}
	}
	return plain
}

func parsePlain(t testing.TB, text string) *plainNode {
	tree, code, err := ingest.ParseTree(text, xmltext.Content)
	storetest.Must(t, err)
	r := record.NewReader(&tree.Forest)
	return plainOf(r, r.Node(code), new([]record.Code))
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
	for count < len(n.children) && n.children[count].name.Kind == record.Attribute {
		count++
	}
	return count
}

// plainUpdate is an Update as the model takes it.
type plainUpdate struct {
	update.Update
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
		case update.InsertLast:
			n.children = append(n.children, u.content()...)
		case update.InsertFirst:
			n.children = slices.Insert(n.children, n.attributes(), u.content()...)
		case update.InsertBefore:
			result = append(u.content(), n)
		case update.InsertAfter:
			result = append(result, u.content()...)
		case update.Delete:
			result = nil
		case update.Replace:
			result = u.content()
		case update.Rename:
			n.name.Space, n.name.Local = u.Name.Space, u.Name.Local
		case update.SetValue:
			u.setValue(n)
		default:
			u.setAttribute(n)
		}
	}
	n.mergeTexts()
	return result
}

func (u *plainUpdate) setValue(n *plainNode) {
	if n.name.Kind == record.Element {
		n.children = append(n.children[:n.attributes()], &plainNode{name: record.Name{Kind: record.Text}, value: u.Value})
	} else {
		n.value = u.Value
	}
}

func (u *plainUpdate) setAttribute(n *plainNode) {
	name := record.Name{Kind: record.Attribute, Space: u.Name.Space, Local: u.Name.Local}
	if at := slices.IndexFunc(n.children, func(child *plainNode) bool { return child.name == name }); at >= 0 {
		n.children[at].value = u.Value
	} else {
		n.children = slices.Insert(n.children, n.attributes(), &plainNode{name: name, value: u.Value})
	}
}

func (n *plainNode) mergeTexts() {
	var merged []*plainNode
	for _, child := range n.children {
		if last := len(merged) - 1; child.name.Kind == record.Text && last >= 0 && merged[last].name.Kind == record.Text {
			merged[last].value += child.value
		} else if child.name.Kind != record.Text || child.value != "" {
			merged = append(merged, child)
		}
	}
	n.children = merged
}

// documentModel holds one stored document against a plain tree.
type documentModel struct {
	t     *testing.T
	g     *storetest.Generator
	code  record.Code
	plain *plainNode
	// inPlace counts the updates that did not store the document anew.
	inPlace, renames int
}

func (m *documentModel) randomUpdate() *plainUpdate {
	g := m.g
	g.HasDoctype = false
	u := &plainUpdate{targets: map[*plainNode]bool{}}
	u.Action = []update.Action{update.InsertLast, update.InsertFirst, update.InsertBefore, update.InsertAfter, update.Delete, update.Replace, update.SetValue, update.Rename, update.SetAttribute}[g.IntN(9)]
	u.IsOneOfMany = g.IntN(4) == 0
	u.Value = g.Pick("", "7", "gold", "<&>\"'", "x]]", "a\r\nb\tc", strings.Repeat("long value ", 30))
	u.Name = []xmltext.Name{{Prefix: "p", Local: "k", Space: "urn:p"}, {Prefix: "q", Local: "n", Space: "urn:q"}, {Local: "k"}}[g.IntN(3)]
	if u.Action == update.Rename {
		m.renames++
		u.Name = xmltext.Name{Prefix: g.Pick("p", "q"), Local: fmt.Sprint("r", m.renames), Space: g.Pick("urn:p", "urn:q")}
	}
	text := g.Content(g.IntN(3) * g.IntN(4))
	var err error
	u.Content, err = update.NewContent(text)
	storetest.Must(m.t, err)
	u.content = func() []*plainNode { return parsePlain(m.t, `<w xmlns:p="urn:p">`+text+"</w>").children[0].children }

	nodes, root := m.plain.list(nil), slices.IndexFunc(m.plain.children, func(n *plainNode) bool { return n.name.Kind == record.Element })
	inside := m.plain.children[root].list(nil)
	share := []int{len(nodes), len(nodes), 8, 2}[g.IntN(4)]
	if u.Action != update.Delete && len(nodes) > 150 || u.Action >= update.Delete && u.Action <= update.SetValue && len(nodes) < 100 {
		share = len(nodes)
	}
	for i, n := range inside {
		// Two attributes of one element cannot take one name.
		clashes := u.Action == update.Rename && n.name.Kind == record.Attribute && inside[i-1].name.Kind == record.Attribute
		if g.IntN(share) == 0 && u.suits(n, i == 0) && !clashes {
			u.targets[n] = true
		}
	}
	return u
}

func (u *plainUpdate) suits(n *plainNode, isRoot bool) bool {
	switch kind := n.name.Kind; u.Action {
	case update.InsertLast, update.InsertFirst, update.SetAttribute:
		return kind == record.Element
	case update.InsertBefore, update.InsertAfter, update.Replace:
		return kind != record.Attribute && !isRoot
	case update.Rename:
		return kind == record.Element || kind == record.Attribute
	case update.SetValue:
		// A parser normalizes the spaces of an ID, and the line ends of a comment.
		return !isRoot && n.name.Local != "id" && (kind != record.Comment && kind != record.ProcInst || !strings.Contains(u.Value, "\r"))
	}
	return !isRoot
}

// compare holds the stored document against the model, and returns its nodes' codes.
func (m *documentModel) compare(tree *xmltree.Tree) (codes []record.Code) {
	m.t.Helper()
	r := record.NewReader(&tree.Forest)
	if got, want := plainOf(r, r.Node(m.code), &codes).String(), m.plain.String(); got != want {
		m.t.Fatalf("the document %q is\n%s\nand should be\n%s", storetest.TextOf(m.t, tree, m.code), got, want)
	}
	storetest.ExpectDocument(m.t, tree, m.code, storetest.TextOf(m.t, tree, m.code))
	return codes
}

func (m *documentModel) update(tree *xmltree.Tree) *xmltree.Tree {
	u := m.randomUpdate()
	var targets []record.Code
	codes := m.compare(tree)
	for i, n := range m.plain.list(nil) {
		if u.targets[n] {
			targets = append(targets, codes[i])
		}
	}
	next, err := update.Apply(tree, m.code, targets, u.Update)
	if err != nil {
		m.t.Fatalf("action %d on %q: %v", u.Action, storetest.TextOf(m.t, tree, m.code), err)
	}
	u.apply(m.plain)
	storetest.Must(m.t, next.Check(context.Background()))
	return next
}

// store does what an UPDATE does.
func (m *documentModel) store(txn *nativestore.Txn, current, next *xmltree.Tree) {
	inPlace, err := txn.ReplaceDocument(storetest.Column, m.code, current, next)
	storetest.Must(m.t, err)
	if inPlace {
		m.inPlace++
		return
	}
	txn.DeleteDocument(storetest.Column, m.code)
	m.code, err = txn.AddDocument(storetest.Column, 0, strings.NewReader(storetest.TextOf(m.t, next, m.code)), xmltext.Content)
	storetest.Must(m.t, err)
}

func (m *documentModel) statement(txn *nativestore.Txn) {
	current := storetest.ColumnOf(m.t, txn.View())
	next := current
	for range 1 + m.g.IntN(3) {
		next = m.update(next)
	}
	m.store(txn, current, next)
}

// expectWords holds the word index against the string value of every element.
func expectWords(t *testing.T, tree *xmltree.Tree, text string) {
	query, r := words.NewQuery(text), record.NewReader(&tree.Forest)
	for n := r.First(record.Everything); n.Exists(); n = r.Next(n, record.Everything.End) {
		if n.Kind() != record.Element || !query.Matches(r.StringValue(n)) {
			continue
		}
		summary, err := tree.Summary()
		storetest.Must(t, err)
		hits, complete, err := tree.Indexes.WordCandidates(query, summary, []record.NameID{n.Name()}, n.Span(), 1<<30)
		storetest.Must(t, err)
		if !complete || len(hits.Joints) == 0 && slices.ContainsFunc(hits.ByWord, func(list []record.Code) bool { return len(list) == 0 }) {
			t.Fatalf("the index does not find %q in %q", text, r.StringValue(n))
		}
	}
}

func TestUpdatesAgainstModel(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s, g := storetest.Open(t, nativestore.Options{RecordBytes: []int{40, 200, 2000, 0}[seed%4]}), storetest.NewGenerator(seed)
			models := make([]*documentModel, 3)
			for i := range models {
				text := g.Document(25)
				models[i] = &documentModel{t: t, g: g, code: s.Add(text)[0], plain: parsePlain(t, text)}
			}
			for round := range 12 {
				// Open together, the transactions make each other replay over shared records.
				txns := make([]*nativestore.Txn, len(models))
				for i, m := range models {
					txns[i] = s.Begin(nativestore.ReadCommitted)
					m.statement(txns[i])
				}
				for i, m := range models {
					if g.IntN(3) == 0 {
						m.statement(txns[i])
					}
					storetest.Must(t, txns[i].Commit())
				}
				storetest.Must(t, s.Check(context.Background()))
				if s.Column().Indexes.HasWordIndex() {
					expectWords(t, s.Column(), g.Pick("gold", "gold SILVER", "goldgold", "金银", "text", "7"))
				}
				switch round % 4 {
				case 1:
					txn := s.Begin(nativestore.ReadCommitted)
					txn.KeepWords(storetest.Column, round != 5)
					if round != 5 {
						storetest.Must(t, txn.IndexWords(context.Background(), storetest.Column))
					}
					storetest.Must(t, txn.Commit())
				case 2:
					storetest.Must(t, s.Vacuum(context.Background()))
				}
			}
			s.Reopen()
			for _, m := range models {
				m.compare(s.Column())
				if m.inPlace == 0 {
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
			s := storetest.Open(t, nativestore.Options{RecordBytes: 1024})
			before, after := "<a>"+strings.Repeat("<b k='1'>x</b>", padding)+"<list>", "</list><c>"+strings.Repeat("<b>y</b>", padding)+"</c></a>"
			m := &documentModel{t: t, code: s.Add("<other/>", before+after, "<other/>")[1]}
			var items []string
			txn, moved := s.Begin(nativestore.ReadCommitted), 0
			for count := range inserts {
				view := txn.View()
				tree, at := storetest.ColumnOf(t, view), position(count)
				change, target := update.Update{Action: update.InsertLast}, storetest.NthNamed(tree, "list", 0)
				if at < count {
					change.Action, target = update.InsertBefore, storetest.NthNamed(tree, "i", at)
				}
				items = slices.Insert(items, at, fmt.Sprintf("<i>%d</i>", count))
				change.Content = storetest.ContentOf(t, items[at])
				next, err := update.Apply(tree, m.code, []record.Code{target}, change)
				storetest.Must(t, err)
				m.store(txn, tree, next)
				for _, s := range next.Edits.Steps {
					if relabelled, ok := s.(*xmltree.Relabelling); ok {
						moved += len(relabelled.From)
					}
				}
				view.Release()
				if count%500 == 499 {
					storetest.Must(t, txn.Commit())
					txn = s.Begin(nativestore.ReadCommitted)
				}
			}
			storetest.ExpectDocument(t, s.Column(), m.code, before+strings.Join(items, "")+after)
			t.Log(moved, s.Column().Records())
			if m.inPlace != inserts || moved == 0 || moved > 100*inserts {
				t.Errorf("%d inserts were in place, and moved %d codes", m.inPlace, moved)
			}
		})
	}
}

// TestCrowdedCodes inserts ever deeper and ever more, so that relabelling moves
// starts that other records name, and at last the document outgrows its range.
func TestCrowdedCodes(t *testing.T) {
	for seed := range 2 {
		s, g := storetest.Open(t, nativestore.Options{RecordBytes: 64 << (seed * 3)}), storetest.NewGenerator(seed)
		txn := s.Begin(nativestore.ReadCommitted)
		txn.KeepWords(storetest.Column, true)
		storetest.Must(t, txn.Commit())
		text := "<a><i>" + strings.Repeat("<b k='1'>x</b>", 6) + "</i></a>"
		m := &documentModel{t: t, g: g, code: s.Add(text, "<other/>")[0], plain: parsePlain(t, text)}
		const rounds = 70
		for round := range rounds {
			txn := s.Begin(nativestore.ReadCommitted)
			tree, codes := storetest.ColumnOf(t, txn.View()), []record.Code{}
			r := record.NewReader(&tree.Forest)
			plainOf(r, r.Node(m.code), &codes)
			item := fmt.Sprintf("go<n%d k='%d'>ld<b/></n%[1]d>", round, round)
			if round == rounds-5 {
				item = strings.Repeat("<b/>", 3000) + item
			}
			u := &plainUpdate{Update: update.Update{Action: update.Action(g.IntN(4)), Content: storetest.ContentOf(t, item)}, targets: map[*plainNode]bool{}}
			u.content = func() []*plainNode { return parsePlain(t, item).children }
			var targets []record.Code
			for i, n := range m.plain.list(nil) {
				if (n.name.Local == "i" || n.name.Local == fmt.Sprint("n", round-1)) && len(targets) < 3 {
					u.targets[n], targets = true, append(targets, codes[i])
				}
			}
			next, err := update.Apply(tree, m.code, targets, u.Update)
			storetest.Must(t, err)
			u.apply(m.plain)
			m.store(txn, tree, next)
			storetest.Must(t, txn.Commit())
			if round < rounds-4 {
				storetest.Must(t, s.Check(context.Background()))
			}
		}
		m.compare(s.Column())
		if m.inPlace == rounds || m.inPlace < rounds-3 {
			t.Errorf("%d of %d updates were in place", m.inPlace, rounds)
		}
	}
}
