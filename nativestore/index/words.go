package index

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"

	"xpg/internal/words"
	"xpg/nativestore/record"
)

// The word index is two more lists of the value index, which no name uses. Both
// point at texts.
//
// An element's string value can have a word that none of its texts has, as in
// go<b>ld</b>. So a text that follows another with no space between them is listed
// as a joint, under the name of the innermost element that holds both.
const (
	wordList  = uint32(record.DocumentName) * 2
	jointList = wordList + 1
)

func wordEntry(word string, code record.Code) valueEntry {
	return valueEntry{list: wordList, high: xxhash.Sum64String(word), code: code}
}

func jointEntry(holder record.NameID, code record.Code) valueEntry {
	return valueEntry{list: jointList, high: uint64(holder), code: code}
}

// eachText visits the texts that start in span, each with the name that its joint
// is listed under, if it has one.
func eachText(r *record.Reader, span record.Span, visit func(text record.Node, value string, holder record.NameID, isJoint bool) (more bool)) {
	text := r.First(span)
	if text.Exists() && text.Kind() != record.Text {
		text = r.NextNamed(text, record.TextName, span.End)
	}
	if !text.Exists() {
		return
	}
	previous := r.Prev(text)
	for previous.Exists() && previous.Kind() != record.Text {
		previous = r.Prev(previous)
	}
	var before string
	if previous.Exists() {
		before = r.StringValue(previous)
	}
	for ; text.Exists(); previous, text = text, r.NextNamed(text, record.TextName, span.End) {
		value, holder := r.StringValue(text), record.Node{}
		last, _ := utf8.DecodeLastRuneInString(before)
		if first, _ := utf8.DecodeRuneInString(value); before != "" && !unicode.IsSpace(last) && !unicode.IsSpace(first) {
			for holder = r.Parent(text); holder.Exists() && holder.Start() > previous.Start(); {
				holder = r.Parent(holder)
			}
		}
		var name record.NameID
		before = value
		if holder.Exists() {
			name = holder.Name()
		}
		if !visit(text, value, name, holder.Exists()) || r.Err() != nil {
			return
		}
	}
}

func eachWordEntry(r *record.Reader, span record.Span, emit func(valueEntry)) {
	var keys []valueEntry
	eachText(r, span, func(text record.Node, value string, holder record.NameID, isJoint bool) bool {
		keys = keys[:0]
		if isJoint {
			keys = append(keys, jointEntry(holder, text.Start()))
		}
		for word := range words.In(value) {
			keys = append(keys, wordEntry(word, text.Start()))
		}
		slices.SortFunc(keys, compareValueEntries)
		for _, entry := range slices.Compact(keys) {
			emit(entry)
		}
		return true
	})
}

// relistJoints lists the joints in span anew, after the names above them have changed.
func (e *Editor) relistJoints(r *record.Reader, span record.Span) {
	eachText(r, span, func(text record.Node, _ string, holder record.NameID, isJoint bool) bool {
		if isJoint {
			e.addEntry(jointEntry(holder, text.Start()))
			e.staleValues++
		}
		return true
	})
}

// relistFirstJoint lists anew the joint of the first text in span, after what precedes it has changed.
func (e *Editor) relistFirstJoint(r *record.Reader, span record.Span) {
	eachText(r, span, func(text record.Node, _ string, holder record.NameID, isJoint bool) bool {
		if isJoint {
			e.addEntry(jointEntry(holder, text.Start()))
		}
		e.staleValues++
		return false
	})
}

// WordHits has starts of texts, in no order. An element with one of some names, whose string
// value has all of some words, holds one of Joints, or else one of each list of ByWord.
type WordHits struct {
	Joints []record.Code
	// ByWord leaves out the words that are too common.
	ByWord [][]record.Code
}

// WordCandidates asks for the texts in span that have a query's words. It gives up, and
// reports so, if the joints or even the rarest word have over limit entries.
func (s *Set) WordCandidates(query *words.Query, summary *Summary, names []record.NameID, span record.Span, limit int) (hits WordHits, complete bool, err error) {
	var joints Probe
	for name := range summary.namesWithin(names) {
		joints = joints.through(jointEntry(name, 0), jointEntry(name, 0))
	}
	hits.Joints, complete, err = s.Candidates(nil, joints, span, limit)
	if !complete {
		return hits, false, err
	}
	// A word narrows the search only if its list costs less than a look at the rarest one's elements.
	const mostLists, entriesPerLook = 8, 128
	for most := min(64, limit); ; most = min(8*most, limit) {
		for _, word := range query.Words {
			found, complete, err := s.Candidates(nil, Probe{}.through(wordEntry(word, 0), wordEntry(word, 0)), span, most)
			if err != nil {
				return hits, false, err
			}
			if complete {
				hits.ByWord, err = s.wordLists(query.Words, span, min(entriesPerLook*len(found), limit), mostLists)
				return hits, err == nil, err
			}
		}
		if most == limit {
			return hits, false, nil
		}
	}
}

// wordLists returns the shortest lists of some words, among those with at most limit entries.
func (s *Set) wordLists(all []string, span record.Span, limit, mostLists int) (lists [][]record.Code, err error) {
	for _, word := range all {
		found, complete, err := s.Candidates(nil, Probe{}.through(wordEntry(word, 0), wordEntry(word, 0)), span, limit)
		if err != nil {
			return nil, err
		}
		if complete {
			lists = append(lists, found)
			slices.SortFunc(lists, func(a, b []record.Code) int { return len(a) - len(b) })
			lists = lists[:min(len(lists), mostLists)]
		}
	}
	return lists, nil
}

// namesWithin returns the names, and those that occur anywhere below them.
func (s *Summary) namesWithin(names []record.NameID) map[record.NameID]bool {
	within := map[record.NameID]bool{}
	for _, name := range names {
		within[name] = true
	}
	for known := 0; known < len(within); {
		known = len(within)
		for edge := range s.Edges {
			if within[edge.Parent] {
				within[edge.Child] = true
			}
		}
	}
	return within
}
