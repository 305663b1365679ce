package regex

import (
	"cmp"
	"regexp/syntax"
	"slices"
)

type kind uint8

const (
	character  kind = iota // one of set
	anchor                 // holds where its context does
	lookaround             // of subs[0]
	reference              // to the group subs[0]
	group                  // captures subs[0]
	sequence
	choice
	repetition // of subs[0]
)

// preference is whether a part of an expression wants its longest or its shortest match.
type preference uint8

const (
	longest preference = 1 << iota
	shortest
)

const unbounded = -1

// node is a part of an expression. The tree has the shape that PostgreSQL gives it,
// since that decides which text each group gets.
type node struct {
	kind kind
	subs []*node
	// size is about how many states the node has, with its repetitions written out.
	size int

	set         charSet
	context     syntax.EmptyOp
	looks       direction
	negated     bool
	least, most int

	// prefers is 0 for a node without a quantifier or a choice; within joins all those inside.
	prefers, within preference
	// The groups inside are numbered from firstGroup up to, but without, endGroup.
	firstGroup, endGroup int
	hasReference         bool

	// ports has the node's place in the forward and the backward automaton.
	ports [2]port
	// probe runs a lookaround.
	probe *automaton
}

// needsDividing reports whether it matters how a match is shared out among the node's parts.
func (n *node) needsDividing() bool { return n.endGroup > 0 || n.hasReference }

func newParent(kind kind, subs ...*node) *node {
	n := &node{kind: kind, subs: subs, size: 1}
	for _, sub := range subs {
		n.prefers, n.within = cmp.Or(n.prefers, sub.prefers), n.within|sub.within
		n.firstGroup, n.endGroup = cmp.Or(n.firstGroup, sub.firstGroup), max(n.endGroup, sub.endGroup)
		n.hasReference, n.size = n.hasReference || sub.hasReference, min(n.size+sub.size, maxParts)
	}
	return n
}

func (n *node) preferring(p preference) *node {
	n.prefers, n.within = cmp.Or(p, n.prefers), n.within|p
	return n
}

func newCharacter(set charSet) *node { return &node{kind: character, set: set, size: 1} }

func newSequence(subs ...*node) *node { return newParent(sequence, subs...) }

// newBranch makes one part of each run of atoms that have no group, no reference and
// one preference. Such a run takes its longest or its shortest match as a whole.
func newBranch(atoms []*node) *node {
	var parts []*node
	start, within := 0, preference(0)
	endRun := func(end int) {
		if start < end {
			parts = append(parts, newSequence(atoms[start:end]...))
		}
		start, within = end+1, 0
	}
	for i, atom := range atoms {
		within |= atom.within
		if atom.needsDividing() || within == longest|shortest {
			endRun(i)
			parts = append(parts, atom)
		}
	}
	endRun(len(atoms))
	return newSequence(parts...)
}

func newRepetition(atom *node, least, most int, prefers preference) *node {
	if most == 0 {
		return newSequence()
	}
	n := newParent(repetition, atom).preferring(prefers)
	n.size = min(n.size*max(most, least, 1), maxParts)
	n.least, n.most = least, most
	if least == 0 || n.endGroup == 0 || n.hasReference {
		return n
	}
	// Only the last round captures, and it has what the others together leave.
	n.least, n.most, n.firstGroup, n.endGroup = least-1, max(most-1, unbounded), 0, 0
	return newSequence(n, atom)
}

// isStraight reports whether a node has no choice and repeats only single characters.
// To make each repetition in turn as long as it can be then makes the whole as long as it
// can be, and likewise as short, so Go's rules and PostgreSQL's agree.
func (n *node) isStraight() bool {
	if n.kind == choice || n.kind == repetition && n.subs[0].kind != character {
		return false
	}
	return !slices.ContainsFunc(n.subs, func(sub *node) bool { return !sub.isStraight() })
}

// isFork reports whether a node is a group of straight branches, of which the next
// character leaves only one.
func (n *node) isFork() bool {
	if n.kind != group || n.subs[0].kind != choice {
		return false
	}
	var taken charSet
	for _, branch := range n.subs[0].subs {
		first := branch
		for first.kind == sequence && len(first.subs) > 0 {
			first = first.subs[0]
		}
		if first.kind != character || !branch.isStraight() || len(taken) > 256 || taken.meets(first.set) {
			return false
		}
		taken = append(taken, first.set...)
	}
	return true
}
