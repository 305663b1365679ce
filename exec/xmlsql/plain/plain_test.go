package plain

import (
	"testing"

	"xpg/exec/xmlsql/spelling"
	"xpg/internal/types"
)

func FuzzReadersAgreeWithTheTypes(f *testing.F) {
	for _, text := range []string{
		"", "0", "-0", "-0.00", "007", "0.50", "-12.5", "1.", ".5", "1.2.3", "+1", " 1", "32768", "-32768", "2147483648", "999999999999999999",
		"9223372036854775808", "2024-02-29", "2023-02-29", "0000-01-01", "0001-01-01", "2024-13-01", "2024-1x-01", "-",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, typ := range []*types.Type{types.Int2, types.Int4, types.Int8, types.Numeric, types.Date} {
			got, ok := ReaderOf(typ, types.NoTypmod)(text)
			if !ok {
				continue
			}
			want, err := typ.Parse(text, types.NoTypmod, &types.Env{})
			inferred, _ := spelling.NewReader(typ, types.NoTypmod, spelling.Rules{})
			if read, fits := inferred.Read(text, &types.Env{}); err != nil || !got.Same(want) || !fits || !read.Same(want) {
				t.Errorf("%q as %s: got %v, and from the type %v (error %v)", text, typ, got, want, err)
			}
		}
	})
}
