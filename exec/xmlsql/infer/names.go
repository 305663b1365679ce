package infer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

const (
	maxIdentifier = 63
	// longName is the length past which a column's name is cut down to what tells it from the others.
	longName = 40
)

func localPart(name record.Name) string {
	return name.Local[strings.IndexByte(name.Local, ':')+1:]
}

// SQLName puts a name in lower case, with "_" for all but letters and digits.
func SQLName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) {
			return unicode.ToLower(r)
		}
		return '_'
	}, name)
}

// Names is a set of SQL names that are in use.
type Names map[string]bool

// NamesOf makes a set.
func NamesOf(list []string) Names {
	names := Names{}
	for _, name := range list {
		names[name] = true
	}
	return names
}

// Take adds and returns wanted, with a number after it if it is in use or too long.
func (n Names) Take(wanted string) string {
	name := wanted
	for number := 2; n[name] || len(name) > maxIdentifier || name == ""; number++ {
		suffix := fmt.Sprintf("_%d", number)
		name = strings.ToValidUTF8(wanted[:min(len(wanted), maxIdentifier-len(suffix))], "") + suffix
	}
	n[name] = true
	return name
}

// takeEnd is Take for a name in parts. If they are too long, the longest loses its middle.
func (n Names) takeEnd(parts ...string) string {
	name := fitted(parts, maxIdentifier)
	for number := 2; n[name] || name == ""; number++ {
		suffix := fmt.Sprintf("_%d", number)
		name = fitted(parts, maxIdentifier-len(suffix)) + suffix
	}
	n[name] = true
	return name
}

func fitted(parts []string, room int) string {
	const mostParts = 6
	if name := strings.Join(parts, "_"); len(name) <= room {
		return name
	}
	parts = parts[max(0, len(parts)-mostParts):]
	for most := room; ; most-- {
		cut := slices.Clone(parts)
		for i, part := range cut {
			if start := most / 3; len(part) > most {
				cut[i] = strings.ToValidUTF8(part[:start], "") + "_" + strings.ToValidUTF8(part[len(part)-(most-start-1):], "")
			}
		}
		if name := strings.Join(cut, "_"); len(name) <= room {
			return name
		}
	}
}

// shortest returns the last words of a column's name, after those others that tell it from its rivals, which end in the same word.
func shortest(words []string, rivals [][]string) []string {
	// A short last word, such as id or name, says little by itself.
	const tellingLength = 8
	isKept := make([]bool, len(words))
	isKept[len(words)-1] = true
	if len(words) > 1 && len(words[len(words)-1]) < tellingLength {
		isKept[len(words)-2] = true
	}
	kept := func() (chosen []string) {
		for i, word := range words {
			if isKept[i] {
				chosen = append(chosen, word)
			}
		}
		return chosen
	}
	stillAlike := func() [][]string {
		chosen := kept()
		return slices.DeleteFunc(slices.Clone(rivals), func(rival []string) bool { return !hasInOrder(rival, chosen) || slices.Equal(rival, words) })
	}
	for rivals = stillAlike(); len(rivals) > 0; rivals = stillAlike() {
		best, fewest := -1, len(rivals)
		for i := range slices.Backward(words) {
			if isKept[i] {
				continue
			}
			isKept[i] = true
			if left := len(stillAlike()); left < fewest {
				best, fewest = i, left
			}
			isKept[i] = false
		}
		if best < 0 {
			break
		}
		isKept[best] = true
	}
	return kept()
}

// lastSteps returns those of a path's words among which the telling ones are looked for.
func lastSteps(words []string) []string {
	const most = 16
	return words[max(0, len(words)-most):]
}

func hasInOrder(words, wanted []string) bool {
	for _, word := range words {
		if len(wanted) > 0 && word == wanted[0] {
			wanted = wanted[1:]
		}
	}
	return len(wanted) == 0
}

// isForeign reports whether a name is in another namespace than its parent, or is an attribute that has one.
func isForeign(name, parent record.Name) bool {
	if name.Kind == record.Attribute {
		return name.Space != "" || strings.Contains(name.Local, ":")
	}
	return name.Space != parent.Space || strings.Contains(name.Local, ":")
}

// prefixed returns a foreign name with the prefix that the documents give it.
func (d *designer) prefixed(name record.Name) string {
	prefix := d.Survey.spaces.prefixes[name.Space]
	if name.Space == xmltext.XMLNamespace {
		prefix = "xml"
	}
	return SQLName(strings.TrimPrefix(prefix+":"+name.Local, ":"))
}

// nameViews names the new views, and gives all the former names to the views that answer for them.
func (d *designer) nameViews() {
	table := SQLName(d.Table)
	isAlien := func(v *View) bool {
		return !slices.ContainsFunc(v.paths, func(p *Path) bool { return p.Parent.Parent == nil || !isForeign(d.canonical(p), d.canonical(p.Parent)) })
	}
	var unnamed []*View
	hasNative, hasAlien := map[string]bool{}, map[string]bool{}
	for _, v := range d.views {
		if word := SQLName(localPart(v.Element)); v.Name == "" {
			unnamed = append(unnamed, v)
			hasNative[word], hasAlien[word] = hasNative[word] || !v.Hidden && !isAlien(v), hasAlien[word] || !v.Hidden && isAlien(v)
		}
	}
	words := map[*View]string{}
	for _, v := range unnamed {
		word := SQLName(localPart(v.Element))
		if v.Element.Local == "*" || v.Element.Local == "" {
			word = "rows"
		}
		name, f := table+"_"+word, d.former[v]
		switch clashes := hasNative[word] && hasAlien[word] && !v.Hidden; {
		case clashes && isAlien(v):
			word = d.prefixed(v.Element)
		case len(name) > maxIdentifier && !v.Hidden:
		case clashes && !d.Taken[name]:
			v.Name = d.Taken.Take(name)
		case f != nil && !d.Taken[f.name]:
			v.Name = d.Taken.Take(f.name)
		}
		words[v] = word
	}
	for _, v := range d.views {
		if f := d.former[v]; f != nil && !d.Taken[f.name] {
			v.Aliases = append(v.Aliases, d.Taken.Take(f.name))
		}
	}
	for _, v := range unnamed {
		if v.Name == "" {
			v.Name = d.Taken.takeEnd(table, words[v])
		}
	}
}
