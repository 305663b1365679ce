package jsonpath

import (
	"testing"
	"unicode/utf8"
)

// FuzzParse checks that what is printed means the same, since values are kept as that text.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`$.a[*] ? (@.b > 1 && !(@.c starts with "x")).d.size()`, `strict $.**{1 to last}."a b"[1, 2 to last - 1] + -1 * (2 - $x)`,
		`(1).abs()`, `$ ? ((@ + 1).floor() == 2 || (@ like_regex "^a" flag "i") is unknown)`, `(exists($.\u00e9)).type()`, `- -$`, `"\ud83d\ude00"`, `$.`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		path, err := Parse(text)
		if err != nil || !utf8.ValidString(text) || len(text) > 1000 {
			return
		}
		if again, err := Parse(path.String()); err != nil || again.String() != path.String() {
			t.Fatalf("%q was printed as %q, which reads as %v, %v", text, path, again, err)
		}
	})
}
