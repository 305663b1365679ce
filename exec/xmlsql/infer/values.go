package infer

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"xpg/exec/xmlsql/spelling"
	"xpg/internal/types"
)

// values sums up how some values are spelled.
type values struct {
	classes spelling.Set
	tallies []tally
	// hasOffset is set if a date or a timestamp is in a zone other than UTC.
	hasOffset bool
	// isProse is set once so many fit no type that the rest need no look.
	isProse bool
	// shortest and longest are the lengths of those that are not blank.
	shortest, longest int
	// spellings is nil unless the values' name is that of a code. It has how each number was first written.
	spellings map[string]string
	// areCodes is set if a number would lose what such a code says: 1.1 is not 1.10, nor is 1E3 1000.
	areCodes bool
}

// tally counts the values of one class, and keeps the first.
type tally struct {
	class             spelling.Class
	count             int64
	example, document string
}

// add takes a value. document, which may be nil, names where it is.
func (v *values) add(value string, document func() string) {
	if v.isProse {
		return
	}
	class, hasOffset := spelling.Classify(value)
	v.hasOffset = v.hasOffset || hasOffset
	if !v.classes.Has(class) {
		first := tally{class: class, example: sample(value)}
		if document != nil && class != spelling.Blank {
			first.document = document()
		}
		v.classes, v.tallies = v.classes|spelling.SetOf(class), append(v.tallies, first)
	}
	t := v.tally(class)
	t.count++
	const enough = 64
	if class == spelling.Other && t.count >= enough {
		v.isProse = t.count*2 > v.count()
	}
	if class == spelling.Other || class == spelling.Blank {
		return
	}
	value = spelling.Trim(value)
	v.shortest, v.longest = min(cmp.Or(v.shortest, len(value)), len(value)), max(v.longest, len(value))
	if v.spellings != nil && spelling.SetOf(spelling.Bit, spelling.Integer, spelling.Decimal, spelling.PaddedDecimal).Has(class) {
		v.areCodes = v.areCodes || class == spelling.PaddedDecimal || strings.ContainsAny(value, "eE+")
		v.noteSpelling(value)
	}
}

func sample(value string) string {
	value = strings.TrimSpace(value)
	return strings.Clone(strings.ToValidUTF8(value[:min(len(value), maxSample)], ""))
}

// tally takes a class that some value has.
func (v *values) tally(class spelling.Class) *tally {
	i := 0
	for v.tallies[i].class != class {
		i++
	}
	return &v.tallies[i]
}

// count leaves out the blank ones.
func (v *values) count() int64 { return v.countOf(^spelling.Set(0)) }

func (v *values) countOf(classes spelling.Set) (count int64) {
	for _, t := range v.tallies {
		if t.class != spelling.Blank && classes.Has(t.class) {
			count += t.count
		}
	}
	return count
}

func (v *values) noteSpelling(text string) {
	const most = 4096
	number := text
	if strings.Contains(text, ".") {
		number = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	if first, isKnown := v.spellings[number]; isKnown {
		v.areCodes = v.areCodes || first != text
	} else if len(v.spellings) < most {
		v.spellings[strings.Clone(number)] = strings.Clone(text)
	}
}

func (v *values) merge(other *values) {
	v.hasOffset, v.areCodes = v.hasOffset || other.hasOffset, v.areCodes || other.areCodes
	v.shortest, v.longest = min(cmp.Or(v.shortest, other.shortest), cmp.Or(other.shortest, v.shortest)), max(v.longest, other.longest)
	for _, t := range other.tallies {
		if v.classes.Has(t.class) {
			v.tally(t.class).count += t.count
		} else {
			v.classes, v.tallies = v.classes|spelling.SetOf(t.class), append(v.tallies, t)
		}
	}
	for _, text := range other.spellings {
		if v.spellings == nil {
			v.spellings = map[string]string{}
		}
		v.noteSpelling(text)
	}
}

// sqlType is the narrowest type that holds the values and keeps them apart.
func (v *values) sqlType() *types.Type {
	if v.areCodes || v.arePadded() {
		return types.TextType
	}
	return v.classes.Type()
}

// arePadded reports whether zeros bring the values to one width, as they do postal codes.
func (v *values) arePadded() bool {
	return v.shortest == v.longest && (v.classes.Has(spelling.Padded) || v.classes.Has(spelling.PaddedDecimal)) && !v.classes.Has(spelling.Other)
}

var codeWords = strings.Fields("version ver release rev revision build code icd id key ref no nr section sec clause chapter label")

// namesACode reports whether a name ends in a word such as "version", under which 1.1 and 1.10 are two things.
// Under another, such as "price", they are one.
func namesACode(name string) bool {
	isBetween := func(r rune) bool { return !unicode.IsLetter(r) }
	name = strings.TrimRightFunc(name, isBetween)
	name = name[strings.LastIndexFunc(name, isBetween)+1:]
	// The last word of a name in camel case starts at the capital after a small letter.
	for i := len(name) - 1; i > 0; i-- {
		if unicode.IsUpper(rune(name[i])) && unicode.IsLower(rune(name[i-1])) {
			name = name[i:]
			break
		}
	}
	return slices.Contains(codeWords, strings.ToLower(name))
}
