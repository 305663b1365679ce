package operators

import (
	"cmp"
	"maps"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/internal/memory"
	"xpg/sqlxml/plan"
)

func (b *Builder) join(node *plan.Join, need plan.ColumnSet) execution.Operator {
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
	j.on = b.CompileCondition(node.On)
	if node.Kind == plan.LeftJoin {
		j.rightColumns = buffer.NeededLayout(&b.State, node.Right, need)
	}
	return j
}

// nestedLoop opens its right side for each row of its left.
type nestedLoop struct {
	kind         plan.JoinKind
	left, right  execution.Operator
	on           expr.Condition
	rightColumns *buffer.Layout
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
				j.rightColumns.Clear()
				return true, nil
			}
			if j.kind == plan.AntiJoin {
				return true, nil
			}
			continue
		}
		if ok, err = j.on.Holds(); err != nil {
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
	run     *execution.State
	input   execution.Operator
	outside *watch
	rows    *buffer.Spool
	// eager records from the first time, because running again would give other rows.
	eager               bool
	recording, complete bool
	next                int
}

func (b *Builder) replay(node plan.Node, need, free plan.ColumnSet) execution.Operator {
	columns := buffer.NeededLayout(&b.State, node, need)
	return &replay{
		run: &b.State, input: b.Build(node, need), outside: b.watch(node, free),
		rows: buffer.NewSpool(&b.State, columns), eager: plan.NodeIsVolatile(node),
	}
}

func (r *replay) Open() error {
	r.next = 0
	changed := r.outside.changed()
	if r.recording && !changed {
		return nil
	}
	r.rows.Reset()
	r.recording, r.complete = r.eager || !changed, false
	return r.input.Open()
}

func (r *replay) Next() (bool, error) {
	switch {
	case !r.recording:
		return r.input.Next()
	case r.next < r.rows.Len():
		r.next++
		if err := r.rows.Restore(r.next - 1); err != nil {
			return false, err
		}
		return true, r.run.Tick()
	case r.complete:
		return false, nil
	}
	// The row just repeated was the input's last, so its slots are as it left them.
	ok, err := r.input.Next()
	r.complete = !ok
	if !ok || err != nil {
		return false, err
	}
	r.next++
	return true, r.rows.Save()
}

// lookup filters its input the first time that it is opened. When it is opened
// again and the input would be the same, it hashes the input instead.
type lookup struct {
	run          *execution.State
	input        execution.Operator
	outside      *watch
	probe, build *expr.KeyEncoder
	rows         *buffer.Spool
	index        keytable.Index
	indexHold    memory.Hold
	hashed       bool
	next         int32
}

func (b *Builder) lookup(node *plan.Lookup, need plan.ColumnSet) execution.Operator {
	l := &lookup{run: &b.State, input: b.Build(node.Input, withReads(need, node)), rows: buffer.NewSpool(&b.State, buffer.NeededLayout(&b.State, node, need))}
	l.outside = b.watch(node.Input, plan.FreeInNode(node.Input))
	l.probe, l.build = b.JoinEncoders(node.Keys)
	l.indexHold = b.Memory.NewHold()
	return l
}

func (l *lookup) Open() error {
	if err := l.probe.EncodeHashed(); err != nil {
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
	l.next = l.index.Find(&l.probe.Key)
	return nil
}

func (l *lookup) hashInput() error {
	l.hashed = true
	l.rows.Reset()
	l.index.Reset()
	if err := l.input.Open(); err != nil {
		return err
	}
	return execution.Drain(l.input, func() error {
		if err := l.build.EncodeHashed(); err != nil || l.build.HasNull {
			return err
		}
		l.index.Add(&l.build.Key)
		return cmp.Or(l.rows.Save(), l.indexHold.Cover(l.index.Size()))
	})
}

func (l *lookup) Next() (bool, error) {
	if l.hashed {
		row := l.next
		if row < 0 {
			return false, nil
		}
		l.next = l.index.Next(row)
		if err := l.rows.Restore(int(row)); err != nil {
			return false, err
		}
		return true, l.run.Tick()
	}
	for !l.probe.HasNull {
		if ok, err := l.input.Next(); !ok || err != nil {
			return false, err
		}
		if err := l.build.Encode(); err != nil || string(l.build.Bytes) == string(l.probe.Bytes) {
			return err == nil, err
		}
	}
	return false, nil
}
