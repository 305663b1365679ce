package xmltext

// Escaping is the usual spelling of each byte in one kind of value; "" is the
// byte itself. The usual spelling is the one that libxml2 writes.
type Escaping [256]string

// The escapings of text, of attribute values, and of comments and the like.
var (
	InText      = &Escaping{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#13;"}
	InAttribute = &Escaping{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#13;", '\n': "&#10;", '\t': "&#9;", '"': "&quot;"}
	Verbatim    = &Escaping{}
)

// Append appends value in its usual spelling.
func (e *Escaping) Append(dst []byte, value string) []byte {
	written := 0
	for i := range len(value) {
		if escape := e[value[i]]; escape != "" {
			dst = append(append(dst, value[written:i]...), escape...)
			written = i + 1
		}
	}
	return append(dst, value[written:]...)
}

// AppendSpelled appends value as it was written.
func AppendSpelled(dst []byte, value string, edits []Edit, usual *Escaping) []byte {
	escaping, written := usual, 0
	for _, edit := range edits {
		dst = escaping.Append(dst, value[written:edit.Offset])
		written = edit.Offset + edit.Length
		switch edit.Kind {
		case Respell:
			dst = append(dst, edit.Raw...)
		case OpenCDATA:
			dst, escaping = append(dst, "<![CDATA["...), Verbatim
		case CloseCDATA:
			dst, escaping = append(dst, "]]>"...), usual
		case ResumeCDATA:
			escaping = Verbatim
		}
	}
	return escaping.Append(dst, value[written:])
}
