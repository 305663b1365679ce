package load

import (
	"bufio"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

func TestFormats(t *testing.T) {
	fields := []pgconn.FieldDescription{{Name: "n", DataTypeOID: pgtype.Float8OID}, {Name: "=t", DataTypeOID: pgtype.TextOID}}
	rows := [][][]byte{{[]byte("-1"), []byte("=1+2")}, {nil, {}}, {[]byte("NaN"), []byte("a\"\n\x1b\u009b")}}
	for output, want := range map[Output]string{
		{Format: "table"}:          "   n | =t\n-----+----------------\n  -1 | =1+2\n     | \n NaN | a\"\\n\\x1B\\u009B\n(3 rows)\n",
		{Format: "csv"}:            "n,'=t\n-1,'=1+2\n,\"\"\nNaN,\"a\"\"\n\\x1B\\u009B\"\n",
		{Format: "csv", Raw: true}: "n,=t\n-1,=1+2\n,\"\"\nNaN,\"a\"\"\n\x1b\u009b\"\n",
		{Format: "json"}:           "[\n" + `{"n":-1,"=t":"=1+2"},` + "\n" + `{"n":null,"=t":""},` + "\n" + `{"n":"NaN","=t":"a\"\n\u001b\u009b"}` + "\n]\n",
	} {
		var got strings.Builder
		out := bufio.NewWriter(&got)
		p := output.newPrinter(out, fields)
		for _, row := range rows {
			p.row(row)
		}
		p.end()
		if err := out.Flush(); err != nil || got.String() != want {
			t.Errorf("%s: got %q, want %q", output.Format, got.String(), want)
		}
	}
}
