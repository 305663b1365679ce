package operators

import (
	"cmp"
	"maps"

	"xpg/internal/memory"
	"xpg/sqlxml/plan"
)

func (b *Builder) join(node *plan.Join, need plan.ColumnSet) Operator {
	if len(node.Keys) > 0 || node.Kind == plan.RightJoin || node.Kind == plan.FullJoin {
		return b.hashJoin(node, withReads(need, node))
	}
	need = withReads(need, node)
	free, leftNeed := plan.FreeInNode(node.Right), need.Clone()
	maps.Copy(leftNeed, free)
	j := &nestedLoop{kind: node.Kind, left: b.Build(node.Left, leftNeed)}
	if free.Intersects(plan.SetOf(node.Left.Columns())) {
		j.right = b.Build(node.Right, need)
	} else {
		j.right = b.replay(node.Right, need, free)
	}
	if j.on = b.condition(node.On); node.Kind == plan.LeftJoin {
		j.rightColumns = b.neededLayout(node.Right, need)
	}
	return j
}

// nestedLoop opens its right side for each row of its left.
type nestedLoop struct {
	kind         plan.JoinKind
	left, right  Operator
	on           condition
	rightColumns *layout
	// inRow is set while the right side is being read.
	inRow, matched bool
}

func (j *nestedLoop) Open() error {
	j.inRow = false
	return j.left.Open()
}

func (j *nestedLoop) Next() (bool, error) {
	for {
		if !j.inRow {
			if ok, err := j.left.Next(); !ok || err != nil {
				return false, err
			}
			if err := j.right.Open(); err != nil {
				return false, err
			}
			j.inRow, j.matched = true, false
		}
		ok, err := j.right.Next()
		if err != nil {
			return false, err
		}
		if !ok {
			j.inRow = false
			if !j.matched && j.kind == plan.LeftJoin {
				j.rightColumns.clear()
				return true, nil
			}
			if j.kind == plan.AntiJoin {
				return true, nil
			}
			continue
		}
		if ok, err = j.on.holds(); err != nil {
			return false, err
		}
		if ok {
			j.matched, j.inRow = true, j.kind != plan.SemiJoin && j.kind != plan.AntiJoin
			if j.kind != plan.AntiJoin {
				return true, nil
			}
		}
	}
}

// replay is an input that may be opened again and again. From the second time that it
// is opened for the same enclosing values, it records its rows, and then repeats them.
type replay struct {
	builder *Builder
	input   Operator
	outside *watch
	rows    *spool
	// eager records from the first time, because running again would give other rows.
	eager               bool
	recording, complete bool
	next                int
}

func (b *Builder) replay(node plan.Node, need, free plan.ColumnSet) Operator {
	columns := b.neededLayout(node, need)
	return &replay{
		builder: b, input: b.Build(node, need), outside: b.watch(node, free),
		rows: b.spool(columns), eager: plan.NodeIsVolatile(node),
	}
}

func (r *replay) Open() error {
	r.next = 0
	changed := r.outside.changed()
	if r.recording && !changed {
		return nil
	}
	r.rows.reset()
	r.recording, r.complete = r.eager || !changed, false
	return r.input.Open()
}

func (r *replay) Next() (bool, error) {
	switch {
	case !r.recording:
		return r.input.Next()
	case r.next < r.rows.len():
		r.next++
		if err := r.rows.restore(r.next - 1); err != nil {
			return false, err
		}
		return true, r.builder.Tick()
	case r.complete:
		return false, nil
	}
	// The row just repeated was the input's last, so its slots are as it left them.
	ok, err := r.input.Next()
	if r.complete = !ok; !ok || err != nil {
		return false, err
	}
	r.next++
	return true, r.rows.save()
}

// lookup filters its input the first time that it is opened. When it is opened
// again and the input would be the same, it hashes the input instead.
type lookup struct {
	builder      *Builder
	input        Operator
	outside      *watch
	probe, build *keyEncoder
	rows         *spool
	index        rowIndex
	indexHold    memory.Hold
	hashed       bool
	next         int32
}

func (b *Builder) lookup(node *plan.Lookup, need plan.ColumnSet) Operator {
	l := &lookup{builder: b, input: b.Build(node.Input, withReads(need, node)), rows: b.spool(b.neededLayout(node, need))}
	l.outside = b.watch(node.Input, plan.FreeInNode(node.Input))
	l.probe, l.build = b.joinEncoders(node.Keys)
	l.indexHold = b.memory.NewHold()
	return l
}

func (l *lookup) Open() error {
	if err := l.probe.encodeHashed(); err != nil {
		return err
	}
	if l.outside.changed() {
		l.hashed = false
		return l.input.Open()
	}
	if !l.hashed {
		if err := l.hashInput(); err != nil {
			return err
		}
	}
	l.next = l.index.find(l.probe)
	return nil
}

func (l *lookup) hashInput() error {
	l.hashed = true
	l.rows.reset()
	l.index.reset()
	if err := l.input.Open(); err != nil {
		return err
	}
	return drain(l.input, func() error {
		if err := l.build.encodeHashed(); err != nil || l.build.hasNull {
			return err
		}
		l.index.add(l.build)
		return cmp.Or(l.rows.save(), l.indexHold.Cover(l.index.size()))
	})
}

func (l *lookup) Next() (bool, error) {
	if l.hashed {
		row := l.next
		if row < 0 {
			return false, nil
		}
		l.next = l.index.next(row)
		if err := l.rows.restore(int(row)); err != nil {
			return false, err
		}
		return true, l.builder.Tick()
	}
	for !l.probe.hasNull {
		if ok, err := l.input.Next(); !ok || err != nil {
			return false, err
		}
		if err := l.build.encode(); err != nil || string(l.build.key) == string(l.probe.key) {
			return err == nil, err
		}
	}
	return false, nil
}
