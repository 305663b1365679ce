package regex

import (
	"errors"
	"strings"
	"testing"

	"xpg/internal/collation"
	"xpg/internal/sqlerr"
)

func FuzzCompile(f *testing.F) {
	for _, pattern := range []string{`^a(b|c)*?$`, `(?i)[^\d[:upper:]-]{1,3}`, `\m(\w)\1\M`, `(?x) a # b`, `\u00e9\y`, `(a){1,1}?b`, `[`} {
		f.Add(pattern, "ab aa é")
	}
	f.Fuzz(func(t *testing.T, pattern, text string) {
		r, err := Compile(pattern, "", collation.UnicodeLetters)
		if err != nil {
			if sqlerr.From(err).Code == sqlerr.InternalError {
				t.Fatal(err)
			}
			return
		}
		polls := 0
		r.Interrupted = func() error {
			polls++
			if polls > 1000 {
				return errors.New("too long")
			}
			return nil
		}
		for from := range text {
			match, err := r.Find(text, from)
			if err == nil && match != nil && (len(match) != 2*r.Groups()+2 || match[0] < from || match[1] < match[0] || match[1] > len(text)) {
				t.Fatalf("%q in %q from %d gives %v", pattern, text, from, match)
			}
		}
	})
}

func TestInterruptionEndsTheSearch(t *testing.T) {
	for pattern, text := range map[string]string{
		`^(a*)(a*)(a*)\1\2\3$`: strings.Repeat("a", 999),
		`a*(?=a*b)`:            strings.Repeat("a", 1e5),
		`(a|a*b)*`:             strings.Repeat("a", 1e5),
		`(a|b)*(ab){50}`:       strings.Repeat("a", 1e6),
	} {
		r, err := Compile(pattern, "", collation.UnicodeLetters)
		if err != nil {
			t.Fatal(err)
		}
		stop, polls := errors.New("stop"), 0
		r.Interrupted = func() error {
			polls++
			if polls < 100 {
				return nil
			}
			return stop
		}
		if match, err := r.Find(text, 0); match != nil || !errors.Is(err, stop) || polls > 101 {
			t.Errorf("%s gives %v, %v after %d polls", pattern, match, err, polls)
		}
	}
}

func TestHugeExpressionsAreRefused(t *testing.T) {
	for name, pattern := range map[string]string{
		"long":       strings.Repeat("a", maxParts+1),
		"deep":       strings.Repeat("(?:", 50_000) + strings.Repeat(")", 50_000),
		"groups":     strings.Repeat("(a?)", 5000),
		"repeated":   `(((a{255}){255}){255}){255}`,
		"lookahead":  `(?=((a{255}){255}){255})`,
		"references": `(a{255})(\1{255})\2{255}`,
	} {
		r, err := Compile(pattern, "", collation.UnicodeLetters)
		if err == nil {
			_, err = r.Find("a", 0)
		}
		if err == nil || !strings.Contains(err.Error(), tooComplex) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestWordBoundariesTakeLinearTime(t *testing.T) {
	text := strings.Repeat("é", 2000) + " é"
	for pattern, start := range map[string]int{`\Y\w*é\y é$`: 2, `\y\w\y`: 4001, `\y\w*é\Y$`: -1, `\m\w*\m\M`: -1} {
		r, err := Compile(pattern, "", collation.UnicodeLetters)
		if err != nil {
			t.Fatal(err)
		}
		polls := 0
		r.Interrupted = func() error {
			polls++
			return nil
		}
		match, err := r.Find(text, 0)
		if err != nil || (match == nil) != (start < 0) || match != nil && match[0] != start || polls > 100 {
			t.Errorf("%s gives %v, %v after %d polls", pattern, match, err, polls)
		}
	}
}
