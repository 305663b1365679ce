package infer

import (
	"slices"
	"strings"

	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/spelling"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// content is how the value at a place is read.
type content uint8

const (
	// noValue is for an element that has only attributes and children.
	noValue content = iota
	// wholeText is the string value.
	wholeText
	// markedUp is a number or a time that may be inside inline markup.
	markedUp
	// leafText is the text of those elements that have no children; the others are records.
	leafText
	// ownText is a number or a time that has children beside it.
	ownText
	// strayText is loose text between the children of a record.
	strayText
)

// inlineNames are those of the formatting in HTML, JATS, DocBook, TEI and ODF.
var inlineNames = NamesOf(strings.Fields("i b u em strong italic bold emph emphasis hi sub sup inf sc small span font tt underline monospace br"))

// contentOf decides how the value at a place is read.
func (d *designer) contentOf(at *place) content {
	children := at.children(d.versions)
	if !at.hasElements() {
		if at.hasText() || !slices.ContainsFunc(children, func(child *place) bool { return child.name != cell.NilName }) {
			return wholeText
		}
		return noValue
	}
	isInline := !slices.ContainsFunc(children, func(child *place) bool { return !child.isAttribute() && !inlineNames[child.name.Local] })
	isTyped := at.values.sqlType() != types.TextType
	switch {
	case at.mixed > 0 && !isInline && at.textOnly == 0 && at.mixed < at.elementsOnly:
		return strayText
	case at.mixed > 0 && !isInline && isTyped:
		return ownText
	case at.mixed > 0:
		return wholeText
	case !at.hasText():
		// Names as short as b and i may as well be those of a record's fields.
		isRoot := at.paths[0].Parent.Parent == nil
		if isInline && !isRoot && !slices.ContainsFunc(children, func(child *place) bool { return !child.isAttribute() && !isWords(child) }) {
			return wholeText
		}
		return noValue
	case isTyped && isInline && !at.hasSeveral:
		return contentBesideMarkup(at, children)
	case !isTyped && (isInline || !at.hasSeveral || at.isSpaced):
		return wholeText
	}
	return leafText
}

// contentBesideMarkup is for an element that has either a number or a time, or one piece of inline markup.
func contentBesideMarkup(at *place, children []*place) content {
	held, found := spelling.HeldBy(at.values.sqlType()), markedUp
	for _, child := range children {
		switch {
		case child.isAttribute():
		case child.hasElements():
			return leafText
		case !child.values.classes.Within(held):
			found = wholeText
		}
	}
	return found
}

func isWords(at *place) bool { return !at.repeats && at.values.sqlType() == types.TextType }

// candidate is a column that the data asks for.
type candidate struct {
	steps   []record.Name
	content content
	key     string
}

// belowNesting is how many steps a column may take from an element that can occur inside itself. Its own view has the rest.
const belowNesting = 3

// candidates returns the columns of a view whose rows are at a place, and counts those past the limit.
func (d *designer) candidates(rows *place) (found []candidate, leftOut int) {
	own := map[record.Name]bool{}
	for _, p := range rows.paths {
		own[d.canonical(p)] = true
	}
	var add func(at *place, steps []record.Name, stepsLeft int, isInProse bool)
	add = func(at *place, steps []record.Name, stepsLeft int, isInProse bool) {
		content := d.contentOf(at)
		switch {
		case content == noValue, at.name == cell.NilName, isInProse && inlineNames[at.name.Local] && !at.isAttribute() && isWords(at):
		case len(found) == MaxColumns:
			leftOut++
		default:
			found = append(found, candidate{slices.Clone(steps), content, keyOf(steps)})
		}
		for _, child := range attributesFirst(at.children(d.versions)) {
			left, isRecursive := stepsLeft-1, d.nesting.isRecursive[child.name]
			if isRecursive {
				left = min(left, belowNesting-1)
			}
			isApart := !slices.ContainsFunc(child.paths, func(p *Path) bool { return !d.isApart[p] })
			if child.isAttribute() || !child.repeats && !isApart && left >= 0 && (!isRecursive || !own[child.name]) {
				add(child, append(steps, child.name), left, content == wholeText || content == markedUp)
			}
		}
	}
	if len(rows.paths) > 0 {
		add(rows, nil, xmltext.MaxDepth, false)
	}
	return found, leftOut
}
