package text

import (
	"slices"
	"strings"
	"unicode/utf8"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

// fewCharacters is the longest set that is quicker to search than to hash.
const fewCharacters = 64

// characterIndex finds where a character first stands in a text, in constant time.
type characterIndex struct {
	few  []rune
	many map[rune]int
}

func indexCharacters(text string) characterIndex {
	if len(text) <= fewCharacters {
		return characterIndex{few: []rune(text)}
	}
	many, position := map[rune]int{}, 0
	for _, r := range text {
		if _, seen := many[r]; !seen {
			many[r] = position
		}
		position++
	}
	return characterIndex{many: many}
}

// find returns -1 for a character that is not there.
func (x characterIndex) find(r rune) int {
	if x.many == nil {
		return slices.Index(x.few, r)
	}
	if position, found := x.many[r]; found {
		return position
	}
	return -1
}

// ends says where to trim.
type ends uint8

const (
	leftEnd ends = 1 << iota
	rightEnd
	bothEnds = leftEnd | rightEnd
)

func trimCharacters(where ends) func(s, set string) string {
	return func(s, set string) string {
		inSet := func(r rune) bool { return strings.ContainsRune(set, r) }
		if len(set) > fewCharacters {
			index := indexCharacters(set)
			inSet = func(r rune) bool { return index.find(r) >= 0 }
		}
		if where&leftEnd != 0 {
			s = strings.TrimLeftFunc(s, inSet)
		}
		if where&rightEnd != 0 {
			s = strings.TrimRightFunc(s, inSet)
		}
		return s
	}
}

func trimBytes(where ends) func(s, set string) string {
	return func(s, set string) string {
		var inSet [256]bool
		for i := range len(set) {
			inSet[set[i]] = true
		}
		for where&leftEnd != 0 && s != "" && inSet[s[0]] {
			s = s[1:]
		}
		for where&rightEnd != 0 && s != "" && inSet[s[len(s)-1]] {
			s = s[:len(s)-1]
		}
		return s
	}
}

func translate(c *builtin.Call, args []value) (_ value, err error) {
	if err := c.Env.ReserveWork(utf8.UTFMax * len(args[2].Text())); err != nil {
		return types.Null, err
	}
	from, to, out := indexCharacters(args[1].Text()), []rune(args[2].Text()), c.Scratch()
	for offset, r := range args[0].Text() {
		if offset%(4<<10) < utf8.UTFMax {
			err = c.Poll()
		}
		if err == nil && cap(out)-len(out) < utf8.UTFMax {
			out, err = c.Env.Extend(out, utf8.UTFMax)
		}
		if err != nil {
			return types.Null, err
		}
		if position := from.find(r); position < 0 {
			out = utf8.AppendRune(out, r)
		} else if position < len(to) {
			out = utf8.AppendRune(out, to[position])
		}
	}
	return c.TextResult(out, nil)
}

func reverse(s string) string {
	reversed := make([]byte, len(s))
	for s != "" {
		_, size := utf8.DecodeRuneInString(s)
		copy(reversed[len(s)-size:], s[:size])
		s = s[size:]
	}
	return types.OwnedText(reversed).Text()
}

// splitter yields the parts of a text.
type splitter struct {
	// separator is "" to split between all characters.
	rest, separator string
	null            value
	done            bool
}

// newSplitter takes a string, a separator (NULL for every character) and the spelling of NULL.
func newSplitter(args []value) *splitter {
	s := &splitter{rest: args[0].Text(), separator: args[1].Text(), null: builtin.OptionalArg(args, 2, types.Null), done: args[0].Text() == ""}
	if s.separator == "" && !args[1].IsNull() {
		s.separator = "\x00" // which no text holds
	}
	return s
}

func (s *splitter) next() (value, bool, error) {
	if s.done {
		return types.Null, false, nil
	}
	var part string
	if s.separator == "" {
		_, size := utf8.DecodeRuneInString(s.rest)
		part, s.rest, s.done = s.rest[:size], s.rest[size:], size == len(s.rest)
	} else {
		var found bool
		part, s.rest, found = strings.Cut(s.rest, s.separator)
		s.done = !found
	}
	if !s.null.IsNull() && part == s.null.Text() {
		return types.Null, true, nil
	}
	return types.Text(part), true, nil
}

func splitToArray(c *builtin.Call, args []value) (value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	s := newSplitter(args)
	most := strings.Count(s.rest, s.separator) + 1
	if err := c.Env.ReserveArray(most); err != nil {
		return types.Null, err
	}
	parts := make([]value, 0, most)
	for !s.done {
		part, _, _ := s.next()
		parts = append(parts, part)
	}
	return types.NewArray(types.TextType, parts), nil
}
