package xmltext

import "strings"

// Default is the value that a DTD gives an attribute which an element leaves out.
type Default struct{ Attribute, Value string }

// AttributeDefaults returns the defaults in the internal subset of the DOCTYPE in a piece of a prolog,
// by element. Names are as written, with their prefixes. The tokenizer does not supply these attributes.
func AttributeDefaults(prolog []byte) map[string][]Default {
	start, end, ok := FindDoctype(prolog)
	if !ok || start == end {
		return nil
	}
	p := dtdParser{dtd: newDTD(), text: prolog[start:end]}
	if _, f := p.doctype(); f != nil {
		return nil
	}
	defaults := map[string][]Default{}
	for element, list := range p.attributes {
		for _, d := range list.defaults {
			if list.kinds[d.Attribute] != cdataAttribute {
				d.Value = strings.Join(strings.FieldsFunc(d.Value, func(r rune) bool { return r == ' ' }), " ")
			}
			defaults[element] = append(defaults[element], d)
		}
	}
	return defaults
}
