package cluster

import (
	"bytes"
	"context"
	"io"

	"xpg/cmd/xpg/load"
	"xpg/exec/xmlsql/infer"
	"xpg/exec/xmlsql/share"
	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
)

// hand is the COPY data of one site.
type hand struct {
	rows *load.RowWriter
	// next is the number that the site will give the next token if no mark says otherwise.
	next  uint64
	share *Share
	mark  []byte
}

// token is a token as it is written, with its number in the whole.
type token struct {
	text []byte
	// It takes size numbers from number on. A piece of a long text takes none.
	number, size uint64
	mayBeMarked  bool
}

func (h *hand) write(t *token) error {
	if h.next != t.number && t.mayBeMarked {
		h.mark, h.next = xmltext.AppendMark(h.mark[:0], t.number), t.number
		if _, err := h.rows.Write(h.mark); err != nil {
			return err
		}
	}
	h.next += t.size
	h.share.Bytes += int64(len(t.text))
	_, err := h.rows.Write(t.text)
	return err
}

// dealer writes the shares of a table's documents. It numbers their tokens as one
// server would, so a node has the same goid wherever it lands.
type dealer struct {
	*table
	hands []*hand
	// turns counts the subtrees dealt at each path; whole documents are at the path nil.
	turns map[*infer.Path]int

	last       uint64
	tokens     *xmltext.Tokenizer
	hasDoctype bool
	current    token
	// space is white space between the spine's children, which goes with what follows it.
	space token
}

// deal reads a table's files for the second time, and writes COPY data for each site.
func (t *table) deal(ctx context.Context, outputs []io.Writer) error {
	t.spine, t.shares = map[*record.Name][]int64{}, make([]Share, len(outputs))
	d := dealer{table: t, turns: map[*infer.Path]int{}}
	for i, out := range outputs {
		d.hands = append(d.hands, &hand{rows: load.NewRowWriter(out), share: &t.shares[i]})
	}
	err := t.input.Read(ctx.Err, d.dealDocument)
	for i := 0; i < len(d.hands) && err == nil; i++ {
		err = d.hands[i].rows.Flush()
	}
	return err
}

// nextHand goes round the sites. Each path starts at another, so that rare paths do not all favour the first.
func (d *dealer) nextHand(p *infer.Path) []*hand {
	turn, isKnown := d.turns[p]
	if !isKnown {
		turn = len(d.turns)
	}
	d.turns[p] = turn + 1
	return d.hands[turn%len(d.hands):][:1]
}

func (d *dealer) dealDocument(number int, tokens *xmltext.Tokenizer) (err error) {
	d.tokens, d.hasDoctype = tokens, false
	d.last++
	hands, deal := d.hands, d.divide
	if !d.isDivided[number] {
		hands, deal = d.nextHand(nil), d.copyWhole
	}
	for _, h := range hands {
		h.rows.BeginWithID(int64(number)+1, d.input.Documents[number].Name)
		h.next = d.last + 1
		h.share.Documents++
		if _, err := h.rows.Write(xmltext.AppendFirstMark(nil, d.last)); err != nil {
			return err
		}
	}
	err = deal(hands)
	for _, h := range hands {
		h.rows.End()
	}
	return err
}

// number spells and numbers the token that was just read.
func (d *dealer) number(read *xmltext.Token) {
	d.current = token{read.AppendTo(d.current.text[:0]), d.last + 1, uint64(1 + len(read.Attrs)), true}
	d.last += d.current.size
	if read.Continues {
		d.current.size, d.current.mayBeMarked = 0, false
	}
}

func give(hands []*hand, t *token) error {
	for _, h := range hands {
		if err := h.write(t); err != nil {
			return err
		}
	}
	return nil
}

// copyWhole keeps a document byte for byte.
func (d *dealer) copyWhole(hands []*hand) error {
	for {
		read, err := d.tokens.Next()
		if err != nil {
			return err
		}
		d.number(read)
		// Nothing can be written inside an entity or an empty tag. A later tag makes up for it.
		d.current.mayBeMarked = read.Kind <= xmltext.EndElement && !read.FromEntity && !read.SelfClosed
		if err := give(hands, &d.current); err != nil || read.Kind == xmltext.EndOfInput {
			return err
		}
	}
}

// next reads a token of a divided document. An entity may hold several subtrees, so it is resolved.
func (d *dealer) next(isTopLevel bool) (*xmltext.Token, error) {
	read, err := d.tokens.Next()
	if err != nil {
		return nil, err
	}
	lead := read.Lead
	d.hasDoctype = d.hasDoctype || isTopLevel && bytes.Contains(lead, []byte("<!DOCTYPE"))
	if d.hasDoctype {
		load.ResolveEntities(read)
		if isTopLevel {
			read.Lead = lead
		}
	}
	d.number(read)
	return read, nil
}

// spineElement is an element of the spine that has begun and not ended.
type spineElement struct {
	path *infer.Path
	goid int64
	// isOpen is set once a site lacks one of its descendants.
	isOpen bool
}

func goidOf(number uint64) int64 { return int64(ingest.CodeOfNumber(number)) }

func (d *dealer) divide(all []*hand) error {
	spine := []spineElement{{path: &d.survey.Root, goid: goidOf(d.last)}}
	for len(spine) > 0 {
		parent := &spine[len(spine)-1]
		read, err := d.next(len(spine) == 1)
		if err != nil {
			return err
		}
		switch read.Kind {
		case xmltext.Text:
			if d.roles[parent.path] == share.Open {
				d.holdSpace()
				continue
			}
		case xmltext.StartElement:
			p := parent.path.Child(d.survey.NameOf(record.Element, read.Name))
			if p == nil {
				return load.ErrChanged
			} else if !d.roles[p].IsSpine() {
				parent.isOpen = true
				if err := d.dealSubtree(p); err != nil {
					return err
				}
				continue
			}
			goid := goidOf(d.current.number)
			spine, d.spine[p.Name] = append(spine, spineElement{path: p, goid: goid}), append(d.spine[p.Name], goid)
		case xmltext.EndElement, xmltext.EndOfInput:
			spine = spine[:len(spine)-1]
			if parent.isOpen {
				d.open = append(d.open, parent.goid)
				if len(spine) > 0 {
					spine[len(spine)-1].isOpen = true
				}
			}
		}
		if err := d.giveWithSpace(all); err != nil {
			return err
		}
	}
	return nil
}

func (d *dealer) holdSpace() {
	if len(d.space.text) == 0 {
		d.space.number, d.space.size, d.space.mayBeMarked = d.current.number, 1, true
	}
	d.space.text = append(d.space.text, d.current.text...)
}

func (d *dealer) giveWithSpace(hands []*hand) error {
	if len(d.space.text) > 0 {
		if err := give(hands, &d.space); err != nil {
			return err
		}
		d.space.text = d.space.text[:0]
	}
	return give(hands, &d.current)
}

// dealSubtree gives the element that has just begun to one site.
func (d *dealer) dealSubtree(p *infer.Path) error {
	hands := d.hands[:1]
	if d.roles[p] == share.Dealt {
		hands = d.nextHand(p)
	}
	hands[0].share.Subtrees++
	for depth := 1; ; {
		if err := d.giveWithSpace(hands); err != nil || depth == 0 {
			return err
		}
		read, err := d.next(false)
		if err != nil {
			return err
		}
		switch read.Kind {
		case xmltext.StartElement:
			depth++
		case xmltext.EndElement:
			depth--
		}
	}
}
