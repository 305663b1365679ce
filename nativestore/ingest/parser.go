package ingest

import (
	"cmp"
	"fmt"
	"io"

	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// parser feeds a builder from XML text.
type parser struct {
	builder
	tokenizer  *xmltext.Tokenizer
	dictionary *record.Dictionary
	// ids has, by the tokenizer's index of a name, its id as each kind; 0 is unknown.
	ids   [][record.Namespace + 1]record.NameID
	notes []record.Note
	// last is the last code given out, and limit the last that may be.
	last, limit record.Code
	// Where marks number the tokens, the pieces of a text take no number of their own, since
	// whoever set the marks may have cut them elsewhere. lastLeaf is then the code to go on from.
	isMarked bool
	lastLeaf record.Code
}

func newParser(f *record.Forest) *parser {
	options := xmltext.Options{TextPiece: f.RecordBytes / 2}
	return &parser{tokenizer: xmltext.NewTokenizer(options), dictionary: f.Dictionary}
}

func (p *parser) nextCode() record.Code {
	p.last += record.Stride
	return p.last
}

func (p *parser) nameID(kind record.Kind, name *xmltext.Name) (id record.NameID, err error) {
	for name.Index >= len(p.ids) {
		p.ids = append(p.ids, [record.Namespace + 1]record.NameID{})
	}
	known := &p.ids[name.Index][kind]
	if *known == 0 {
		expanded := record.Name{Kind: kind, Space: name.Space, Local: name.Local}
		if kind == record.Namespace {
			expanded.Space = ""
		}
		*known, err = p.dictionary.Intern(expanded)
	}
	return *known, err
}

// parse adds one document. After an error the builder is of no further use.
func (p *parser) parse(input io.Reader, mode xmltext.Mode, owner uint64) (record.Code, error) {
	p.tokenizer.Reset(input, mode)
	p.isMarked = mode == xmltext.Share
	if p.isMarked {
		number, err := p.tokenizer.FirstMark()
		if err = cmp.Or(err, p.skipTo(number)); err != nil {
			return 0, err
		}
	}
	start := p.nextCode()
	p.add(&record.NodeData{Kind: record.Document, Start: start})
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
			p.closeElement(p.nextCode(), p.endNotes(token))
		case xmltext.EndOfInput:
			more, end := flagIf(!p.tokenizer.IsDocument(), record.Fragment), p.nextCode()
			p.closeDocument(record.DocumentInfo{Span: record.Span{Start: start, End: end}, Owner: owner}, more, p.endNotes(token))
			return start, p.checkProgress()
		default:
			err = p.leaf(token, depth)
		}
		if err == nil && records != len(p.packer.Records()) {
			records, err = len(p.packer.Records()), p.checkProgress()
		}
		if err != nil {
			return 0, err
		}
	}
}

func (p *parser) checkProgress() error {
	if p.last > p.limit {
		return fmt.Errorf("%w: one load may hold at most %d tags and texts", fault.ErrLimit, laneCodes/2/record.Stride)
	}
	return p.stager.Err()
}

func (p *parser) endNotes(token *xmltext.Token) []record.Note {
	p.notes = record.AppendSpelling(p.notes[:0], record.NoteEndLead, token.Lead)
	if token.Kind == xmltext.EndElement && !token.SelfClosed {
		p.notes = record.AppendSpelling(p.notes, record.NoteEndSpace, token.Space)
	}
	return p.notes
}

func flagIf(condition bool, f record.Flags) record.Flags {
	if condition {
		return f
	}
	return 0
}

func (p *parser) startElement(token *xmltext.Token, depth uint16) (err error) {
	n := record.NodeData{Kind: record.Element, Depth: depth, Start: p.nextCode(), Prefix: token.Name.Prefix}
	n.Flags = flagIf(token.SelfClosed, record.SelfClosed) | flagIf(token.FromEntity, record.FromEntity)
	if n.Name, err = p.nameID(record.Element, token.Name); err != nil {
		return err
	}
	p.notes = record.AppendSpelling(record.AppendSpelling(p.notes[:0], record.NoteLead, token.Lead), record.NoteSpace, token.Space)
	n.Notes = p.notes
	p.add(&n)
	for i := range token.Attrs {
		attr := &token.Attrs[i]
		n = record.NodeData{Kind: record.Attribute, Depth: depth + 1, Start: p.nextCode(), Prefix: attr.Name.Prefix, Value: codec.Frozen(attr.Value)}
		n.End = n.Start
		n.Flags = flagIf(attr.Apostrophes, record.Apostrophes) | flagIf(attr.IsID, record.DeclaredID) | flagIf(token.FromEntity, record.FromEntity)
		if attr.IsDeclaration {
			n.Kind, n.Prefix = record.Namespace, ""
		}
		if n.Name, err = p.nameID(n.Kind, attr.Name); err != nil {
			return err
		}
		p.notes = record.AppendSpelling(record.AppendSpelling(p.notes[:0], record.NoteLead, attr.Lead), record.NoteEquals, attr.Equals)
		p.notes = record.AppendEditNotes(p.notes, attr.Edits)
		n.Notes = p.notes
		p.add(&n)
	}
	return nil
}

func (p *parser) leaf(token *xmltext.Token, depth uint16) (err error) {
	n := record.NodeData{Kind: record.Text, Name: record.TextName, Depth: depth, Start: p.nextCode(), Value: codec.Frozen(token.Value)}
	if p.isMarked && token.Continues {
		n.Start = p.lastLeaf + 1
		p.last = n.Start - n.Start%record.Stride
	}
	p.lastLeaf = n.Start
	n.End, n.Flags = n.Start, flagIf(token.FromEntity, record.FromEntity)
	p.notes = record.AppendEditNotes(record.AppendSpelling(p.notes[:0], record.NoteLead, token.Lead), token.Edits)
	switch {
	case token.Kind == xmltext.Comment:
		n.Kind, n.Name = record.Comment, record.CommentName
	case token.Kind == xmltext.ProcInst:
		n.Kind = record.ProcInst
		p.notes = record.AppendSpelling(p.notes, record.NoteSpace, token.Space)
		n.Name, err = p.nameID(record.ProcInst, token.Name)
	case token.Continues:
		n.Kind = record.Piece
	}
	n.Notes = p.notes
	p.add(&n)
	return err
}

// TextPiece is the size at which a store with the default options cuts a long text.
const TextPiece = record.DefaultRecordBytes / 2

// CodeOfNumber is the code of a token that a mark has given a number.
func CodeOfNumber(number uint64) record.Code { return record.Code(number) * record.Stride }

// skipTo makes the next code the one that a mark names. Marks stay in a
// column's first lane, so they cannot use up its codes.
func (p *parser) skipTo(number uint64) error {
	if number >= uint64(laneCodes/record.Stride) || CodeOfNumber(number) <= p.last {
		return fault.Refuse(fault.ErrDocument, "mark %d is out of order: shares are loaded once, into a new table", number)
	}
	p.last = CodeOfNumber(number) - record.Stride
	return nil
}

// A column's codes are divided into lanes. A load has a lane to itself while it
// runs, so it needs no size in advance; the next load goes on where it stopped.
const (
	laneCodes record.Code = 1 << 49
	laneCount             = 1 << 14
)
