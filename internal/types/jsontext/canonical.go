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

// Guard hears of large values before they are built, and may refuse them.
type Guard interface {
	// Reserve is told the size of the result, and ReserveWork the memory that making it takes.
	Reserve(size int) error
	ReserveWork(size int) error
}

// Canonical returns a value as jsonb prints it.
func Canonical(text string, guard Guard) (string, error) {
	if err := CheckEscapes(text); err != nil {
		return "", err
	}
	c := canonicalizer{guard: guard, size: len(text), listing: ListingBytes(text)}
	return c.canonical(Trim(text))
}

type canonicalizer struct {
	guard Guard
	// size is the text's, and grows with each number that is spelled out, such as 1e1000.
	size, listing int
}

// announce counts a container's items twice: apart, and joined.
func (c *canonicalizer) announce() error {
	if err := c.guard.Reserve(c.size); err != nil {
		return err
	}
	return c.guard.ReserveWork(2*c.size + c.listing)
}

func (c *canonicalizer) canonical(text string) (_ string, err error) {
	switch KindOf(text) {
	case String:
		if strings.IndexByte(text, '\\') >= 0 {
			return string(AppendQuoted(nil, Unquote(text))), nil
		}
	case Number:
		n, err := decimal.Parse(text)
		spelled := n.String()
		if err == nil && len(spelled) > len(text) {
			c.size += len(spelled) - len(text)
			err = c.announce()
		}
		return spelled, err
	case Array:
		if err := c.announce(); err != nil {
			return "", err
		}
		elements := slices.Collect(Elements(text))
		for i := range elements {
			if elements[i], err = c.canonical(elements[i]); err != nil {
				return "", err
			}
		}
		return JoinArray(elements), nil
	case Object:
		if err := c.announce(); err != nil {
			return "", err
		}
		members := MemberList(text)
		for i := range members {
			if members[i].Value, err = c.canonical(members[i].Value); err != nil {
				return "", err
			}
		}
		return JoinObject(members), nil
	}
	return text, nil
}
