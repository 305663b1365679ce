package storetest

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/update"
	"xpg/nativestore/xmltree"
)

const (
	Space  nativestore.SpaceID  = 1
	Column nativestore.ColumnID = 2
)

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Store is a store that is checked whenever it closes.
type Store struct {
	*nativestore.Store
	t       testing.TB
	dir     string
	options nativestore.Options
}

// Open returns a new store that does not sync.
func Open(t testing.TB, options nativestore.Options) *Store {
	t.Helper()
	options.NoSync = true
	dir := t.TempDir()
	store, err := nativestore.Open(dir, options)
	Must(t, err)
	s := &Store{Store: store, t: t, dir: dir, options: options}
	t.Cleanup(s.close)
	return s
}

func (s *Store) close() {
	if err := s.Check(context.Background()); err != nil {
		s.t.Error(err)
	}
	Must(s.t, s.Close())
}

// Reopen checks and closes the store, and opens it again with an empty cache.
func (s *Store) Reopen() {
	s.close()
	var err error
	s.Store, err = nativestore.Open(s.dir, s.options)
	Must(s.t, err)
}

// Add commits documents, and returns their codes.
func (s *Store) Add(texts ...string) (codes []record.Code) {
	txn := s.Begin(nativestore.ReadCommitted)
	for i, text := range texts {
		code, err := txn.AddDocument(Column, uint64(i), strings.NewReader(text), xmltext.Content)
		Must(s.t, err)
		codes = append(codes, code)
	}
	Must(s.t, txn.Commit())
	return codes
}

// Column returns the latest commit's, which lasts until the next.
func (s *Store) Column() *xmltree.Tree {
	txn := s.Begin(nativestore.ReadCommitted)
	defer txn.Rollback()
	return ColumnOf(s.t, txn.View())
}

// ColumnOf returns the tests' column in a view.
func ColumnOf(t testing.TB, view *nativestore.View) *xmltree.Tree {
	t.Helper()
	tree, err := view.Column(Column)
	Must(t, err)
	return tree
}

// TextOf returns the text of the node at a code.
func TextOf(t testing.TB, tree *xmltree.Tree, code record.Code) string {
	t.Helper()
	text, err := tree.AppendXML(nil, uint64(code))
	Must(t, err)
	return string(text)
}

// describe lists the nodes of a document, by way of most of a Reader's moves.
func describe(t testing.TB, tree *xmltree.Tree, code record.Code) string {
	t.Helper()
	var text strings.Builder
	r := record.NewReader(&tree.Forest)
	var walk func(record.Node)
	walk = func(n record.Node) {
		fmt.Fprintf(&text, "%d %v %q %v %q\n", n.Depth(), *tree.Name(n.Name()), n.Prefix(), n.IsID(), r.StringValue(n))
		var previous record.Code
		for child := r.FirstChild(n); child.Exists(); child = r.NextSibling(child) {
			if r.Parent(child).Start() != n.Start() || r.AncestorAt(child, 0).Start() != code {
				t.Fatalf("the node at %d has the wrong ancestors", child.Start())
			}
			if before := r.PrevSibling(child); before.Exists() != (previous != 0) || before.Exists() && before.Start() != previous {
				t.Fatalf("the node at %d follows the wrong sibling", child.Start())
			}
			walk(child)
			if !child.InStartTag() {
				previous = child.Start()
			}
		}
	}
	walk(r.Node(code))
	Must(t, r.Err())
	return text.String()
}

// ExpectDocument compares a stored document with a text: its spelling, and its
// nodes with those of a fresh parse.
func ExpectDocument(t testing.TB, tree *xmltree.Tree, code record.Code, want string) {
	t.Helper()
	if got := TextOf(t, tree, code); got != want {
		t.Fatalf("got  %q\nwant %q", got, want)
	}
	parsed, start, err := ingest.ParseTree(want, xmltext.Content)
	if err != nil {
		t.Fatalf("%v in %q", err, want)
	}
	if got, fresh := describe(t, tree, code), describe(t, parsed, start); got != fresh {
		t.Fatalf("the nodes of %q are\n%s\nand should be\n%s", want, got, fresh)
	}
}

// ContentOf reads content that must be well-formed.
func ContentOf(t testing.TB, text string) *update.Content {
	t.Helper()
	content, err := update.NewContent(text)
	Must(t, err)
	return content
}

// NthNamed returns the code of an element, by its name and its place among those with the name, from 0.
func NthNamed(tree *xmltree.Tree, local string, n int) record.Code {
	name, _ := tree.Lookup(record.Name{Kind: record.Element, Local: local})
	cursor, rest := tree.Indexes.Extents.Cursor(name, nil), record.Everything
	for {
		regions := cursor.From(rest)
		if n < len(regions) {
			return regions[n].Start
		}
		n, rest.Start = n-len(regions), regions[len(regions)-1].Start+1
	}
}
