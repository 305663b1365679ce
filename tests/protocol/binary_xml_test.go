package protocol

import (
	"testing"

	"xpg/tests/harness"
)

func TestBinaryXMLIsReadInItsDeclaredEncoding(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Connect(t)
	const xmlType, binary = 142, 1
	send := func(sql, document string, resultFormat int16) string {
		result := c.PgConn().ExecParams(t.Context(), sql, [][]byte{[]byte(document)}, []uint32{xmlType}, []int16{binary}, []int16{resultFormat}).Read()
		if result.Err != nil {
			return harness.Code(result.Err)
		}
		return string(result.Rows[0][0])
	}
	declaring := func(encoding string) string { return `<?xml version="1.0" encoding="` + encoding + `"?>` }
	for _, client := range []string{"UTF8", "LATIN1"} {
		c.Run("SET client_encoding = " + client)
		for document, want := range map[string]string{
			"<a>é</a>":                                    "233",
			declaring("utf-8") + "<a>é</a>":               "233",
			declaring("ISO-8859-1") + "<a>\xe9</a>":       "233",
			declaring("windows-1251") + "<a>\xe9</a>":     "1081",
			declaring("Shift_JIS") + "<a>\x82\xa0</a>":    "12354",
			declaring("UTF-8") + "<a>\xe9</a>":            "22021",
			declaring("no-such-encoding") + "<a>\xe9</a>": "22023",
		} {
			if got := send("SELECT ascii((xpath('/a/text()', $1))[1]::text)", document, 0); got != want {
				t.Errorf("%q from a client in %s: got %s, want %s", document, client, got, want)
			}
		}
	}
	if got, want := send("SELECT $1", "<a>é</a>", binary), declaring("LATIN1")+"<a>\xe9</a>"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
