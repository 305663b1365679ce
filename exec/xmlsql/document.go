package xmlsql

import (
	"strings"

	"xpg/exec/paths/walk"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
	"xpg/nativestore/xmltree"
)

// elements is a tree as the source of values that are elements. A value whose source
// is the tree itself is a whole document, which a plan can tell without a read.
type elements xmltree.Tree

func (e *elements) AppendXML(dst []byte, node uint64) ([]byte, error) {
	return (*xmltree.Tree)(e).AppendXML(dst, node)
}

// storedDocument returns the tree and the code of a value that is a whole document, or else no tree.
func storedDocument(v types.Value) (*xmltree.Tree, record.Code) {
	tree, code := types.XMLNodeIn[*xmltree.Tree](v)
	return tree, record.Code(code)
}

// locate returns the tree and the node that an xml value is, and parses it if it is text.
func (o *opener) locate(v types.Value, mode xmltext.Mode) (*xmltree.Tree, record.Code, error) {
	source, code, _ := v.XMLNode()
	if tree, ok := source.(*xmltree.Tree); ok {
		return tree, record.Code(code), nil
	} else if tree, ok := source.(*elements); ok {
		return (*xmltree.Tree)(tree), record.Code(code), nil
	}
	text, err := v.XMLText()
	if err != nil {
		return nil, 0, err
	}
	// PostgreSQL leaves the declaration out, so a version that it took as content is no fault here.
	if declaration, ok := xmltext.ParseDeclaration(text); ok && declaration.Version != "1.0" {
		text = text[declaration.Length:]
	}
	return o.parse(text, mode)
}

// parse builds a tree in memory. Values may point into it, so it is charged for until
// it is garbage. Of small trees, one now and then stands for those before it.
func (o *opener) parse(text string, mode xmltext.Mode) (*xmltree.Tree, record.Code, error) {
	const perTree, perNode, sampleBytes = 2 << 10, 64, 256 << 10
	size := len(text)
	if strings.Contains(text, "<!ENTITY") {
		size += xmltext.ExpansionAllowance + xmltext.ExpansionFactor*len(text)
	}
	size += perTree + perNode*(strings.Count(text, "<")+strings.Count(text, "="))
	o.env.NoteParsed(size)
	o.uncharged += size
	if o.uncharged < sampleBytes {
		return ingest.ParseTree(text, mode)
	}
	hold := o.env.Account().NewHold()
	if err := hold.Cover(o.uncharged); err != nil {
		return nil, 0, err
	}
	o.uncharged = 0
	tree, code, err := ingest.ReadTree(o.env.Reader(text), mode)
	if err != nil {
		hold.Release()
		return nil, 0, err
	}
	memory.Watch(tree, hold)
	return tree, code, nil
}

// ownText returns a text that was read from a tree. A slice of a parsed tree's record is
// copied, since it would keep the record alive and no cache accounts for that.
func ownText(w *walk.Walker, text string) string {
	if w.Reader().Tree().Indexed() {
		return text
	}
	return strings.Clone(text)
}

// opener turns xml values into nodes. It keeps the last, since a lateral join
// often passes one value again and again.
type opener struct {
	reader *xmltree.Reader
	value  types.Value
	top    record.Node
	// env may be nil. uncharged is about the size of the trees parsed since the last that was charged for.
	env       *types.Env
	uncharged int
}

// open makes v, which is not NULL, the current value.
func (o *opener) open(v types.Value, mode xmltext.Mode) error {
	if v.Same(o.value) {
		return nil
	}
	tree, code, err := o.locate(v, mode)
	if err != nil {
		return err
	}
	if o.reader == nil || o.reader.Tree() != tree {
		o.reader = tree.NewReader()
	}
	o.top = o.reader.Node(code)
	if !o.top.Exists() {
		return o.reader.Err()
	}
	o.value = v
	return nil
}

// enter points a walker at a document, and returns its root.
func (o *opener) enter(w *walk.Walker, v types.Value) (walk.Node, error) {
	if err := o.open(v, xmltext.Document); err != nil {
		return walk.Node{}, err
	}
	if o.top.IsFragment() {
		return walk.Node{}, errFragment()
	}
	w.Use(o.reader, o.top)
	return walk.RootOf(o.top), nil
}

// enterColumn points a walker at a tree, in which each node is in the document that holds it.
func (o *opener) enterColumn(w *walk.Walker, tree *xmltree.Tree) {
	if o.reader == nil || o.reader.Tree() != tree {
		o.reader, o.value = tree.NewReader(), types.Null
	}
	w.Use(o.reader, record.Node{})
}

func errFragment() error {
	return sqlerr.New(sqlerr.InvalidXMLDocument, "could not parse XML document").
		WithDetail("The value is a fragment: it does not have exactly one root element.").
		WithHint("Wrap it in an element first, with xmlelement(name root, value).")
}

func isDocument(v types.Value, env *types.Env) (bool, error) {
	if _, _, isNode := v.XMLNode(); !isNode {
		return isWellFormed(v.Text(), true, env)
	}
	var o opener
	err := o.open(v, xmltext.Content)
	return err == nil && !o.top.IsFragment(), err
}

// nodeValue returns a path's result as xml. An element stays a reference.
func nodeValue(w *walk.Walker, n walk.Node) types.Value {
	switch n.Kind() {
	case record.Element:
		return types.XMLNode((*elements)(w.Reader().Tree()), uint64(n.Stored().Start()))
	case record.Attribute, record.Namespace:
		return escaped(ownText(w, w.StringValue(n)))
	case record.Text:
		text := serialize.NormalizedText(&w.Reader().Reader, n.Stored())
		if value := w.StringValue(n); len(value) != len(text) && !hasCDATA(text) {
			return escaped(ownText(w, value))
		}
		return types.Text(ownText(w, text))
	}
	return types.OwnedText(appendNode(nil, w, n))
}

func appendNode(dst []byte, w *walk.Walker, n walk.Node) []byte {
	switch reader := w.Reader(); n.Kind() {
	case record.Attribute, record.Namespace, record.Text:
		return append(dst, nodeValue(w, n).Text()...)
	case record.Document:
		dst = append(dst, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"...)
		if n.Stored().Kind() == record.Element {
			return append(serialize.InDocument.Append(dst, &reader.Reader, n.Stored()), '\n')
		}
		for child := reader.FirstChild(n.Stored()); child.Exists(); child = reader.NextSibling(child) {
			dst = append(serialize.InDocument.Append(dst, &reader.Reader, child), '\n')
		}
		return dst
	default:
		return serialize.Alone.Append(dst, &reader.Reader, n.Stored())
	}
}

// hasCDATA tells by a text's normalized form, in which any other "<" is escaped.
func hasCDATA(normalized string) bool { return strings.Contains(normalized, "<") }

// escaped returns plain text as xml, without a copy if it can.
func escaped(text string) types.Value {
	if inContent.Plain(text) < len(text) {
		return types.OwnedText(inContent.Append(nil, text))
	}
	return types.Text(text)
}

// isWellFormed fails only where a limit or a cancel kept it from knowing.
func isWellFormed(text string, document bool, env *types.Env) (bool, error) {
	err := env.CheckXML(text, modeOf(document))
	if err == nil {
		return true, nil
	}
	if sqlerr.From(err).Code == sqlerr.ProgramLimitExceeded {
		return false, err
	}
	return false, env.Interrupted()
}

func modeOf(document bool) xmltext.Mode {
	if document {
		return xmltext.Document
	}
	return xmltext.Content
}
