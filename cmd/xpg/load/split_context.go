package load

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"

	"xpg/internal/xmltext"
)

// The values of Options.Keep.
const (
	// KeepAncestors wraps each row of a split in the elements around it, with their attributes.
	KeepAncestors = "ancestors"
	// KeepRest makes one more row of each document, with all but the rows taken from it.
	KeepRest = "rest"
)

// splitContext keeps what is asked for of what lies outside a split's rows, and names the first thing that it loses.
type splitContext struct {
	keepsAncestors, keepsRest bool
	lost                      string

	// startTags has those of the open elements.
	startTags []byte
	open      []openElement
	rest      overflow
	hasRest   bool
	// space is white space that the rest gets unless a row comes next, so that it does not grow with the rows.
	space   []byte
	scratch []byte
}

type openElement struct {
	name *xmltext.Name
	// tagAt is where its start tag begins in startTags.
	tagAt int
	// attribute is the name of its first one that holds data.
	attribute string
	hasRow    bool
}

func newSplitContext(keep []string) splitContext {
	return splitContext{keepsAncestors: slices.Contains(keep, KeepAncestors), keepsRest: slices.Contains(keep, KeepRest)}
}

// add takes a token that is in no row.
func (c *splitContext) add(token *xmltext.Token) error {
	isSpace := token.Kind == xmltext.Text && len(bytes.Trim(token.Value, " \t\r\n")) == 0
	switch {
	case token.Kind == xmltext.StartElement:
		c.open = append(c.open, openElement{name: token.Name, tagAt: len(c.startTags), attribute: firstDataAttribute(token)})
		c.startTags = token.AppendTo(c.startTags)
	case token.Kind == xmltext.EndElement:
		closed := c.open[len(c.open)-1]
		c.open, c.startTags = c.open[:len(c.open)-1], c.startTags[:closed.tagAt]
		if closed.attribute != "" && (!closed.hasRow || !c.keepsAncestors) {
			c.lose(closed.name.Local + "/@" + closed.attribute)
		}
	case token.Kind == xmltext.Text && !isSpace:
		c.lose("the text of " + c.open[len(c.open)-1].name.Local)
	}
	if !c.keepsRest {
		return nil
	}
	c.hasRest = c.hasRest || token.Kind == xmltext.StartElement
	if isSpace && !token.Continues && isRespelledOnly(token) {
		c.space = token.AppendTo(c.space)
		return nil
	}
	c.scratch, c.space = token.AppendTo(append(c.scratch[:0], c.space...)), c.space[:0]
	return c.rest.add(c.scratch)
}

// isRespelledOnly reports whether a text is in no CDATA section, which may go on in the next token.
func isRespelledOnly(token *xmltext.Token) bool {
	return !slices.ContainsFunc(token.Edits, func(edit xmltext.Edit) bool { return edit.Kind != xmltext.Respell })
}

func firstDataAttribute(token *xmltext.Token) string {
	const schemaInstance = "http://www.w3.org/2001/XMLSchema-instance"
	for _, attr := range token.Attrs {
		if !attr.IsDeclaration && attr.Name.Space != schemaInstance {
			return attr.Name.Local
		}
	}
	return ""
}

func (c *splitContext) lose(what string) {
	if c.lost == "" && !c.keepsRest {
		c.lost = what
	}
}

// beginRow returns what a row begins with.
func (c *splitContext) beginRow() []byte {
	c.space = c.space[:0]
	for i := len(c.open) - 1; i >= 0 && !c.open[i].hasRow; i-- {
		c.open[i].hasRow = true
	}
	if !c.keepsAncestors {
		return nil
	}
	return c.startTags
}

// appendEndTags appends what a row ends with.
func (c *splitContext) appendEndTags(dst []byte) []byte {
	if c.keepsAncestors {
		for _, element := range slices.Backward(c.open) {
			dst = append(element.name.AppendTo(append(dst, "</"...)), '>')
		}
	}
	return dst
}

// endDocument writes the rest as a row, unless the root itself was one.
func (c *splitContext) endDocument(name string, rows *RowWriter) error {
	defer c.rest.discard()
	hasRest := c.hasRest
	c.hasRest = false
	if !hasRest {
		return nil
	}
	return rows.writeDocument(name, c.rest.reader())
}

// overflow gathers bytes in memory, and in a temporary file once they are many.
type overflow struct {
	file *os.File
	size int64
	held []byte
}

func (o *overflow) add(text []byte) (err error) {
	const mostHeld = 1 << 20
	o.held = append(o.held, text...)
	if len(o.held) < mostHeld {
		return nil
	}
	if o.file == nil {
		if o.file, err = os.CreateTemp("", "xpg-rest-"); err != nil {
			return err
		}
		// The open file outlives its name, and goes however the process ends.
		err = os.Remove(o.file.Name())
	}
	written, writeErr := o.file.Write(o.held)
	o.size, o.held = o.size+int64(written), o.held[:0]
	return errors.Join(err, writeErr)
}

func (o *overflow) reader() io.Reader {
	return io.MultiReader(io.NewSectionReader(o.file, 0, o.size), bytes.NewReader(o.held))
}

func (o *overflow) discard() {
	_ = o.file.Close() // It may be nil, and nothing in it is wanted.
	*o = overflow{held: o.held[:0]}
}
