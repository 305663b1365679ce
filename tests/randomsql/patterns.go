package randomsql

import (
	"fmt"
	"strings"
)

// patternWriter numbers the groups of a regular expression, so that its references are valid.
type patternWriter struct {
	*Generator
	opened int
	closed []int

	inLookaround, hasReference bool
}

// PatternQuery matches a random regular expression against several short texts, and
// shows where each match and each of its groups lies.
func (g *Generator) PatternQuery() string {
	w := patternWriter{Generator: g}
	pattern, flags := w.choice(3), pick(g, "", "", "", "i", "n", "w")
	if w.hasReference {
		// With a reference, PostgreSQL can miss an empty match at the end of the text.
		pattern = pick(g, "(?:"+pattern+").", ".(?:"+pattern+")")
	}
	texts := make([]string, 8)
	for i := range texts {
		for range g.random.IntN(9) {
			texts[i] += pick(g, "a", "a", "a", "a", "b", "b", "b", "c", "A", " ", "é", "\n")
		}
	}
	return fmt.Sprintf(`SELECT t, t ~ '%[1]s', regexp_replace(t, '%[1]s', '<\&>', 'g%[2]s'),
		ARRAY(SELECT regexp_matches(t, '%[1]s', 'g%[2]s')::text) FROM unnest(ARRAY['%[3]s']) t`, pattern, flags, strings.Join(texts, "', '"))
}

func (w *patternWriter) choice(depth int) string {
	pattern := w.branch(depth)
	for w.random.IntN(5) == 0 {
		pattern += "|" + w.branch(depth)
	}
	return pattern
}

func (w *patternWriter) branch(depth int) (pattern string) {
	for range 1 + w.random.IntN(3) {
		if w.random.IntN(10) == 0 {
			pattern += w.constraint(depth)
		} else if pattern += w.atom(depth); w.random.IntN(2) == 0 {
			pattern += pick(w.Generator, "*", "*", "+", "+", "?", "{2}", "{1}", "{0}", "{1,1}", "{0,2}", "{1,2}", "{2,}") + pick(w.Generator, "", "", "", "?")
		}
	}
	return pattern
}

func (w *patternWriter) constraint(depth int) string {
	if depth == 0 || w.random.IntN(2) == 0 {
		return pick(w.Generator, "^", "$", `\A`, `\Z`, `\y`, `\Y`, `\m`, `\M`)
	}
	inner := patternWriter{Generator: w.Generator, inLookaround: true}
	return pick(w.Generator, "(?=", "(?!", "(?<=", "(?<!") + inner.choice(depth-1) + ")"
}

func (w *patternWriter) atom(depth int) string {
	switch kind := w.random.IntN(10); {
	case kind == 0 && len(w.closed) > 0:
		w.hasReference = true
		return fmt.Sprintf(`\%d`, w.closed[w.random.IntN(len(w.closed))])
	case depth == 0 || kind < 6:
		return pick(w.Generator, "a", "a", "a", "b", "b", "c", "é", ".", ".", "[ab]", "[^a]", `\w`, `\W`, `\s`, "[[:upper:]]")
	case kind == 6 || w.inLookaround:
		return "(?:" + w.choice(depth-1) + ")"
	}
	w.opened++
	number := w.opened
	inner := w.choice(depth - 1)
	w.closed = append(w.closed, number)
	return "(" + inner + ")"
}
