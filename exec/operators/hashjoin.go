package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/sqlxml/plan"
)

// hashJoin hashes its right side and streams its left. If the right side outgrows work_mem,
// both sides are split by hash into partitions on disk, which are joined pair by pair.
type hashJoin struct {
	run         *execution.State
	kind        plan.JoinKind
	left, right *buffer.KeyedInput
	on          expr.Condition
	outside     *watch

	rows  buffer.Slab
	index keytable.Index
	// used marks the right rows that have had a match, if the join keeps the others.
	used []bool
	// whole is set when rows holds the entire right side, so that another Open can keep it.
	whole bool

	phase          joinPhase
	candidate      int32
	inRow, matched bool
	leftover       int
}

type joinPhase uint8

const (
	probing joinPhase = iota
	listingLeftovers
	betweenPartitions
)

func (b *Builder) hashJoin(node *plan.Join, need plan.ColumnSet) execution.Operator {
	j := &hashJoin{run: &b.State, kind: node.Kind}
	left, right := b.Build(node.Left, need), b.Build(node.Right, need)
	leftKey, rightKey := b.JoinEncoders(node.Keys)
	j.left = buffer.NewKeyedInput(&b.State, left, buffer.NeededLayout(&b.State, node.Left, need), leftKey, &j.index.Keys)
	j.right = buffer.NewKeyedInput(&b.State, right, buffer.NeededLayout(&b.State, node.Right, need), rightKey, &j.index.Keys)
	j.left.WarmKeys = func(numbers []int32) (sum uint64) {
		for _, number := range numbers {
			sum += j.rows.Touch(int(j.index.First(number)))
		}
		return sum
	}
	j.on, j.rows.Layout = b.CompileCondition(node.On), j.right.Layout
	// What the keys read from enclosing rows shapes the table too.
	keyed := &plan.Distinct{Input: node.Right}
	for _, key := range node.Keys {
		keyed.Keys = append(keyed.Keys, key.Right)
	}
	j.outside = b.watch(keyed, plan.FreeInNode(keyed))
	return j
}

func (j *hashJoin) keepsLeft() bool {
	return j.kind == plan.LeftJoin || j.kind == plan.FullJoin || j.kind == plan.AntiJoin
}

func (j *hashJoin) keepsRight() bool { return j.kind == plan.RightJoin || j.kind == plan.FullJoin }

func (j *hashJoin) Open() error {
	if j.outside.changed() || !j.whole {
		if err := j.right.Open(); err != nil {
			return err
		}
		if err := j.build(); err != nil {
			return err
		}
		j.whole = j.right.Postponed == nil
	}
	if j.whole && j.rows.Count == 0 && !j.keepsLeft() {
		j.phase = betweenPartitions
		return nil
	}
	if err := j.left.Open(); err != nil {
		return err
	}
	return j.startProbing()
}

// build hashes the current partition of the right side, or splits it if it is too big.
func (j *hashJoin) build() error {
	j.rows.Reset()
	j.index.Reset()
	return execution.Drain(j.right, func() error {
		switch {
		case j.right.HasNull && !j.keepsRight():
			return nil
		case j.right.Postponed != nil:
			return j.right.PostponeRow()
		}
		j.rows.Save()
		j.index.Add(&j.right.Key)
		isFull, err := j.right.ShouldPostpone(j.rows.Size + j.index.Size())
		// Splitting cannot part the rows of a single key.
		if err == nil && isFull && j.index.Keys.Len() > 1 {
			return j.postponeTable()
		}
		return err
	})
}

// postponeTable ends with the newest row in the slots, as the input expects.
func (j *hashJoin) postponeTable() error {
	for i := range j.rows.Count {
		j.rows.Restore(i)
		if err := j.right.EncodeHashed(); err != nil {
			return err
		}
		if err := j.right.PostponeRow(); err != nil {
			return err
		}
		if err := j.run.Tick(); err != nil {
			return err
		}
	}
	j.index.Reset()
	return nil
}

// startProbing starts on the current partition of the left side, or splits it as the right side was.
func (j *hashJoin) startProbing() error {
	if j.right.Postponed == nil {
		j.phase, j.inRow, j.leftover = probing, false, 0
		if j.keepsRight() {
			j.used = append(j.used[:0], make([]bool, j.rows.Count)...)
		}
		return nil
	}
	j.phase = betweenPartitions
	j.left.Split()
	return execution.Drain(j.left, j.left.PostponeRow)
}

func (j *hashJoin) Next() (bool, error) {
	for {
		switch j.phase {
		case probing:
			if ok, err := j.probe(); ok || err != nil {
				return ok, err
			}
			j.phase = listingLeftovers
		case listingLeftovers:
			for j.leftover < len(j.used) {
				j.leftover++
				if !j.used[j.leftover-1] {
					j.left.Layout.Clear()
					j.rows.Restore(j.leftover - 1)
					return true, j.run.Tick()
				}
			}
			j.phase = betweenPartitions
		case betweenPartitions:
			if ok, err := j.nextPartition(); !ok || err != nil {
				return false, err
			}
		}
	}
}

func (j *hashJoin) nextPartition() (bool, error) {
	if ok, err := j.right.Advance(); !ok || err != nil {
		return false, err
	}
	if _, err := j.left.Advance(); err != nil {
		return false, err
	}
	if err := j.build(); err != nil {
		return false, err
	}
	return true, j.startProbing()
}

func (j *hashJoin) probe() (bool, error) {
	for {
		if !j.inRow {
			if ok, err := j.left.Next(); !ok || err != nil {
				return false, err
			}
			j.candidate, j.inRow, j.matched = j.index.Find(&j.left.Key), true, false
		}
		row := j.candidate
		if row < 0 {
			j.inRow = false
			if !j.matched && j.keepsLeft() {
				j.rows.Clear()
				return true, nil
			}
			continue
		}
		j.candidate = j.index.Next(row)
		j.rows.Restore(int(row))
		ok, err := j.on.Holds()
		if err == nil {
			err = j.run.Tick()
		}
		if err != nil {
			return false, err
		}
		if ok {
			j.matched, j.inRow = true, j.kind != plan.SemiJoin && j.kind != plan.AntiJoin
			if j.keepsRight() {
				j.used[row] = true
			}
			if j.kind != plan.AntiJoin {
				return true, nil
			}
		}
	}
}

func (j *hashJoin) Counters() []string {
	return explain.DiskUsage(j.left.File.Written() + j.right.File.Written())
}
