package load

import (
	"archive/zip"
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"xpg/cmd/xpg/load/document"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func folderOf(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, content := range files {
		file := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// rowsOf returns the COPY data for an argument, or the error's text.
func rowsOf(arg string, options Options) string {
	options.Messages = io.Discard
	l := newLoader(nil, &options)
	finder := l.newFinder()
	defer finder.Close()
	found, err := finder.Find(context.Background(), arg)
	if err != nil {
		return err.Error()
	}
	for _, file := range found.Files {
		if !file.IsStream {
			if _, err := l.reader.Check(file, document.Series); err != nil {
				return file.Name + ": " + err.Error()
			}
		}
	}
	var out strings.Builder
	if err := l.writeRows(&batch{files: found.Files}, document.Series, &RowWriter{out: &out, nextID: 1}, io.Discard); err != nil {
		return err.Error()
	}
	return out.String()
}

func documentOf(t *testing.T, content string, options Options) string {
	rows := rowsOf(folderOf(t, map[string]string{"a.xml": content}), options)
	return strings.TrimSuffix(strings.TrimPrefix(rows, "1\ta.xml\t"), "\n")
}

func TestTableNames(t *testing.T) {
	for base, want := range map[string]string{
		"gl.xml": "gl", "My-Data.v2.xml.gz": "my_data_v2", "Größe (1).XML": "größe_1", "feed": "feed", "--.xml": "documents",
		strings.Repeat("é", 40) + ".xml": strings.Repeat("é", 31),
	} {
		if got := tableName(base, false); got != want {
			t.Errorf("%s: got %s, want %s", base, got, want)
		}
	}
	for text, want := range map[string]string{"Books": `"books"`, `s."A.b"`: `"s"."A.b"`, `x"; drop`: `"x""; drop"`} {
		if got := must(ParseTable(text)).Sanitize(); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestFolder(t *testing.T) {
	folder := folderOf(t, map[string]string{"b.XML": "<b>\\\t\r\n</b>", "a.xml": "<a/>", "sub/c.xml": "<c/>", "._a.xml": "x", "notes.txt": "x"})
	if got, want := rowsOf(folder, Options{}), "1\ta.xml\t<a/>\n2\tb.XML\t<b>\\\\\\t\\r\\n</b>\n3\tsub/c.xml\t<c/>\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCompression(t *testing.T) {
	text := "<a>" + strings.Repeat("some text", 1000) + "</a>"
	for format, compressor := range map[string]func(io.Writer) io.WriteCloser{
		"gzip": func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) },
		"xz":   func(w io.Writer) io.WriteCloser { return must(xz.NewWriter(w)) },
		"zstd": func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w)) },
		"zip": func(w io.Writer) io.WriteCloser {
			archive := zip.NewWriter(w)
			return struct {
				io.Writer
				io.Closer
			}{must(archive.Create("a.xml")), archive}
		},
	} {
		var packed bytes.Buffer
		w := compressor(&packed)
		must(io.WriteString(w, text))
		must(0, w.Close())
		if got := documentOf(t, packed.String(), Options{}); got != text {
			t.Errorf("%s: got %.80s", format, got)
		}
		if got := documentOf(t, packed.String()[:packed.Len()-5], Options{}); !strings.HasPrefix(got, "a.xml: ") || !strings.Contains(got, format) {
			t.Errorf("%s cut short: got %.80s", format, got)
		}
		if got := rowsOf("-", Options{Stdin: &packed}); !strings.HasSuffix(got, "\t"+text+"\n") {
			t.Errorf("%s on standard input: got %.80s", format, got)
		}
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		name, text string
		encoding   encoding.Encoding
	}{
		{"UTF-8", "я😀", unicode.UTF8},
		{"utf-16", "я😀", unicode.UTF8BOM},
		{"UTF-16", "я😀\uFFFD", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16", "я😀", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16BE", "я", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"utf-16", "я", unicode.UTF8},
		{"UTF-32", "я😀\uFFFD", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		{"UTF-32", "я😀", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
		{"UTF-32BE", "я", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"windows-1251", "я", charmap.Windows1251},
		{"ISO-8859-1", "é", charmap.ISO8859_1},
		{"GB2312", "中文", simplifiedchinese.GBK},
		{"Shift_JIS", "表", japanese.ShiftJIS},
		{"EUC-KR", "한", korean.EUCKR},
	} {
		declared := func(name string) string { return `<?xml version="1.0" encoding="` + name + `"?><a>` + c.text + "</a>" }
		if got := documentOf(t, must(c.encoding.NewEncoder().String(declared(c.name))), Options{}); got != declared("UTF-8") {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
	if got := documentOf(t, "\uFEFF<a/>", Options{}); got != "\uFEFF<a/>" {
		t.Errorf("UTF-8 with a byte-order mark: got %q", got)
	}
	if got := documentOf(t, "<a>\xe9</a>", Options{Encoding: "latin1"}); got != "<a>é</a>" {
		t.Errorf("--encoding: got %q", got)
	}
}

func TestBadFiles(t *testing.T) {
	for content, want := range map[string]string{
		"":              "a.xml: line 1, column 1: there is no root element",
		"<a>\n R&D</a>": "a.xml: line 2, column 3: ",
		"<a>\xe9</a>":   "--encoding",
		"<a>&e;</a>":    `entity "e" is not declared; put its DTD`,

		"<?xml version='1.0' encoding='EBCDIC-X'?><a/>":            `encoding "EBCDIC-X" is not known`,
		"<?xml version='1.0' encoding='Shift_JIS'?>\n<a>\x81 </a>": "line 2, column 4: the bytes here are not valid Shift_JIS",
		"\xff\xfe<\x00a\x00>\x00\x00\xd8x\x00":                     "line 1, column 4: the bytes here are not valid UTF-16",
	} {
		if got := documentOf(t, content, Options{}); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestExternalDTD(t *testing.T) {
	const doctype = `<!DOCTYPE a SYSTEM "a.dtd">`
	folder := folderOf(t, map[string]string{
		"a.dtd": `<!ENTITY e "&#233;">`, "uses.xml": doctype + "<a>x&e;y</a>", "plain.xml": doctype + "<a/>", "bare.xml": "<a>&e;</a>",
		"sub/climbs.xml": `<!DOCTYPE a SYSTEM "../a.dtd"><a>&e;</a>`,
	})
	for _, c := range []struct{ file, dtd, want string }{
		{"uses.xml", "", `<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "é">]><a>x&e;y</a>`},
		{"plain.xml", "", "\t" + doctype + "<a/>"},
		{"bare.xml", filepath.Join(folder, "a.dtd"), `<!DOCTYPE a [<!ENTITY e "é">]><a>&e;</a>`},
		{"sub/climbs.xml", "", `entity "e" is not declared`},
	} {
		if got := rowsOf(filepath.Join(folder, c.file), Options{DTD: c.dtd}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.file, got, c.want)
		}
	}
}

func TestSplit(t *testing.T) {
	content := `<!DOCTYPE r [<!ENTITY e "<b>it's</b>&#38;amp;"><!ENTITY q "'">]><r xmlns="u" xmlns:p="v"><g xmlns:p="w">` +
		`<i  k='1'><i/><![CDATA[<]]></i></g><p:i xmlns="" k='&q;'>&e;</p:i></r>`
	want := `<i  k='1' xmlns="u" xmlns:p="w"><i/><![CDATA[<]]></i>` + "\n2\ta.xml\t" + `<p:i xmlns="" k="'" xmlns:p="v"><b>it's</b>&amp;</p:i>`
	if got := documentOf(t, content, Options{Split: []string{"i"}}); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
