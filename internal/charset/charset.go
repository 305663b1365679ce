package charset

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/transform"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Charset is a client encoding.
type Charset struct {
	// Name is PostgreSQL's.
	Name    string
	aliases string
	// table is nil when no conversion is needed.
	table *codePage
}

var (
	// UTF8 is the server's encoding.
	UTF8 = &Charset{Name: "UTF8", aliases: "unicode"}
	// Raw is SQL_ASCII, which asks for no conversion.
	Raw = &Charset{Name: "SQL_ASCII"}
)

var charsets = []*Charset{
	UTF8, Raw,
	{"LATIN1", "iso88591", corrected(charmap.ISO8859_1, "controls")},
	{"LATIN2", "iso88592", corrected(charmap.ISO8859_2, "controls")},
	{"LATIN3", "iso88593", corrected(charmap.ISO8859_3, "controls")},
	{"LATIN4", "iso88594", corrected(charmap.ISO8859_4, "controls")},
	{"LATIN5", "iso88599", corrected(charmap.ISO8859_9, "controls")},
	{"LATIN6", "iso885910", corrected(charmap.ISO8859_10, "controls")},
	{"LATIN7", "iso885913", corrected(charmap.ISO8859_13, "controls")},
	{"LATIN8", "iso885914", corrected(charmap.ISO8859_14, "controls")},
	{"LATIN9", "iso885915", corrected(charmap.ISO8859_15, "controls")},
	{"LATIN10", "iso885916", corrected(charmap.ISO8859_16, "controls")},
	{"ISO_8859_5", "", corrected(charmap.ISO8859_5, "controls")},
	{"ISO_8859_6", "", corrected(charmap.ISO8859_6, "controls")},
	{"ISO_8859_7", "", corrected(charmap.ISO8859_7, "controls")},
	{"ISO_8859_8", "", corrected(charmap.ISO8859_8, "controls")},
	{"WIN1250", "windows1250", corrected(charmap.Windows1250)},
	{"WIN1251", "windows1251 win", corrected(charmap.Windows1251)},
	{"WIN1252", "windows1252", corrected(charmap.Windows1252)},
	{"WIN1253", "windows1253", corrected(charmap.Windows1253)},
	{"WIN1254", "windows1254", corrected(charmap.Windows1254)},
	{"WIN1255", "windows1255", corrected(charmap.Windows1255)},
	{"WIN1256", "windows1256", corrected(charmap.Windows1256)},
	{"WIN1257", "windows1257", corrected(charmap.Windows1257)},
	{"WIN1258", "windows1258", corrected(charmap.Windows1258)},
	{"WIN866", "windows866 alt", corrected(charmap.CodePage866)},
	{"WIN874", "windows874", corrected(charmap.Windows874)},
	{"KOI8R", "koi8", corrected(charmap.KOI8R)},
	{"KOI8U", "", corrected(charmap.KOI8U, "KOI8U")},
	{"SJIS", "shiftjis mskanji win932 windows932", corrected(japanese.ShiftJIS, "SJIS")},
	{"EUC_JP", "", corrected(japanese.EUCJP, "EUC_JP")},
	{"EUC_KR", "", corrected(korean.EUCKR, "EUC_KR")},
	{"UHC", "win949 windows949", corrected(korean.EUCKR, "UHC")},
	{"GBK", "win936 windows936", corrected(simplifiedchinese.GBK)},
	{"EUC_CN", "", corrected(simplifiedchinese.GBK, "EUC_CN")},
	{"GB18030", "", corrected(simplifiedchinese.GB18030, "GB18030")},
	{"BIG5", "win950 windows950", corrected(traditionalchinese.Big5, "BIG5")},
}

// Named finds an encoding as PostgreSQL does, ignoring case and punctuation, or returns nil.
func Named(name string) *Charset {
	name = simplify(name)
	for _, c := range charsets {
		if name != "" && (simplify(c.Name) == name || strings.Contains(" "+c.aliases+" ", " "+name+" ")) {
			return c
		}
	}
	return nil
}

func simplify(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

// Converts reports whether the encoding differs from the server's.
func (c *Charset) Converts() bool { return c.table != nil }

// Decode converts a client's text to valid UTF-8.
func (c *Charset) Decode(text string) (string, error) {
	if c.table != nil {
		var err error
		if text, _, err = transform.String(c.decoder(), text); err != nil {
			return "", err
		}
	}
	return text, types.CheckUTF8(text)
}

// Reader converts a client's stream. A UTF-8 stream passes through unchecked.
func (c *Charset) Reader(source io.Reader) io.Reader {
	if c.table == nil {
		return source
	}
	return transform.NewReader(source, c.decoder())
}

// Encode converts out[from:] in place for a client.
func (c *Charset) Encode(out []byte, from int) ([]byte, error) {
	if c.table == nil {
		return out, nil
	}
	converted, done := c.table.appendEncoded(make([]byte, 0, len(out)-from), out[from:])
	if from+done < len(out) {
		_, size := utf8.DecodeRune(out[from+done:])
		return out, sqlerr.New(sqlerr.UntranslatableCharacter,
			`character with byte sequence %s in encoding "UTF8" has no equivalent in encoding "%s"`,
			fmt.Sprintf("% #x", out[from+done:][:size]), c.Name)
	}
	return append(out[:from], converted...), nil
}

// EncodeLossy converts a message, with a stand-in for what the encoding lacks.
func (c *Charset) EncodeLossy(text string) string {
	text = strings.ToValidUTF8(text, "?")
	if c.table == nil {
		return text
	}
	var out []byte
	for _, r := range text {
		from := len(out)
		var err error
		if out, err = c.Encode(utf8.AppendRune(out, r), from); err != nil {
			out = append(out[:from], '?')
		}
	}
	return string(out)
}

// clientDecoder gives a decoder's failure its SQLSTATE.
type clientDecoder struct {
	transform.Transformer
	of *Charset
}

func (c *Charset) decoder() transform.Transformer { return clientDecoder{c.table.newDecoder(), c} }

func (d clientDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = d.Transformer.Transform(dst, src, atEOF)
	if err == ErrUndecodable {
		if _, isSingleByte := d.of.table.base.(*charmap.Charmap); isSingleByte {
			return written, read, sqlerr.New(sqlerr.UntranslatableCharacter, `a character in encoding "%s" has no equivalent in encoding "UTF8"`, d.of.Name)
		}
		return written, read, sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "%s"`, d.of.Name)
	}
	return written, read, err
}
