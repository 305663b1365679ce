package update

import (
	"maps"
	"slices"

	"xpg/nativestore/codec"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// plan turns an Update into splices. It spells each changed place as text and parses
// that where it stands, so the nodes are always those that the document's text has.
type plan struct {
	Update
	draft    *edit.Draft
	r        *record.Reader
	document record.Node
	doctype  string

	replacements []*replacement
	tags         []*tagEdit
	// restated has the nodes that change and keep their places.
	restated map[record.Code]*record.NodeData
	splices  []edit.PlannedSplice
	parsed   parsedText
	newNodes int
	// unboundUses has the codes of the nodes that use each prefix undeclared, once that has been needed.
	unboundUses map[string][]record.Code
}

// replacement puts markup in the place of some siblings, or between two.
type replacement struct {
	// first and last go, and prev and next stay. Any of them may be none.
	parent, prev, first, last, next record.Node
	after                           record.Code
	markup
}

// tagEdit is a start tag that is being spelled anew.
type tagEdit struct {
	element record.Node
	name    string
	// old has the element's attributes and declarations, and spelled first their
	// spellings, "" for one that is deleted, and then those of new ones.
	old     []record.Node
	spelled []string
	// scope is the namespaces of the new tag, once they have been needed.
	scope map[string]string
}

// parsedText is the last text that a plan parsed. Targets that are alike share it.
type parsedText struct {
	text  string
	nodes []record.NodeData
}

// An update is made in memory, and adds its content once for each target.
const (
	maxNewBytes = 1 << 30
	maxNewNodes = 10_000_000
)

func errTooLarge() error {
	return fault.Refuse(fault.ErrLimit, "one update may add at most %d GiB and %d nodes", maxNewBytes>>30, maxNewNodes)
}

func sameNode(a, b record.Node) bool { return a.Exists() && b.Exists() && a.Start() == b.Start() }

func isText(n record.Node) bool { return n.Exists() && n.Kind() == record.Text }

// restate returns a node's data, to be changed.
func (p *plan) restate(n record.Node) *record.NodeData {
	if p.restated[n.Start()] == nil {
		data := n.Data()
		data.Notes = slices.Clone(data.Notes)
		p.restated[n.Start()] = &data
	}
	return p.restated[n.Start()]
}

// restatedNodes returns them in order.
func (p *plan) restatedNodes() (nodes []record.NodeData) {
	for _, start := range slices.Sorted(maps.Keys(p.restated)) {
		nodes = append(nodes, *p.restated[start])
	}
	return nodes
}

func (p *plan) addSplice(s edit.PlannedSplice) {
	if len(s.Nodes) > 0 || s.Through != s.After {
		p.splices = append(p.splices, s)
	}
}

// codeAfter returns the last code of a child, or with none of its parent's start tag.
func codeAfter(r *record.Reader, parent, child record.Node) record.Code {
	if child.Exists() {
		return r.SpanWithPieces(child).End
	}
	last := parent.Start()
	for n := r.FirstChild(parent); n.Exists() && n.InStartTag(); n = r.Next(n, parent.End()) {
		last = n.Start()
	}
	return last
}

func setSpelling(n *record.NodeData, kind record.NoteKind, raw string) {
	n.Notes = slices.DeleteFunc(slices.Clone(n.Notes), func(old record.Note) bool { return old.Kind == kind })
	n.Notes = record.AppendSpelling(n.Notes, kind, codec.Bytes(raw))
}
