package index

import (
	"math"
	"slices"

	"xpg/nativestore/record"
)

// Probe is a question for the value index.
type Probe struct{ ranges [][2]valueEntry }

func (p Probe) through(from, to valueEntry) Probe {
	from.code, to.code = 0, math.MaxUint64
	return Probe{append(p.ranges, [2]valueEntry{from, to})}
}

// EqualTo asks for the nodes of a name whose value is text.
func EqualTo(name record.NameID, text string) Probe {
	return Probe{}.through(textEntry(name, text, 0), textEntry(name, text, 0))
}

// StartingWith asks for the nodes of a name whose value starts with prefix.
func StartingWith(name record.NameID, prefix string) Probe {
	prefix = prefix[:min(len(prefix), orderedBytes)]
	return Probe{}.through(paddedEntry(name, prefix, 0), paddedEntry(name, prefix, math.MaxUint64))
}

// Between asks for the nodes of a name whose value is a number from least to most.
func Between(name record.NameID, least, most float64) Probe {
	key := func(high uint64) valueEntry { return valueEntry{list: uint32(name)*2 + 1, high: high} }
	return Probe{}.through(key(numberKey(least)), key(numberKey(most))).through(key(unknownNumber), key(unknownNumber))
}

// Candidates appends, in no order and perhaps twice, the starts within span of all
// the attributes and leaf elements that answer a probe, and of others that the
// caller must rule out. It gives up, and reports so, if there are over limit entries to look at.
func (s *Set) Candidates(dst []record.Code, probe Probe, span record.Span, limit int) (_ []record.Code, complete bool, err error) {
	// The entries are counted before any is read, so giving up costs little.
	found, cursor := make([][]valueEntry, 0, 8), runCursor{db: s.db}
	for _, bounds := range probe.ranges {
		from, to := bounds[0], bounds[1]
		if from.high == to.high && from.low == to.low {
			from.code, to.code = span.Start, span.End
		}
		key := from.key()
		for _, run := range s.values {
			cursor.seek(run, from, key)
			for some := cursor.upTo(to); len(some) > 0; some = cursor.upTo(to) {
				limit -= len(some)
				if limit < 0 {
					return dst, false, nil
				}
				found = append(found, some)
				cursor.skip(len(some))
			}
			if cursor.err != nil {
				return nil, false, cursor.err
			}
		}
	}
	for _, some := range found {
		dst = slices.Grow(dst, len(some))
		for i := range some {
			if code := some[i].code; span.Start <= code && code <= span.End {
				dst = append(dst, code)
			}
		}
	}
	return dst, true, nil
}
