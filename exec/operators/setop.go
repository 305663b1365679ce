package operators

import (
	"bytes"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (b *Builder) distinct(node *plan.Distinct, need plan.ColumnSet) Operator {
	need = withReads(need, node)
	input := b.Build(node.Input, need)
	if node.Sorted {
		return &sortedDistinct{input: input, key: b.keyEncoder(node.Keys)}
	}
	d := &hashDistinct{}
	d.input = b.keyedInput(input, b.neededLayout(node, need), b.keyEncoder(node.Keys), &d.seen)
	return d
}

type sortedDistinct struct {
	input Operator
	key   *keyEncoder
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
		if err := d.key.encode(); err != nil {
			return false, err
		}
		if !bytes.Equal(d.key.key, d.last) {
			d.last = append(d.last[:0], d.key.key...)
			return true, nil
		}
	}
}

// hashDistinct yields each new row at once, until its keys outgrow work_mem.
type hashDistinct struct {
	input *keyedInput
	seen  keyTable
}

func (d *hashDistinct) Open() error {
	d.seen.reset()
	return d.input.Open()
}

func (d *hashDistinct) Next() (bool, error) {
	for {
		ok, err := d.input.Next()
		if !ok && err == nil {
			if ok, err = d.input.advance(); ok {
				d.seen.reset()
				continue
			}
		}
		if !ok || err != nil {
			return false, err
		}
		if d.seen.find(d.input.key, d.input.hash) >= 0 {
			continue
		}
		isFull, err := d.input.full(d.seen.size())
		if err != nil {
			return false, err
		}
		if !isFull {
			d.seen.insert(d.input.key, d.input.hash)
			return true, nil
		}
		if err := d.input.postponeRow(); err != nil {
			return false, err
		}
	}
}

func (d *hashDistinct) counters() []string { return diskUsage(d.input.file.Written()) }

// branch returns the operator that fills columns from a branch's rows.
func (b *Builder) branch(branch plan.Branch, columns []*plan.Column) Operator {
	need := plan.ColumnSet{}
	items := make([]plan.Assignment, len(columns))
	for i, value := range branch.Values {
		need.AddReads(value)
		items[i] = plan.Assignment{Column: columns[i], Expr: value}
	}
	return &project{b.Build(branch.Input, need), b.assignments(items)}
}

func columnExprs(columns []*plan.Column) []plan.Expr {
	exprs := make([]plan.Expr, len(columns))
	for i, column := range columns {
		exprs[i] = column
	}
	return exprs
}

func (b *Builder) setOp(node *plan.SetOp) Operator {
	side := scratchColumn(types.Int4)
	all := &concatenation{side: b.Slot(side)}
	for _, branch := range node.Branches {
		all.branches = append(all.branches, b.branch(branch, node.Cols))
	}
	if node.Kind == plan.UnionAll {
		return all
	}
	s := &hashSetOp{builder: b, kind: node.Kind, side: all.side, rows: rowSlab{layout: b.layout(node.Cols)}}
	s.input = b.keyedInput(all, b.layout(append([]*plan.Column{side}, node.Cols...)), b.keyEncoder(columnExprs(node.Cols)), &s.table)
	return s
}

// concatenation is UNION ALL. It tells the branch of each row in side.
type concatenation struct {
	branches []Operator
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
	builder *Builder
	kind    plan.SetOpKind
	input   *keyedInput
	side    *types.Value

	table  keyTable
	rows   rowSlab
	counts [][2]int
	// copies is how many more times the row before next is yielded.
	next, copies int
}

func (s *hashSetOp) Open() error {
	if err := s.input.Open(); err != nil {
		return err
	}
	return s.countBatch()
}

func (s *hashSetOp) countBatch() error {
	s.table.reset()
	s.rows.reset()
	s.counts, s.next, s.copies = s.counts[:0], 0, 0
	return drain(s.input, func() error {
		side := s.side.Int()
		if number := s.table.find(s.input.key, s.input.hash); number >= 0 {
			s.counts[number][side]++
			return nil
		}
		isFull, err := s.input.full(s.table.size() + s.rows.size + 16*len(s.counts))
		switch {
		case err != nil:
			return err
		case isFull:
			return s.input.postponeRow()
		case side == 0:
			s.table.insert(s.input.key, s.input.hash)
			s.rows.save()
			s.counts = append(s.counts, [2]int{1, 0})
		}
		return nil
	})
}

func (s *hashSetOp) Next() (bool, error) {
	for s.copies <= 0 {
		if s.next == len(s.counts) {
			if ok, err := s.input.advance(); !ok || err != nil {
				return false, err
			}
			if err := s.countBatch(); err != nil {
				return false, err
			}
			continue
		}
		left, right := s.counts[s.next][0], s.counts[s.next][1]
		if s.kind == plan.Intersect || s.kind == plan.Except {
			left = 1
		}
		if s.copies = left - right; s.kind == plan.Intersect || s.kind == plan.IntersectAll {
			s.copies = min(left, right)
		}
		s.next++
	}
	s.copies--
	s.rows.restore(s.next - 1)
	return true, s.builder.Tick()
}

func (s *hashSetOp) counters() []string { return diskUsage(s.input.file.Written()) }
