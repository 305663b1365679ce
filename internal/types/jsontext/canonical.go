package jsontext

import (
	"cmp"
	"slices"
	"strings"

	"xpg/internal/types/decimal"
)

// Member is a key, unquoted, and its value's text.
type Member struct{ Key, Value string }

// MemberList returns an object's members.
func MemberList(object string) (members []Member) {
	for key, value := range Members(object) {
		members = append(members, Member{key, value})
	}
	return members
}

// JoinArray returns the canonical array of canonical elements.
func JoinArray(elements []string) string { return "[" + strings.Join(elements, ", ") + "]" }

// JoinObject returns the canonical object of canonical values: shorter keys come first,
// and the last of equal keys wins. It reorders members.
func JoinObject(members []Member) string {
	slices.SortStableFunc(members, func(a, b Member) int {
		return cmp.Or(cmp.Compare(len(a.Key), len(b.Key)), strings.Compare(a.Key, b.Key))
	})
	text := []byte{'{'}
	for i, member := range members {
		if i+1 < len(members) && members[i+1].Key == member.Key {
			continue
		}
		if len(text) > 1 {
			text = append(text, ", "...)
		}
		text = append(append(AppendQuoted(text, member.Key), ": "...), member.Value...)
	}
	return string(append(text, '}'))
}

// Canonical returns a value as jsonb prints it.
func Canonical(text string) (string, error) {
	if err := CheckEscapes(text); err != nil {
		return "", err
	}
	return canonical(Trim(text))
}

func canonical(text string) (_ string, err error) {
	switch KindOf(text) {
	case String:
		if strings.IndexByte(text, '\\') >= 0 {
			return string(AppendQuoted(nil, Unquote(text))), nil
		}
	case Number:
		n, err := decimal.Parse(text)
		return n.String(), err
	case Array:
		elements := slices.Collect(Elements(text))
		for i := 0; i < len(elements) && err == nil; i++ {
			elements[i], err = canonical(elements[i])
		}
		return JoinArray(elements), err
	case Object:
		members := MemberList(text)
		for i := 0; i < len(members) && err == nil; i++ {
			members[i].Value, err = canonical(members[i].Value)
		}
		return JoinObject(members), err
	}
	return text, nil
}
