package load

import (
	"slices"
	"strings"

	"xpg/internal/xmltext"
)

// supplyDefaults writes into a start tag the attributes that the DTD gives it, since a row leaves the DOCTYPE behind.
func supplyDefaults(token *xmltext.Token, defaults map[string][]xmltext.Default) {
	if len(defaults) == 0 || token.Kind != xmltext.StartElement {
		return
	}
	written := func(name *xmltext.Name) string { return strings.TrimPrefix(name.Prefix+":", ":") + name.Local }
	for _, d := range defaults[written(token.Name)] {
		if !slices.ContainsFunc(token.Attrs, func(attr xmltext.Attr) bool { return !attr.IsDeclaration && written(attr.Name) == d.Attribute }) {
			token.Attrs = append(token.Attrs, xmltext.Attr{Name: &xmltext.Name{Local: d.Attribute}, Value: []byte(d.Value)})
		}
	}
}
