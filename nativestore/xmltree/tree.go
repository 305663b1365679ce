package xmltree

import (
	"io"
	"sync"

	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
)

// Tree is an immutable set of documents in one code space: a version of an xml
// column, or a parsed value that is in no table. It is a types.XMLSource.
// A column's Tree may be read until the View that gave it is released.
type Tree struct {
	record.Forest
	Indexes index.Set
	// Unreadable is why the column's names could not be read. Other columns go on working.
	Unreadable error
	// Edits is set on a version that node updates made and no transaction has taken.
	Edits *Edits

	summaryOnce sync.Once
	summary     *index.Summary
	summaryErr  error
	readers     sync.Pool
}

// New returns the Tree of a forest that is empty, or in no column.
func New(f record.Forest) *Tree { return &Tree{Forest: f, Indexes: index.Empty(&f)} }

// Indexed reports whether t is a column, with extents, a value index and a summary.
func (t *Tree) Indexed() bool { return t.DB != nil }

// Summary returns the summary of an indexed Tree.
func (t *Tree) Summary() (*index.Summary, error) {
	t.summaryOnce.Do(func() { t.summary, t.summaryErr = t.Indexes.ReadSummary(&t.Forest) })
	return t.summary, t.summaryErr
}

// WithoutEdits returns t as a transaction has it, once that has taken its edits.
func (t *Tree) WithoutEdits() *Tree { return &Tree{Forest: t.Forest, Indexes: t.Indexes} }

// Reader reads the nodes of a Tree.
type Reader struct {
	record.Reader
	tree *Tree
}

// NewReader returns a Reader of t.
func (t *Tree) NewReader() *Reader { return &Reader{Reader: *record.NewReader(&t.Forest), tree: t} }

// Tree returns the tree being read.
func (r *Reader) Tree() *Tree { return r.tree }

// AppendXML appends the text of the node at a code: a document exactly as it was
// written, and any other node as libxml2 writes it. It refuses more than 1 GB.
func (t *Tree) AppendXML(dst []byte, code uint64) ([]byte, error) {
	r, _ := t.readers.Get().(*record.Reader)
	if r == nil {
		r = record.NewReader(&t.Forest)
	}
	dst, err := serialize.Append(dst, r, record.Code(code), serialize.MaxValueBytes)
	if err == nil {
		t.readers.Put(r)
	}
	return dst, err
}

// WriteXML writes what AppendXML would append. It streams a document, so that one
// of any size takes little memory.
func (t *Tree) WriteXML(out io.Writer, code uint64) error {
	return serialize.Write(out, record.NewReader(&t.Forest), record.Code(code))
}

// Edits is how a version made by node updates came from a stored one.
type Edits struct {
	Origin *Tree
	// Document is as origin has it.
	Document record.DocumentInfo
	Steps    []Step
}
