package charset

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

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
