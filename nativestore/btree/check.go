package btree

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/fault"
)

// Check reads every node, and verifies that the keys are in order, that a search
// would find each, and that they are as many as Len says.
func (t Tree) Check() error {
	count := 0
	if t.root != nil {
		if err := t.check(t.root, t.height, "", nil, &count); err != nil {
			return err
		}
	}
	if count != t.count {
		return fault.Damage("a tree has %d entries and counts %d", count, t.count)
	}
	return nil
}

// check verifies a subtree whose keys must be at least low and, given a high, below that.
func (t Tree) check(ref *blocks.Ref, level int, low string, high *string, count *int) error {
	n, err := t.load(ref)
	if err != nil {
		return err
	}
	if len(n.entries) == 0 {
		return fault.Damage("tree block %d is empty", ref.ID())
	}
	for i, entry := range n.entries {
		from, to := entry.Key, high
		if level > 0 && i == 0 {
			from = low
		}
		if i+1 < len(n.entries) {
			to = &n.entries[i+1].Key
		}
		if from < low || to != nil && from >= *to {
			return fault.Damage("the keys of tree block %d are out of order", ref.ID())
		}
		if (entry.Block != nil) != (level > 0 || t.directory) {
			return fault.Damage("tree block %d has a pointer too many or too few", ref.ID())
		}
		if level == 0 {
			*count++
		} else if err := t.check(entry.Block, level-1, from, to, count); err != nil {
			return err
		}
	}
	return nil
}
