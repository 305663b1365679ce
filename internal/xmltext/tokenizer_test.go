package xmltext

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

// read returns the input written again, and an outline of what it means.
func read(t testing.TB, text string, mode Mode, piece int) (written, outline string, err error) {
	tokenizer := NewTokenizer(Options{TextPiece: piece})
	tokenizer.Reset(strings.NewReader(text), mode)
	var out, meaning []byte
	previous := Kind(0)
	for {
		token, err := tokenizer.Next()
		if err != nil {
			return "", "", err
		}
		out = token.AppendTo(out)
		switch token.Kind {
		case EndOfInput:
			return string(out), string(meaning), nil
		case StartElement:
			meaning = fmt.Appendf(meaning, "(%s", expanded(token.Name))
			for _, attr := range token.Attrs {
				if !attr.IsDeclaration {
					meaning = fmt.Appendf(meaning, " %s=%q", expanded(attr.Name), attr.Value)
				}
				if attr.IsID {
					meaning = append(meaning, '#')
				}
			}
		case EndElement:
			meaning = append(meaning, ')')
		case Text:
			if len(token.Value) == 0 || !utf8.Valid(token.Value) || token.Continues != (previous == Text) {
				t.Fatalf("bad piece %+v of %q", token, text)
			}
			if !token.Continues {
				meaning = append(meaning, '|')
			}
			meaning = append(meaning, token.Value...)
		case Comment:
			meaning = fmt.Appendf(meaning, "!%s", token.Value)
		case ProcInst:
			meaning = fmt.Appendf(meaning, "?%s %s", token.Name.Local, token.Value)
		}
		previous = token.Kind
	}
}

func expanded(name *Name) string {
	if name.Space == "" {
		return name.Local
	}
	return "{" + name.Space + "}" + name.Local
}

var wellFormed = map[string]string{
	"":                                 "",
	" \n":                              "",
	" x<a/> ":                          "| x(a)",
	"\uFEFF<?xml version='1.0' ?><a/>": "(a)",
	"<a  x = '1\"'\n\ty=\"a\r\nb&#10;>\" ></a >":                       `(a x="1\"" y="a b\n>")`,
	"<a>&#65;&amp;&lt;>&apos;]]&gt;\r\n\r</a>":                         "(a|A&<>']]>\n\n)",
	"<a>x<![CDATA[<&\r\n]]]>y<![CDATA[]]></a>":                         "(a|x<&\n]y)",
	"<a><![CDATA[]]></a>":                                              "(a)",
	"<!--a\r\nb--><?p  q\r?><?r?><größe 単='😀'/>":                       "!a\nb?p q\n?r (größe 単=\"😀\")",
	"<a xmlns='u' xmlns:p='v' p:x='' y=''><b xmlns=''/><p:c/><d/></a>": `({u}a {v}x="" y=""(b)({v}c)({u}d))`,
	"<p:a xml:id='i'/>":                                                `(p:a {` + XMLNamespace + `}id="i"#)`,
	`<!DOCTYPE a [<!ENTITY e "x<b c='&f;'>&f;</b>z"><!ENTITY f "&#38;#60;"><!ENTITY n "">]><a>&n;&e;&e;&n;<c/>&n;</a>`: `(a|x(b c="<"|<)|zx(b c="<"|<)|z(c))`,
	`<!DOCTYPE a [<!ENTITY % p "<!ENTITY e '<b/>'>">%p;<!-- ] --><?p ]?>]><a>&e;</a>`:                                  "(a(b))",
	`<!DOCTYPE a [<!ATTLIST a i ID #IMPLIED k (x|y) "x" xmlns CDATA #FIXED "u">]><a i=" p  q "/>`:                      `({u}a i="p q"#)`,
	`<!DOCTYPE a PUBLIC "p" "s" [<!ELEMENT a ((b|c)+,d?)*><!ELEMENT b (#PCDATA|c)*><!NOTATION n PUBLIC "p">]><a/>`:     "(a)",
}

