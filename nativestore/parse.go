package nativestore

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"sync"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
	"xpg/nativestore/codec"
	"xpg/nativestore/fault"
)

// stride is the distance between the codes of a freshly parsed document: room for
// later inserts.
const stride Code = 1 << 16

// parser feeds a builder from XML text.
type parser struct {
	builder
	tokenizer  *xmltext.Tokenizer
	dictionary *dictionary
	// ids has, by the tokenizer's index of a name, its id as each kind; 0 is unknown.
	ids   [][Namespace + 1]NameID
	notes []note
	// last is the last code given out, and limit the last that may be.
	last, limit Code
	// In a share, the pieces of a text take no number of their own, since a site
	// may cut them where the loader did not. lastLeaf is then the code to go on from.
	isShare  bool
	lastLeaf Code
}

func newParser(shared *column) *parser {
	options := xmltext.Options{TextPiece: shared.recordBytes / 2}
	return &parser{tokenizer: xmltext.NewTokenizer(options), dictionary: shared.dictionary}
}

func (p *parser) nextCode() Code {
	p.last += stride
	return p.last
}

func (p *parser) nameID(kind Kind, name *xmltext.Name) (id NameID, err error) {
	for name.Index >= len(p.ids) {
		p.ids = append(p.ids, [Namespace + 1]NameID{})
	}
	known := &p.ids[name.Index][kind]
	if *known == 0 {
		expanded := Name{kind, name.Space, name.Local}
		if kind == Namespace {
			expanded.Space = ""
		}
		*known, err = p.dictionary.intern(expanded)
	}
	return *known, err
}

// parse adds one document. After an error the builder is of no further use.
func (p *parser) parse(input io.Reader, mode xmltext.Mode, owner uint64) (Code, error) {
	p.tokenizer.Reset(input, mode)
	if p.isShare = mode == xmltext.Share; p.isShare {
		number, err := p.tokenizer.FirstMark()
		if err = cmp.Or(err, p.skipTo(number)); err != nil {
			return 0, err
		}
	}
	start := p.nextCode()
	p.add(&nodeData{kind: Document, start: start})
	for depth, records := uint16(1), 0; ; {
		token, err := p.tokenizer.Next()
		if err == nil && token.Mark != 0 {
			err = p.skipTo(token.Mark)
		}
		if err != nil {
			return 0, err
		}
		switch token.Kind {
		case xmltext.StartElement:
			err = p.startElement(token, depth)
			depth++
		case xmltext.EndElement:
			depth--
			p.close(Element, p.nextCode(), 0, p.endNotes(token))
		case xmltext.EndOfInput:
			var more flags
			if !p.tokenizer.IsDocument() {
				more = fragment
				p.fragments++
			}
			p.close(Document, p.nextCode(), more, p.endNotes(token))
			p.documents = append(p.documents, DocumentInfo{Span: Span{start, p.last}, Owner: owner})
			return start, p.checkProgress()
		default:
			err = p.leaf(token, depth)
		}
		if err == nil && records != len(p.packer.directory) {
			records, err = len(p.packer.directory), p.checkProgress()
		}
		if err != nil {
			return 0, err
		}
	}
}

func (p *parser) checkProgress() error {
	if p.last > p.limit {
		return fmt.Errorf("%w: one load may hold at most %d tags and texts", fault.ErrLimit, laneCodes/2/stride)
	}
	return p.stager.Err()
}

func (p *parser) endNotes(token *xmltext.Token) []note {
	p.notes = appendSpelling(p.notes[:0], noteEndLead, token.Lead)
	if token.Kind == xmltext.EndElement && !token.SelfClosed {
		p.notes = appendSpelling(p.notes, noteEndSpace, token.Space)
	}
	return p.notes
}

func flagIf(condition bool, f flags) flags {
	if condition {
		return f
	}
	return 0
}

func (p *parser) startElement(token *xmltext.Token, depth uint16) (err error) {
	n := nodeData{kind: Element, depth: depth, start: p.nextCode(), prefix: token.Name.Prefix}
	n.flags = flagIf(token.SelfClosed, selfClosed) | flagIf(token.FromEntity, fromEntity)
	if n.name, err = p.nameID(Element, token.Name); err != nil {
		return err
	}
	p.notes = appendSpelling(appendSpelling(p.notes[:0], noteLead, token.Lead), noteSpace, token.Space)
	n.notes = p.notes
	p.add(&n)
	for i := range token.Attrs {
		attr := &token.Attrs[i]
		n = nodeData{kind: Attribute, depth: depth + 1, start: p.nextCode(), prefix: attr.Name.Prefix, value: codec.Frozen(attr.Value)}
		n.end = n.start
		n.flags = flagIf(attr.Apostrophes, apostrophes) | flagIf(attr.IsID, isID) | flagIf(token.FromEntity, fromEntity)
		if attr.IsDeclaration {
			n.kind, n.prefix = Namespace, ""
		}
		if n.name, err = p.nameID(n.kind, attr.Name); err != nil {
			return err
		}
		p.notes = appendSpelling(appendSpelling(p.notes[:0], noteLead, attr.Lead), noteEquals, attr.Equals)
		p.notes = appendEditNotes(p.notes, attr.Edits)
		n.notes = p.notes
		p.add(&n)
	}
	return nil
}

func (p *parser) leaf(token *xmltext.Token, depth uint16) (err error) {
	n := nodeData{kind: Text, name: TextName, depth: depth, start: p.nextCode(), value: codec.Frozen(token.Value)}
	if p.isShare && token.Continues {
		n.start = p.lastLeaf + 1
		p.last = n.start - n.start%stride
	}
	p.lastLeaf = n.start
	n.end, n.flags = n.start, flagIf(token.FromEntity, fromEntity)
	p.notes = appendEditNotes(appendSpelling(p.notes[:0], noteLead, token.Lead), token.Edits)
	switch {
	case token.Kind == xmltext.Comment:
		n.kind, n.name = Comment, CommentName
	case token.Kind == xmltext.ProcInst:
		n.kind = ProcInst
		p.notes = appendSpelling(p.notes, noteSpace, token.Space)
		n.name, err = p.nameID(ProcInst, token.Name)
	case token.Continues:
		n.kind = piece
	}
	n.notes = p.notes
	p.add(&n)
	return err
}

// valueParser parses values that are in no table. Its trees share their names, so
// that a small value costs little more than its record.
type valueParser struct {
	*parser
	shared *column
}

var valueParsers = sync.Pool{New: func() any {
	shared := &column{dictionary: newDictionary(), recordBytes: defaultRecordBytes}
	return valueParser{newParser(shared), shared}
}}

// ParseTree parses a value that is in no table, and returns its document's code.
func ParseTree(text string, mode xmltext.Mode) (*Tree, Code, error) {
	pooled := valueParsers.Get()
	p := pooled.(valueParser)
	tree := emptyTree(nil, p.shared)
	p.begin(tree, blocks.InMemory())
	p.last, p.limit = 0, Everything.End
	code, err := p.parse(strings.NewReader(text), mode, 0)
	if err != nil {
		return nil, 0, err
	}
	parsed, err := p.finish()
	if err != nil {
		return nil, 0, err
	}
	const fewNames, smallText = 2000, 1 << 20
	if len(p.dictionary.all()) < fewNames && len(text) < smallText {
		valueParsers.Put(pooled)
	}
	records, documents := tree.records.Edit(), tree.documents.Edit()
	for _, entry := range parsed.records {
		records.Put(entry)
	}
	documents.Put(parsed.documents[0].entry())
	tree.records, tree.documents = records.Tree(), documents.Tree()
	return tree, code, nil
}
