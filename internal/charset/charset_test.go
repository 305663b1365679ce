package charset

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/transform"

	"xpg/internal/sqlerr"
)

func TestTextSurvivesAClientsEncoding(t *testing.T) {
	for _, test := range []struct{ name, text, encoded string }{
		{"latin-1", "café", "caf\xe9"}, {"WIN1252", "€5", "\x805"}, {"SJIS", "日本", "\x93\xfa\x96\x7b"}, {"utf8", "é", "é"},
	} {
		c := Named(test.name)
		if got, err := c.Encode([]byte("\xff"+test.text), 1); err != nil || string(got) != "\xff"+test.encoded {
			t.Errorf("%s encodes as %q (error %v)", test.name, got, err)
		}
		if got, err := c.Decode(test.encoded); err != nil || got != test.text {
			t.Errorf("%s decodes as %q (error %v)", test.name, got, err)
		}
		if got, err := io.ReadAll(c.Reader(iotest.OneByteReader(strings.NewReader(test.encoded)))); err != nil || string(got) != test.text {
			t.Errorf("%s streams as %q (error %v)", test.name, got, err)
		}
	}
}

func TestWhatCannotBeConvertedIsAnError(t *testing.T) {
	if _, err := Named("LATIN1").Encode([]byte("€"), 0); err == nil || sqlerr.From(err).Code != "22P05" {
		t.Errorf("a character that the encoding lacks: got %v", err)
	}
	if _, err := Named("UTF8").Decode("\xff"); err == nil || sqlerr.From(err).Code != "22021" {
		t.Errorf("a malformed byte: got %v", err)
	}
}

// The values are PostgreSQL's.
func TestCorrectedClientEncodings(t *testing.T) {
	for _, test := range []struct{ name, text, encoded string }{
		{"LATIN2", "\u0085ł", "\x85\xb3"}, {"KOI8U", "╝", "\xae"}, {"SJIS", "Ⅰ", "\xfa\x4a"}, {"EUC_JP", "ⅰ", "\x8f\xf3\xf3"},
		{"GB18030", "\uE000\uFFFD中😀", "\xaa\xa1\x84\x31\xa4\x37\xd6\xd0\x94\x39\xfc\x36"}, {"UHC", "㉾", "\xa2\xe8"}, {"BIG5", "•", "\xa1\x45"},
		{"EUC_CN", "―", "\xa1\xaa"}, {"EUC_KR", "㉾", "\xa2\xe8"},
	} {
		c := Named(test.name)
		if got, err := c.Encode([]byte(test.text), 0); err != nil || string(got) != test.encoded {
			t.Errorf("%s encodes as %q (error %v)", test.name, got, err)
		}
		if got, err := io.ReadAll(c.Reader(iotest.OneByteReader(strings.NewReader(test.encoded)))); err != nil || string(got) != test.text {
			t.Errorf("%s streams as %q (error %v)", test.name, got, err)
		}
	}
}

// The values are libxml2's, but for the backslash and the circled digit of Shift_JIS.
func TestDocumentEncodings(t *testing.T) {
	for _, test := range []struct{ name, text, encoded string }{
		{"ISO-8859-15", "\u0080€", "\x80\xa4"}, {"iso8859-1", "\u0080", "\x80"}, {"latin2", "\u009F", "\x9f"}, {"ISO-8859-11", "\u0085ก", "\x85\xa1"},
		{"Shift_JIS", "〜−\\①", "\x81\x60\x81\x7c\\\x87\x40"}, {"Windows-31J", "～\uE000", "\x81\x60\xf0\x40"}, {"EUC-JP", "〜", "\xa1\xc1"},
		{"GB18030", "\uE4C6\uFFFDḿ", "\xa1\x40\x84\x31\xa4\x37\xa8\xbc"}, {"KOI8-U", "╬", "\xbe"},
	} {
		if got, _, err := transform.String(DocumentDecoder(test.name), test.encoded); err != nil || got != test.text {
			t.Errorf("%s decodes as %+q (error %v)", test.name, got, err)
		}
	}
	for name, encoded := range map[string]string{"GB18030": "\x81\x30\x81", "Shift_JIS": "\x81 abc", "windows-1252": "\x81", "ISO-8859-3": "\xa5"} {
		if _, _, err := transform.String(DocumentDecoder(name), encoded); err != ErrUndecodable {
			t.Errorf("%s: %q gives %v", name, encoded, err)
		}
	}
}
