package operators

import (
	"bytes"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (b *Builder) distinct(node *plan.Distinct, need plan.ColumnSet) execution.Operator {
	need = withReads(need, node)
	input := b.Build(node.Input, need)
	if node.Sorted {
		return &sortedDistinct{input: input, key: b.GroupEncoder(node.Keys)}
	}
	d := &hashDistinct{}
	d.input = buffer.NewKeyedInput(&b.State, input, buffer.NeededLayout(&b.State, node, need), b.GroupEncoder(node.Keys), &d.seen)
	return d
}

type sortedDistinct struct {
	input execution.Operator
	key   *expr.KeyEncoder
	last  []byte
}

func (d *sortedDistinct) Open() error {
	d.last = d.last[:0]
	return d.input.Open()
}

func (d *sortedDistinct) Next() (bool, error) {
	for {
		if ok, err := d.input.Next(); !ok || err != nil {
			return false, err
		}
		if err := d.key.Encode(); err != nil {
			return false, err
		}
		if !bytes.Equal(d.key.Bytes, d.last) {
			d.last = append(d.last[:0], d.key.Bytes...)
			return true, nil
		}
	}
}

// hashDistinct yields each new row at once, until its keys outgrow work_mem.
type hashDistinct struct {
	input *buffer.KeyedInput
	seen  keytable.Table
}

func (d *hashDistinct) Open() error {
	d.seen.Reset()
	return d.input.Open()
}

func (d *hashDistinct) Next() (bool, error) {
	for {
		ok, err := d.input.Next()
		if !ok && err == nil {
			ok, err = d.input.Advance()
			if ok {
				d.seen.Reset()
				continue
			}
		}
		if !ok || err != nil {
			return false, err
		}
		if d.seen.Find(d.input.Bytes, d.input.Hash) >= 0 {
			continue
		}
		isFull, err := d.input.ShouldPostpone(d.seen.Size())
		if err != nil {
			return false, err
		}
		if !isFull {
			d.seen.Insert(d.input.Bytes, d.input.Hash)
			return true, nil
		}
		if err := d.input.PostponeRow(); err != nil {
			return false, err
		}
	}
}

func (d *hashDistinct) Counters() []string { return explain.DiskUsage(d.input.File.Written()) }

// branch returns the operator that fills columns from a branch's rows.
func (b *Builder) branch(branch plan.Branch, columns []*plan.Column) execution.Operator {
	need := plan.ColumnSet{}
	items := make([]plan.Assignment, len(columns))
	for i, value := range branch.Values {
		need.AddReads(value)
		items[i] = plan.Assignment{Column: columns[i], Expr: value}
	}
	return &project{Operator: b.Build(branch.Input, need), items: b.CompileAssignments(items)}
}

func (b *Builder) setOp(node *plan.SetOp) execution.Operator {
	side := scratchColumn(types.Int4)
	all := &concatenation{side: b.Slot(side)}
	for _, branch := range node.Branches {
		all.branches = append(all.branches, b.branch(branch, node.Cols))
	}
	if node.Kind == plan.UnionAll {
		return all
	}
	s := &hashSetOp{run: &b.State, kind: node.Kind, side: all.side, rows: buffer.Slab{Layout: buffer.NewLayout(&b.State, node.Cols)}}
	s.input = buffer.NewKeyedInput(&b.State, all, buffer.NewLayout(&b.State, append([]*plan.Column{side}, node.Cols...)), b.GroupEncoder(expr.ColumnExprs(node.Cols)), &s.table)
	return s
}

// concatenation is UNION ALL. It tells the branch of each row in side.
type concatenation struct {
	branches []execution.Operator
	side     *types.Value
	current  int
}

func (c *concatenation) Open() error {
	c.current = 0
	return c.branches[0].Open()
}

func (c *concatenation) Next() (bool, error) {
	for {
		*c.side = types.Int(int64(c.current))
		if ok, err := c.branches[c.current].Next(); ok || err != nil || c.current == len(c.branches)-1 {
			return ok, err
		}
		c.current++
		if err := c.branches[c.current].Open(); err != nil {
			return false, err
		}
	}
}

// hashSetOp is INTERSECT and EXCEPT. It counts each row of the left side in both sides.
type hashSetOp struct {
	run   *execution.State
	kind  plan.SetOpKind
	input *buffer.KeyedInput
	side  *types.Value

	table  keytable.Table
	rows   buffer.Slab
	counts [][2]int
	// copies is how many more times the row before next is yielded.
	next, copies int
}

func (s *hashSetOp) Open() error {
	if err := s.input.Open(); err != nil {
		return err
	}
	return s.countPartition()
}

func (s *hashSetOp) countPartition() error {
	s.table.Reset()
	s.rows.Reset()
	s.counts, s.next, s.copies = s.counts[:0], 0, 0
	return execution.Drain(s.input, func() error {
		side := s.side.Int()
		if number := s.table.Find(s.input.Bytes, s.input.Hash); number >= 0 {
			s.counts[number][side]++
			return nil
		}
		isFull, err := s.input.ShouldPostpone(s.table.Size() + s.rows.Size + 16*len(s.counts))
		switch {
		case err != nil:
			return err
		case isFull:
			return s.input.PostponeRow()
		case side == 0:
			s.table.Insert(s.input.Bytes, s.input.Hash)
			s.rows.Save()
			s.counts = append(s.counts, [2]int{1, 0})
		}
		return nil
	})
}

func (s *hashSetOp) Next() (bool, error) {
	for s.copies <= 0 {
		if s.next == len(s.counts) {
			if ok, err := s.input.Advance(); !ok || err != nil {
				return false, err
			}
			if err := s.countPartition(); err != nil {
				return false, err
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
	s.rows.Restore(s.next - 1)
	return true, s.run.Tick()
}

func (s *hashSetOp) Counters() []string { return explain.DiskUsage(s.input.File.Written()) }
