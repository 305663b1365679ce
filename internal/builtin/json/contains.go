package json

import (
	"slices"
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/types/jsontext"
)

// jsonContains is jsonb's @>.
func jsonContains(c *builtin.Call, outer, inner string) (bool, error) {
	if err := c.Poll(); err != nil {
		return false, err
	}
	kind := jsontext.KindOf(outer)
	switch {
	case kind != jsontext.KindOf(inner):
		return false, nil
	case kind == jsontext.Object:
		return objectContains(c, outer, inner)
	case kind == jsontext.Array:
		return arrayContains(c, outer, inner)
	}
	return scalarKey(outer) == scalarKey(inner), nil
}

// scalarKey is the same for equal jsonb scalars. Only numbers have several spellings, such as 1.0 and 1.00.
func scalarKey(text string) string {
	if jsontext.KindOf(text) == jsontext.Number && strings.Contains(text, ".") {
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// objectContains reads both objects once, since jsonb keeps keys in one order.
func objectContains(c *builtin.Call, outer, inner string) (bool, error) {
	members := jsontext.MemberList(outer)
	for key, wanted := range jsontext.Members(inner) {
		at := slices.IndexFunc(members, func(member jsontext.Member) bool { return member.Key == key })
		if at < 0 {
			return false, nil
		}
		if contained, err := jsonContains(c, members[at].Value, wanted); !contained {
			return false, err
		}
		members = members[at+1:]
	}
	return true, nil
}

// arrayContains looks scalars up in a sorted list. A container may be within any other, so it tries them in turn.
func arrayContains(c *builtin.Call, outer, inner string) (bool, error) {
	var scalars, containers []string
	for element := range jsontext.Elements(outer) {
		if jsontext.KindOf(element) < jsontext.Array {
			scalars = append(scalars, scalarKey(element))
		} else {
			containers = append(containers, element)
		}
	}
	if err := builtin.SortPolling(c, scalars, strings.Compare); err != nil {
		return false, err
	}
	for wanted := range jsontext.Elements(inner) {
		found, err := false, c.Poll()
		if jsontext.KindOf(wanted) < jsontext.Array {
			_, found = slices.BinarySearch(scalars, scalarKey(wanted))
		} else {
			for i := 0; i < len(containers) && !found && err == nil; i++ {
				found, err = jsonContains(c, containers[i], wanted)
			}
		}
		if !found || err != nil {
			return false, err
		}
	}
	return true, nil
}
