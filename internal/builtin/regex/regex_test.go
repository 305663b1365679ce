package regex

import (
	"testing"

	"xpg/internal/sqlerr"
)

func FuzzCompile(f *testing.F) {
	for _, pattern := range []string{`^a(b|c)*?$`, `(?i)[^\d[:upper:]-]{1,3}`, `\m(\w)\1\M`, `(?x) a # b`, `\u00e9\y`, `(a){1,1}?b`, `[`} {
		f.Add(pattern, "ab aa é")
	}
	f.Fuzz(func(t *testing.T, pattern, text string) {
		r, err := Compile(pattern, "")
		if err != nil {
			if sqlerr.From(err).Code == sqlerr.InternalError {
				t.Fatal(err)
			}
			return
		}
		for from := range text {
			match, err := r.Find(text, from)
			if err == nil && match != nil && (len(match) != 2*r.Groups()+2 || match[0] < from || match[1] < match[0] || match[1] > len(text)) {
				t.Fatalf("%q in %q from %d gives %v", pattern, text, from, match)
			}
		}
	})
}
