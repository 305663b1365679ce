package charset

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
)

// The binary form of xml is a document's bytes, so it names its own encoding.

// decodeXML returns a document as UTF-8. One that declares no encoding is in UTF-8 already, or
// failing that in the client's.
func (c *Charset) decodeXML(document []byte) ([]byte, error) {
	text := types.OwnedText(document).Text()
	declaration, _ := xmltext.ParseDeclaration(text)
	source := c
	switch {
	// What could be read as far as "UTF-16" is not that: it is a string that a program has written out.
	case declaration.Encoding != "" && !strings.HasPrefix(simplify(declaration.Encoding), simplify("UTF-16")):
		source = Named(declaration.Encoding)
		// Any encoding that could be read this far has ASCII in it.
		if source == nil && !collation.IsASCII(text) {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid encoding name "%s"`, declaration.Encoding)
		}
	case utf8.Valid(document):
		return document, nil
	}
	if source == nil || !source.Converts() {
		return document, nil
	}
	decoded, err := source.Decode(text)
	return []byte(decoded), err
}

// declared returns a copy of a document that says that it is in this encoding.
func (c *Charset) declared(document []byte) []byte {
	declaration, _ := xmltext.ParseDeclaration(types.OwnedText(document).Text())
	out := fmt.Appendf(nil, `<?xml version="%s" encoding="%s"`, cmp.Or(declaration.Version, "1.0"), c.Name)
	if declaration.Standalone != "" {
		out = fmt.Appendf(out, ` standalone="%s"`, declaration.Standalone)
	}
	return append(append(out, "?>"...), document[declaration.Length:]...)
}
