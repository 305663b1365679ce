package xmltree

import (
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
)

// Addition is a run of new subtrees, ready to go into any version of its Tree
// that has no node among their codes.
type Addition struct {
	// Ancestors has the starts of the first node's ancestors, the document first.
	Ancestors []record.Code
	Records   []btree.Entry
	Documents []record.DocumentInfo
	// SpilledDocuments has the directory entries of a large load's earlier documents, which Stager keeps on disk.
	SpilledDocuments btree.Tree
	Stager           *blocks.Stager
	// Indexes is nil for a Tree that is in no column, and for the nodes of a Splice.
	Indexes *index.Addition
}

// Step is one part of a node update: a splice, a restatement or a relabelling. It names
// codes and no block, so it fits any version in which its own document is unchanged.
type Step interface {
	// translated returns the step with its nodes passed through translate.
	translated(translate func([]record.NodeData) []record.NodeData) Step
}

// Splice replaces the children of a parent that lie in a gap with whole subtrees.
type Splice struct {
	Parent record.Code
	Gap    record.Span
	// Removes is false if the gap is empty.
	Removes bool
	Nodes   []record.NodeData
}

func (s Splice) translated(translate func([]record.NodeData) []record.NodeData) Step {
	s.Nodes = translate(s.Nodes)
	return &s
}

// Restatement changes the names or the spelling of nodes, which are in order.
type Restatement struct{ Nodes []record.NodeData }

func (s *Restatement) translated(translate func([]record.NodeData) []record.NodeData) Step {
	return &Restatement{translate(s.Nodes)}
}

// Relabelling moves the starts and ends in a stretch of codes, and keeps their order.
type Relabelling struct{ From, To []record.Code }

func (s *Relabelling) translated(func([]record.NodeData) []record.NodeData) Step { return s }

// Moved returns the code that takes the place of another.
func (s *Relabelling) Moved(code record.Code) record.Code {
	if code < s.From[0] || code > s.From[len(s.From)-1] {
		return code
	}
	at, _ := slices.BinarySearch(s.From, code)
	return s.To[at]
}

// TranslateSteps returns steps with the names of one dictionary as another has them.
func TranslateSteps(steps []Step, from, to *record.Dictionary) (translated []Step, err error) {
	translate := func(nodes []record.NodeData) []record.NodeData {
		nodes = slices.Clone(nodes)
		for i := 0; i < len(nodes) && err == nil; i++ {
			nodes[i].Name, err = to.Intern(from.All()[nodes[i].Name])
		}
		return nodes
	}
	for _, s := range steps {
		translated = append(translated, s.translated(translate))
	}
	return translated, err
}
