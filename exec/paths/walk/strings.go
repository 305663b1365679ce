package walk

import (
	"math"
	"strings"
	"unicode/utf8"

	"xpg/internal/memory"
	"xpg/internal/xmltext"
)

// round takes a half upwards, and keeps the sign of a zero.
func round(x float64) float64 {
	rounded := math.Floor(x)
	if x-rounded >= 0.5 {
		rounded++
	}
	return math.Copysign(rounded, x)
}

// substring keeps the characters at positions from first up to, but not including, end.
func substring(text string, first, end float64) string {
	if isEmpty := !(first < end); isEmpty {
		return ""
	}
	start, position := len(text), 0.0
	for i := range text {
		position++
		if position >= end {
			return text[min(start, i):i]
		} else if position >= first {
			start = min(start, i)
		}
	}
	return text[start:]
}

func substringBefore(text, mark string) string {
	if before, _, found := strings.Cut(text, mark); found {
		return before
	}
	return ""
}

func substringAfter(text, mark string) string {
	_, after, _ := strings.Cut(text, mark)
	return after
}

func isSpace(r rune) bool { return r < utf8.RuneSelf && xmltext.IsSpace(byte(r)) }

func normalizeSpace(text string) string {
	text = strings.TrimFunc(text, isSpace)
	if !strings.Contains(text, "  ") && !strings.ContainsAny(text, "\t\n\r") {
		return text
	}
	normal := make([]byte, 0, len(text))
	for i := range len(text) {
		if !xmltext.IsSpace(text[i]) {
			normal = append(normal, text[i])
		} else if normal[len(normal)-1] != ' ' {
			normal = append(normal, ' ')
		}
	}
	return string(normal)
}

// translation is the table of translate(), which is kept while its arguments stay the same.
type translation struct {
	w        *Walker
	held     memory.Hold
	from, to string
	// A character maps to -1 if it is dropped.
	ascii [utf8.RuneSelf]rune
	other map[rune]rune
}

func (t *translation) apply(text, from, to string) string {
	if t.other == nil || from != t.from || to != t.to {
		if !t.w.mayBuild(&t.held, 2*(len(from)+len(to))) {
			return ""
		}
		t.build(from, to)
	}
	// A long text goes in pieces, since it takes a while and may grow fourfold.
	const pieceBytes = 64 << 10
	var pieces []string
	for size := 0; len(text) > pieceBytes; {
		end := pieceBytes
		for end > pieceBytes-utf8.UTFMax && !utf8.RuneStart(text[end]) {
			end--
		}
		piece := t.applyTo(t.w.spend(text[:end]))
		pieces, size, text = append(pieces, piece), size+len(piece), text[end:]
		if !t.w.mayBuild(&t.held, size) || !t.w.tick() {
			return ""
		}
	}
	if pieces == nil {
		return t.applyTo(text)
	}
	return strings.Join(append(pieces, t.applyTo(text)), "")
}

func (t *translation) applyTo(text string) string {
	return strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf {
			return t.ascii[r]
		} else if mapped, ok := t.other[r]; ok {
			return mapped
		}
		return r
	}, text)
}

func (t *translation) build(from, to string) {
	t.from, t.to, t.other = from, to, map[rune]rune{}
	for c := range t.ascii {
		t.ascii[c] = rune(c)
	}
	// Backwards, because the first mention of a character counts.
	sources, targets := []rune(from), []rune(to)
	for i := len(sources) - 1; i >= 0; i-- {
		target := rune(-1)
		if i < len(targets) {
			target = targets[i]
		}
		if sources[i] < utf8.RuneSelf {
			t.ascii[sources[i]] = target
		} else {
			t.other[sources[i]] = target
		}
	}
}

// isLanguage reports whether an xml:lang value is a language or a variety of it.
func isLanguage(value, language string) bool {
	return len(value) >= len(language) && strings.EqualFold(value[:len(language)], language) &&
		(len(value) == len(language) || value[len(language)] == '-')
}
