package update

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// markup is well-formed content as it is spelled.
type markup struct {
	text                       []byte
	startsWithText, endsInText bool
}

func textMarkup(value string) markup {
	return markup{text: xmltext.InText.Append(nil, value), startsWithText: true, endsInText: true}
}

func (m markup) mayStartWithText() bool { return m.startsWithText || len(m.text) == 0 }

func (m markup) mayEndInText() bool { return m.endsInText || len(m.text) == 0 }

// followedBy appends next to m, respelling what would change its meaning at the joint.
func (m markup) followedBy(next markup) markup {
	if len(m.text) == 0 {
		return next
	} else if len(next.text) == 0 {
		return m
	}
	joint := len(m.text)
	text := append(m.text, next.text...)
	from := max(joint-2, 0)
	if text[joint-1] == '\r' && text[joint] == '\n' {
		text[joint-1] = '\n'
	} else if at := bytes.Index(text[from:min(joint+2, len(text))], []byte("]]>")); at >= 0 {
		text = slices.Replace(text, from+at+2, from+at+3, []byte("&gt;")...)
	}
	return markup{text, m.startsWithText, next.endsInText}
}

// Content is XML to put into documents. It may be shared.
type Content struct {
	markup
	// unbound has the top elements whose meaning depends on their place.
	unbound []unboundElement
	// value is the string value, unless there is more than text.
	value     []byte
	hasMarkup bool
}

// NewContent reads content. It leaves out an XML declaration and a DOCTYPE, and
// writes out the entities that one declares.
func NewContent(text string) (*Content, error) {
	tokenizer := xmltext.NewTokenizer(xmltext.Options{})
	tokenizer.Reset(strings.NewReader(text), xmltext.Content)
	c := &Content{}
	var hasDoctype bool
	var top unboundElement
	for depth, isFirst := 0, true; ; isFirst = false {
		token, err := tokenizer.Next()
		if err != nil {
			return nil, err
		}
		hasDoctype = hasDoctype || depth == 0 && bytes.Contains(token.Lead, []byte("<!DOCTYPE"))
		if hasDoctype {
			forgetSpelling(token)
		} else if isFirst {
			token.Lead = withoutDeclaration(token.Lead)
		}
		if token.Kind == xmltext.StartElement && depth == 0 {
			top = newUnboundElement(token, len(c.text))
		}
		c.text = token.AppendTo(c.text)
		switch token.Kind {
		case xmltext.EndOfInput:
			c.finish(len(token.Lead) > 0)
			return c, nil
		case xmltext.StartElement:
			depth++
			top.note(token)
		case xmltext.EndElement:
			depth--
			if depth == 0 && top.prefixes != nil {
				c.unbound = append(c.unbound, top)
			}
		}
		c.endsInText = token.Kind == xmltext.Text
		c.hasMarkup = c.hasMarkup || !c.endsInText
		if !c.hasMarkup {
			c.value = append(c.value, token.Value...)
		}
	}
}

func (c *Content) finish(endsInSpace bool) {
	c.startsWithText = !bytes.HasPrefix(c.text, []byte("<")) || bytes.HasPrefix(c.text, []byte("<![CDATA["))
	c.endsInText = c.endsInText || endsInSpace
	if !c.hasMarkup && c.value == nil && len(bytes.TrimSpace(c.text)) == 0 {
		c.value = c.text
	}
}

func forgetSpelling(token *xmltext.Token) {
	token.Lead, token.Edits, token.FromEntity = nil, nil, false
	for i := range token.Attrs {
		token.Attrs[i].Edits, token.Attrs[i].Apostrophes = nil, false
	}
}

func withoutDeclaration(lead []byte) []byte {
	lead = bytes.TrimPrefix(lead, []byte("\uFEFF"))
	if _, rest, found := bytes.Cut(lead, []byte("?>")); found {
		return bytes.TrimLeft(rest, " \t\r\n")
	}
	return lead
}

// Text returns the content as the value of an attribute.
func (c *Content) Text() (string, error) {
	if c.hasMarkup {
		return "", fault.Refuse(fault.ErrArgument, "an attribute can hold only text, and the content has markup")
	}
	return string(c.value), nil
}

func checkCharacters(value string) error {
	if !utf8.ValidString(value) {
		return fault.Refuse(fault.ErrContent, "the value is not UTF-8")
	}
	for _, r := range value {
		if !xmltext.IsChar(r) {
			return fault.Refuse(fault.ErrContent, "the value has the character %U, which XML does not allow", r)
		}
	}
	return nil
}

// unboundPrefix returns the prefix of a name that nothing declares, or "". The
// tokenizer leaves such a prefix in the local name.
func unboundPrefix(local string) string {
	if prefix, _, hasColon := strings.Cut(local, ":"); hasColon {
		return prefix
	}
	return ""
}

// unboundElement is a top element of a Content, and the prefixes that are used in it undeclared.
type unboundElement struct {
	// nameEnd is where in the text a declaration can go.
	nameEnd         int
	declaresDefault bool
	// prefixes has "" if a default namespace would change some name.
	prefixes map[string]bool
}

// newUnboundElement takes the start tag, which is about to be written at an offset.
func newUnboundElement(tag *xmltext.Token, offset int) unboundElement {
	return unboundElement{
		nameEnd:         offset + len(tag.Lead) + len(tag.Name.AppendTo([]byte{'<'})),
		declaresDefault: slices.ContainsFunc(tag.Attrs, func(a xmltext.Attr) bool { return a.IsDeclaration && a.Name.Local == "" }),
	}
}

// note takes each start tag in the element, and its own.
func (e *unboundElement) note(tag *xmltext.Token) {
	add := func(prefix string) {
		if e.prefixes == nil {
			e.prefixes = map[string]bool{}
		}
		e.prefixes[prefix] = true
	}
	if prefix := unboundPrefix(tag.Name.Local); tag.Name.Space == "" && (prefix != "" || !e.declaresDefault) {
		add(prefix)
	}
	for i := range tag.Attrs {
		if prefix := unboundPrefix(tag.Attrs[i].Name.Local); prefix != "" {
			add(prefix)
		}
	}
}
