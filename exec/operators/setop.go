package operators

import (
	"bytes"
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// branch returns the operator that fills columns from a branch's rows.
func (b *Builder) branch(branch plan.Branch, columns []*plan.Column) execution.Operator {
	need := plan.ColumnSet{}
	items := make([]plan.Assignment, len(columns))
	for i, value := range branch.Values {
		need.AddReads(value)
		items[i] = plan.Assignment{Column: columns[i], Expr: value}
	}
	return b.Project(b.Build(branch.Input, need), items)
}

func (b *Builder) setOp(node *plan.SetOp) execution.Operator {
	side := expr.ScratchColumn(types.Int4)
	all := &concatenation{side: vector.Cell{Column: b.Vector(side)}}
	for _, branch := range node.Branches {
		all.branches = append(all.branches, b.branch(branch, node.Cols))
	}
	if node.Kind == plan.UnionAll {
		return all
	}
	s := &hashSetOp{run: &b.State, kind: node.Kind, side: all.side.Column, output: b.NewOutput(node.Cols), rows: buffer.Slab{Layout: buffer.NewLayout(&b.State, node.Cols)}}
	s.input = buffer.NewKeyedInput(&b.State, all, buffer.NewLayout(&b.State, append([]*plan.Column{side}, node.Cols...)), b.GroupEncoder(node.Cols), &s.table)
	return s
}

// concatenation is UNION ALL. It tells the branch of each row in side.
type concatenation struct {
	branches []execution.Operator
	side     vector.Cell
	current  int
}

func (c *concatenation) Open() error {
	c.current = 0
	return c.branches[0].Open()
}

func (c *concatenation) Next(want int) vector.Batch {
	for {
		c.side.Set(types.Int(int64(c.current)))
		if batch := c.branches[c.current].Next(want); len(batch.Rows) > 0 || batch.Err != nil || c.current == len(c.branches)-1 {
			return batch
		}
		c.current++
		if err := c.branches[c.current].Open(); err != nil {
			return vector.Failed(err)
		}
	}
}

// hashSetOp is INTERSECT and EXCEPT. It counts each row of the left side in both sides.
type hashSetOp struct {
	run    *execution.State
	kind   plan.SetOpKind
	input  *buffer.KeyedInput
	side   *vector.Vector
	output execution.Output

	table  keytable.Table
	rows   buffer.Slab
	counts [][2]int
	// copies is how many more times the row before next is yielded.
	next, copies int
}

func (s *hashSetOp) Open() error {
	s.output.Restart()
	if err := s.input.Open(); err != nil {
		return err
	}
	return s.countPartition()
}

func (s *hashSetOp) countPartition() error {
	s.table.Reset()
	s.rows.Reset()
	s.counts, s.next, s.copies = s.counts[:0], 0, 0
	return s.run.Drain(s.input, func(rows vector.Selection) error {
		for i, row := range rows {
			if err := s.count(row, s.input.Key(i)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *hashSetOp) count(row int32, key *keytable.Key) error {
	side := s.side.At(row).Int()
	if number := s.table.Find(key); number >= 0 {
		s.counts[number][side]++
		return nil
	}
	isFull, err := s.input.ShouldPostpone(s.table.Size() + s.rows.Size + 16*len(s.counts))
	switch {
	case err != nil:
		return err
	case isFull:
		return s.input.Postpone(row, key.Hash)
	case side == 0:
		s.table.Insert(key)
		s.rows.Add(s.rows.Read(row))
		s.counts = append(s.counts, [2]int{1, 0})
	}
	return nil
}

func (s *hashSetOp) Next(want int) vector.Batch { return s.output.Fill(want, s.nextRow) }

func (s *hashSetOp) nextRow() ([]types.Value, bool, error) {
	for s.copies <= 0 {
		if s.next == len(s.counts) {
			if ok, err := s.input.Advance(); !ok || err != nil {
				return nil, false, err
			}
			if err := s.countPartition(); err != nil {
				return nil, false, err
			}
			continue
		}
		left, right := s.counts[s.next][0], s.counts[s.next][1]
		if s.kind == plan.Intersect || s.kind == plan.Except {
			left = 1
		}
		s.copies = left - right
		if s.kind == plan.Intersect || s.kind == plan.IntersectAll {
			s.copies = min(left, right)
		}
		s.next++
	}
	s.copies--
	return s.rows.Row(s.next - 1), true, nil
}

func (s *hashSetOp) Counters() []string { return explain.DiskUsage(s.input.File.Written()) }

func (b *Builder) distinct(node *plan.Distinct, need plan.ColumnSet) execution.Operator {
	input, given := b.buildInput(node, need)
	computed := expr.Operands{Given: given}
	keys := computed.Columns(node.Keys)
	input = b.Project(input, computed.Items)
	if node.Sorted {
		return &sortedDistinct{run: &b.State, input: input, key: b.GroupEncoder(keys)}
	}
	d := &hashDistinct{run: &b.State}
	layout := buffer.NewLayout(&b.State, expr.WithColumns(execution.Needed(node, need), keys))
	d.input = buffer.NewKeyedInput(&b.State, input, layout, b.GroupEncoder(keys), &d.seen)
	return d
}

type sortedDistinct struct {
	run   *execution.State
	input execution.Operator
	key   *expr.KeyEncoder
	last  []byte
	sieve sieve
}

func (d *sortedDistinct) Open() error {
	d.last = d.last[:0]
	return d.input.Open()
}

func (d *sortedDistinct) Next(want int) vector.Batch {
	return nextKept(d.run, d.input, want, func(batch vector.Batch) vector.Batch { return d.sieve.narrow(d.run, batch, d.isNew) })
}

func (d *sortedDistinct) isNew(row int32) (bool, error) {
	if err := d.key.Encode(row); err != nil || bytes.Equal(d.key.Bytes, d.last) {
		return false, err
	}
	d.last = append(d.last[:0], d.key.Bytes...)
	return true, nil
}

// hashDistinct yields each new row at once, until its keys outgrow work_mem.
type hashDistinct struct {
	run   *execution.State
	input *buffer.KeyedInput
	seen  keytable.Table
	kept  vector.Selection
}

func (d *hashDistinct) Open() error {
	d.seen.Reset()
	return d.input.Open()
}

func (d *hashDistinct) Next(want int) vector.Batch {
	for {
		if batch := nextKept(d.run, d.input, want, d.keepNew); len(batch.Rows) > 0 || batch.Err != nil {
			return batch
		}
		if ok, err := d.input.Advance(); !ok || err != nil {
			return vector.Failed(err)
		}
		d.seen.Reset()
	}
}

func (d *hashDistinct) keepNew(batch vector.Batch) vector.Batch {
	d.kept = d.kept[:0]
	for i, row := range d.input.Firsts {
		key := &d.input.Keys[i]
		if d.input.Numbers[i] >= 0 || d.seen.Find(key) >= 0 {
			continue
		}
		isFull, err := d.input.ShouldPostpone(d.seen.Size())
		if err == nil && isFull {
			err = d.input.Postpone(row, key.Hash)
		}
		if err != nil {
			return vector.Batch{Rows: d.kept, Err: err}
		}
		if !isFull {
			d.seen.Insert(key)
			d.kept = append(d.kept, row)
		}
	}
	return vector.Batch{Rows: d.kept, Err: batch.Err}
}

func (d *hashDistinct) Counters() []string { return explain.DiskUsage(d.input.File.Written()) }
