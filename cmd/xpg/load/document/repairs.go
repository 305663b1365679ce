package document

import (
	"fmt"
	"strings"
)

// flaw is a kind of fault that a repair mends.
type flaw uint8

const (
	textBefore flaw = iota
	brokenDoctype
	forbiddenCharacter
	strayByte
	surrogatePair
	bareAmpersand
	bareBracket
	htmlEntity
	unknownEntity
	hyphensInComment
	textOutside
	flawKinds
)

var remedies = [flawKinds]string{
	textBefore:         "text before the document dropped",
	brokenDoctype:      "broken DOCTYPE cut down to its sound declarations",
	forbiddenCharacter: "control character replaced",
	strayByte:          "byte that is not UTF-8 read as windows-1252",
	surrogatePair:      "pair of surrogate references joined",
	bareAmpersand:      "bare & escaped",
	bareBracket:        "bare < or ]]> escaped",
	htmlEntity:         "HTML entity replaced by its character",
	unknownEntity:      "unknown entity kept as text",
	hyphensInComment:   "-- in a comment parted",
	textOutside:        "text outside the root element dropped",
}

// Repairs counts what was mended in a file, by kind.
type Repairs [flawKinds]struct {
	count     int64
	firstLine int64
	first     string
}

// note counts a flaw, which has so many lines before it.
func (r *Repairs) note(kind flaw, lines int64, text []byte) {
	const excerpt = 40
	if r[kind].count == 0 {
		r[kind].firstLine, r[kind].first = lines+1, string(text[:min(len(text), excerpt)])
	}
	r[kind].count++
}

// String lists the repairs, and is "" if there were none.
func (r *Repairs) String() string {
	var listed []string
	for kind, made := range r {
		if made.count == 1 {
			listed = append(listed, fmt.Sprintf("%s (1: %q on line %d)", remedies[kind], made.first, made.firstLine))
		} else if made.count > 1 {
			listed = append(listed, fmt.Sprintf("%s (%d, first %q on line %d)", remedies[kind], made.count, made.first, made.firstLine))
		}
	}
	return strings.Join(listed, "; ")
}
