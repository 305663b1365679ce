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
	for {
		plain := e.Plain(value)
		dst = append(dst, value[:plain]...)
		if plain == len(value) {
			return dst
		}
		dst, value = append(dst, e[value[plain]]...), value[plain+1:]
	}
}

// Plain counts the bytes at the start of value that are spelled as themselves.
func (e *Escaping) Plain(value string) int {
	rest := value
	for len(rest) >= 8 && len(e[rest[0]])|len(e[rest[1]])|len(e[rest[2]])|len(e[rest[3]])|
		len(e[rest[4]])|len(e[rest[5]])|len(e[rest[6]])|len(e[rest[7]]) == 0 {
		rest = rest[8:]
	}
	for len(rest) > 0 && e[rest[0]] == "" {
		rest = rest[1:]
	}
	return len(value) - len(rest)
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