func TestMeaningAndSpelling(t *testing.T) {
	for text, want := range wellFormed {
		for _, piece := range []int{0, 1, 3} {
			written, outline, err := read(t, text, Content, piece)
			if err != nil || written != text || outline != want {
				t.Errorf("%q in pieces of %d: wrote %q, meant %q, want %q; error %v", text, piece, written, outline, want, err)
			}
		}
	}
}

func TestMalformed(t *testing.T) {
	for text, want := range map[string]string{
		"<a>\n é<b></a>":         "line 2, column 6: end tag </a> does not match",
		"<a>":                    "before the end tag of <a>",
		"<!DOCTYPEa><a/>":        "white space",
		"</a>":                   "has no start tag",
		"<a x=1/>":               "a quoted value",
		"<a x='1' x='2'/>":       "given twice",
		"<a x='1'y='2'/>":        "white space",
		"<a x='<'/>":             "not allowed in an attribute",
		"a & b":                  "ampersand",
		"&nbsp;":                 `entity "nbsp" is not declared`,
		"&#0;":                   "does not allow",
		"&#xD800;":               "does not allow",
		"&#99999999999999;":      "does not allow",
		"<a>]]></a>":             "]]>",
		"<1/>":                   "an element name",
		"<!-- -- -->":            `"--"`,
		"<![CDATA[x":             "inside a CDATA section",
		" <?xml version='1.0'?>": "very start",
		"<?xml encoding='a'?>":   "malformed XML declaration",
		"\x01":                   "U+0001",
		"<a>\xff</a>":            "not valid UTF-8",
		"<a b='\uFFFE'/>":        "U+FFFE",
		"<!DOCTYPE a><a/><b/>":   "second root",
		"<!DOCTYPE a><a/>x":      "after the root",
		"<a/><!DOCTYPE a>":       "only once",
		"<!DOCTYPE a [<!ELEMENT a (b|c,d)>]><a/>":                 "separator",
		"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>":              "refers to itself",
		"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>":          "<b> is not closed",
		"<!DOCTYPE a [<!ENTITY e '</a>'>]><a>&e;":                 "has no start tag",
		"<!DOCTYPE a [<!ENTITY e '<'>]><a b='&e;'/>":              "not allowed in an attribute",
		"<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]><a>&e;</a>": `entity "e" is external`,
	} {
		_, err := Check(text, Content)
		if err == nil || sqlerr.From(err).Code != sqlerr.InvalidXMLContent || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestDocumentMode(t *testing.T) {
	for text, want := range map[string]bool{"": false, "x": false, "<a/><b/>": false, "<a/>&#32;": false, " <!----><a/> ": true} {
		isDocument, err := Check(text, Content)
		if _, strict := Check(text, Document); err != nil || isDocument != want || (strict == nil) != want {
			t.Errorf("%q: document %v, errors %v and %v", text, isDocument, err, strict)
		}
	}
}

func TestLimits(t *testing.T) {
	laughs := "<!DOCTYPE a [<!ENTITY e0 'ha'>"
	for i := range 12 {
		laughs += fmt.Sprintf("<!ENTITY e%d '%s'>", i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	for text, want := range map[string]string{
		strings.Repeat("<a>", MaxDepth+1):          "depth",
		"<" + strings.Repeat("a", MaxNameLength+1): "name is longer",
		laughs + "]><a>&e12;</a>":                  "entity expansion",
		laughs + "]><a b='&e12;'/>":                "entity expansion",
	} {
		if _, err := Check(text, Content); err == nil || sqlerr.From(err).Code != sqlerr.ProgramLimitExceeded || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReaderErrorPassesThrough(t *testing.T) {
	broken := errors.New("broken")
	tokenizer := NewTokenizer(Options{})
	tokenizer.Reset(io.MultiReader(strings.NewReader("<a>"), iotest.ErrReader(broken)), Content)
	if err := tokenizer.Drain(); err != broken {
		t.Fatalf("got %v", err)
	}
}

// Each sample is slid across the end of the first buffer, so that every byte of it meets a refill.
func TestRefillAnywhere(t *testing.T) {
	for text, want := range wellFormed {
		if strings.HasPrefix(text, ByteOrderMark) {
			continue
		}
		for shift := range len(text) + 1 {
			padding := strings.Repeat("c", firstBufferSize-len("<!---->")-shift)
			padded := "<!--" + padding + "-->" + text
			written, outline, err := read(t, padded, Content, 0)
			if err != nil || written != padded || outline != "!"+padding+want {
				t.Fatalf("%q shifted by %d: error %v", text, shift, err)
			}
		}
	}
}

func TestRandomRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var content func(depth int) string
	content = func(depth int) (text string) {
		for range random.IntN(8) {
			if depth < 5 && random.IntN(3) == 0 {
				name := pick("a", "p:b", "é")
				text += "<" + name + pick("", " ", " x='1'", "\ny = \"&t;\t'é\" z=''", " xmlns:p='u'") + pick("/>", ">"+content(depth+1)+"</"+name+pick(">", "\n>"))
			} else {
				text += pick("words and words", " ", "\r\n", "\r", "x>", "]", "😀", "&amp;", "&#x41;", "&t;", "&m;", "&n;", "<![CDATA[]]>", "<![CDATA[<\r\n]é]]>", "<!--\r-->", "<?p q?>")
			}
		}
		return text
	}
	for range 500 {
		text := `<!DOCTYPE r [<!ENTITY t "te&#13;xt"><!ENTITY n ""><!ENTITY m "&t;<i>&t;<![CDATA[cd]]></i>&n;">]><r>` + content(0) + "</r>\n"
		if err := checkRoundTrip(t, text, 1+random.IntN(9)); err != nil {
			t.Fatalf("%q: %v", text, err)
		}
	}
}

func checkRoundTrip(t *testing.T, text string, piece int) error {
	written, outline, err := read(t, text, Content, 0)
	inPieces, piecesOutline, piecesErr := read(t, text, Content, piece)
	if (err == nil) != (piecesErr == nil) || err == nil && (written != text || inPieces != text || outline != piecesOutline) {
		t.Fatalf("%q came back as %q and %q; errors %v and %v", text, written, inPieces, err, piecesErr)
	}
	return err
}

func FuzzTokenizer(f *testing.F) {
	for text := range wellFormed {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if err := checkRoundTrip(t, text, 2); err != nil && sqlerr.From(err).Code == sqlerr.InternalError {
			t.Fatal(err)
		}
	})
}

func TestInlineExternalDTD(t *testing.T) {
	files := map[string]string{
		"a.dtd":     `<?xml encoding="UTF-8"?><!ENTITY % kids "b|c"><!ELEMENT a (%kids;)*><!ENTITY % on "INCLUDE"><![%on;[<!ENTITY % l SYSTEM "latin.ent">%l;]]><![IGNORE[<![x[]]><!ENTITY no "">]]>`,
		"latin.ent": `<!ENTITY e "&#233;&amp;">`,
	}
	external := ExternalDTD{Read: func(id, _ string) *DTDFile { return &DTDFile{Text: []byte(files[id]), Location: id} }}
	doctype, err := external.Inline([]byte(`<!DOCTYPE a SYSTEM "a.dtd">`))
	if want := `<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "é&#38;amp;">]>`; err != nil || string(doctype) != want {
		t.Fatalf("got %s, %v", doctype, err)
	}
}

// BenchmarkTokenizer reads the file that XPG_BENCH_XML names, or a made-up document.
func BenchmarkTokenizer(b *testing.B) {
	text := []byte("<r>" + strings.Repeat("<item id=\"i1\"><name>some words of text</name>\n<empty/></item>\n", 20000) + "</r>")
	if path := os.Getenv("XPG_BENCH_XML"); path != "" {
		var err error
		if text, err = os.ReadFile(path); err != nil {
			b.Fatal(err)
		}
	}
	tokenizer := NewTokenizer(Options{})
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		tokenizer.Reset(bytes.NewReader(text), Document)
		if err := tokenizer.Drain(); err != nil {
			b.Fatal(err)
		}
	}
}
