package operators

import (
	"cmp"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

// hashJoin hashes its right side and streams its left. If the right side outgrows work_mem,
// both sides are split by hash into partitions on disk, which are joined pair by pair.
type hashJoin struct {
	prober
	// right is nil in a worker, which probes the table of the session's goroutine.
	right   *buffer.KeyedInput
	outside *watch

	phase    joinPhase
	leftover int
}

// joinTable is the right side of a join. Once it is whole, several goroutines may probe it.
type joinTable struct {
	rows  buffer.Slab
	index keytable.Index
	// isWhole is set when rows holds the entire right side, so that another Open can keep it.
	isWhole bool
}

type joinPhase uint8

const (
	probing joinPhase = iota
	listingLeftovers
	betweenPartitions
)

func keySides(keys []plan.JoinKey) (left, right []plan.Expr) {
	for _, key := range keys {
		left, right = append(left, key.Left), append(right, key.Right)
	}
	return left, right
}

func (b *Builder) hashJoin(node *plan.Join, need plan.ColumnSet) execution.Operator {
	inputNeed, pairNeed := withReads(need, node), need.Clone()
	for _, conjunct := range node.On {
		pairNeed.AddReads(conjunct)
	}
	leftColumns, rightColumns := execution.Needed(node.Left, pairNeed), execution.Needed(node.Right, pairNeed)
	j := &hashJoin{prober: prober{run: &b.State, kind: node.Kind, table: b.portion.sharedTable(node)}}
	isBorrowed := j.table != nil
	if !isBorrowed {
		j.table = &joinTable{}
	}
	keyed := func(side plan.Node, keys []plan.Expr, kept []*plan.Column) *buffer.KeyedInput {
		input, computed := b.Build(side, inputNeed), expr.Operands{Given: execution.Needed(side, inputNeed)}
		keyColumns := computed.Columns(keys)
		layout := buffer.NewLayout(&b.State, expr.WithColumns(kept, keyColumns))
		return buffer.NewKeyedInput(&b.State, b.Project(input, computed.Items), layout, b.JoinEncoder(keyColumns, node.Keys), &j.table.index.Keys)
	}
	leftKeys, rightKeys := keySides(node.Keys)
	j.left = keyed(node.Left, leftKeys, leftColumns)
	if !isBorrowed {
		b.buildSharedTable(node, j.table, func() { j.right = keyed(node.Right, rightKeys, rightColumns) })
		j.table.rows.Layout = j.right.Layout
		// What the keys read from enclosing rows shapes the table too.
		whole := &plan.Distinct{Input: node.Right, Keys: rightKeys}
		j.outside = b.watch(whole, plan.FreeInNode(whole))
	}
	j.on, j.leftOutput, j.rightOutput = b.CompileCondition(node.On), b.NewOutput(leftColumns), b.NewOutput(rightColumns)
	return j
}

func (j *hashJoin) Open() error {
	if j.right != nil && (j.outside.changed() || !j.table.isWhole) {
		if err := j.right.Open(); err != nil {
			return err
		}
		if err := j.build(); err != nil {
			return err
		}
		j.table.isWhole = j.right.Postponed == nil
	}
	if j.table.isWhole && j.table.rows.Count == 0 && !j.keepsLeft() {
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
	j.table.rows.Reset()
	j.table.index.Reset()
	return j.run.Drain(j.right, j.addToTable)
}

func (j *hashJoin) addToTable(rows vector.Selection) error {
	in, table := j.right, j.table
	// Where any match will do, one row of each key is enough.
	keepsRepeats, keepsNulls := !onlyTests(j.kind) || !j.on.IsEmpty(), j.keepsRight()
	j.kept = j.kept[:0]
	for i, row := range rows {
		key, number := in.Key(i), &in.Numbers[in.KeyOf[i]]
		switch {
		case key.HasNull && !keepsNulls:
			continue
		case in.Postponed != nil:
			if err := in.Postpone(row, key.Hash); err != nil {
				return err
			}
			continue
		case *number < 0:
			*number = table.index.Add(key)
		case keepsRepeats:
			table.index.Repeat(*number)
		default:
			continue
		}
		j.kept = append(j.kept, row)
	}
	if in.Postponed != nil {
		return nil
	}
	table.rows.AddRows(j.kept)
	isFull, err := in.ShouldPostpone(table.rows.Size + table.index.Size())
	// Splitting cannot part the rows of a single key.
	if err == nil && isFull && table.index.Keys.Len() > 1 {
		return j.postponeTable()
	}
	return err
}

func (j *hashJoin) postponeTable() error {
	current := vector.NewPins(j.right.Layout.Vectors)
	defer current.Unpin()
	for i := range j.table.rows.Count {
		j.right.Layout.Pin(j.table.rows.Row(i))
		if err := j.right.Encoder.EncodeHashed(0); err != nil {
			return err
		}
		if err := cmp.Or(j.right.Postpone(0, j.right.Encoder.Hash), j.run.Tick()); err != nil {
			return err
		}
	}
	j.table.index.Reset()
	return nil
}

// startProbing starts on the current partition of the left side, or splits it as the right side was.
func (j *hashJoin) startProbing() error {
	if j.right == nil || j.right.Postponed == nil {
		j.phase, j.leftover = probing, 0
		j.start()
		return nil
	}
	j.phase = betweenPartitions
	j.left.Split()
	return j.run.Drain(j.left, func(rows vector.Selection) error {
		for i, row := range rows {
			if err := j.left.Postpone(row, j.left.Key(i).Hash); err != nil {
				return err
			}
		}
		return nil
	})
}

func (j *hashJoin) Next(want int) vector.Batch {
	for {
		switch j.phase {
		case probing:
			if batch := j.probe(want); len(batch.Rows) > 0 || batch.Err != nil {
				return batch
			}
			j.phase = listingLeftovers
		case listingLeftovers:
			if batch := j.listLeftovers(want); len(batch.Rows) > 0 || batch.Err != nil {
				return batch
			}
			j.phase = betweenPartitions
		case betweenPartitions:
			if ok, err := j.nextPartition(); !ok || err != nil {
				return vector.Failed(err)
			}
		}
	}
}

// listLeftovers yields the right rows that have had no match, if the join keeps them.
func (j *hashJoin) listLeftovers(want int) vector.Batch {
	j.beginOutput()
	for ; j.leftover < len(j.used) && j.rightOutput.Len() < want; j.leftover++ {
		if !j.used[j.leftover] {
			j.leftOutput.AddNulls()
			j.rightOutput.AddRow(j.table.rows.Row(j.leftover))
		}
	}
	j.leftOutput.Publish(nil)
	return j.rightOutput.Publish(j.run.Tick())
}

func (j *hashJoin) nextPartition() (bool, error) {
	if j.right == nil {
		return false, nil
	}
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

func (j *hashJoin) Counters() []string {
	return explain.DiskUsage(j.left.File.Written() + j.right.File.Written())
}
