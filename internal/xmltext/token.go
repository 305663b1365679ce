package xmltext

// Kind tells tokens apart.
type Kind uint8

// Every StartElement has an EndElement, also when it is written <a/>.
const (
	StartElement Kind = iota + 1
	EndElement
	Text
	Comment
	ProcInst
	EndOfInput
)

// Name is the name of an element or an attribute, or the target of a processing
// instruction. A Tokenizer makes each distinct Name once.
type Name struct {
	Prefix, Local string
	// Space is the namespace URI.
	Space string
	// Index numbers a Tokenizer's names from 0, across Reset, so that a consumer
	// can keep what it knows of them in a slice.
	Index int
}

// Token is a piece of XML: what it means, and enough about its spelling to write
// it again byte for byte. Its slices last until the next token is read.
//
// The input is, for each token in turn, Lead and then (unless FromEntity):
//
//	StartElement  '<' name attributes Space ('/>' if SelfClosed, else '>')
//	attribute     Lead name Equals quote value quote
//	EndElement    '</' name Space '>', or nothing if SelfClosed
//	Text          value
//	Comment       '<!--' value '-->'
//	ProcInst      '<?' name Space value '?>'
//
// where each value is written by AppendSpelled.
type Token struct {
	Kind Kind
	Name *Name
	// Attrs holds attributes and namespace declarations in the order written.
	Attrs []Attr
	// Value has references resolved and line ends normalized. Adjacent text, CDATA
	// sections and entities make one Text, which is never empty.
	Value []byte
	Edits []Edit
	// Lead stands before the token and belongs to no node: the XML declaration, the
	// DOCTYPE, white space outside the root, and a reference or a CDATA section
	// that no Text holds.
	Lead []byte
	// Space is the white space before a tag's end, or after a target.
	Space      []byte
	SelfClosed bool
	// FromEntity marks markup that came from an entity's replacement text.
	FromEntity bool
	// Continues marks a Text that carries on the Text before it. A long text comes
	// in pieces of about Options.TextPiece bytes, cut between characters.
	Continues bool
	// Mark is the number that a share gives the token, or 0.
	Mark uint64
}

// Attr is an attribute or a namespace declaration.
type Attr struct {
	// Name.Local of a declaration is the prefix declared, or "" for the default.
	Name  *Name
	Value []byte
	Edits []Edit
	// Lead is nil for a single space, and Equals is nil for a bare '='.
	Lead, Equals []byte
	// Apostrophes is set when the value is in single quotes.
	Apostrophes   bool
	IsDeclaration bool
	// IsID is set for xml:id and for attributes that the DTD declares as ID.
	IsID bool
}

// EditKind tells edits apart.
type EditKind uint8

const (
	// Respell says that Value[Offset:Offset+Length] was written as Raw.
	Respell EditKind = iota
	// OpenCDATA and CloseCDATA stand for a CDATA section's brackets, at Offset.
	// Nothing between them is escaped.
	OpenCDATA
	CloseCDATA
	// ResumeCDATA begins a piece of text that starts inside a CDATA section.
	ResumeCDATA
)

// Edit notes a place where a value was not written in the usual way. A value's
// edits are in order and do not overlap.
type Edit struct {
	Kind           EditKind
	Offset, Length int
	Raw            string
}
