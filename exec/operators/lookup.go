package operators

import (
	"bytes"
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/memory"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// lookup filters its input the first time that it is opened, unless the plan says otherwise. When it is opened
// again and the input would be the same, it hashes the input instead.
type lookup struct {
	run          *execution.State
	input        execution.Operator
	outside      *watch
	wanted       expr.Projection
	probe, build *expr.KeyEncoder
	hashesAtOnce bool
	sieve        sieve

	layout    *buffer.Layout
	rows      *buffer.Spool
	index     keytable.Index
	indexHold memory.Hold
	keys      expr.KeyBatch
	numbers   []int32
	kept      vector.Selection
	output    execution.Output
	isHashed  bool
	next      int32
}

func (b *Builder) lookup(node *plan.Lookup, need plan.ColumnSet) execution.Operator {
	inputNeed, columns := withReads(need, node), execution.Needed(node, need)
	l := &lookup{run: &b.State, input: b.Build(node.Input, inputNeed), layout: buffer.NewLayout(&b.State, columns), output: b.NewOutput(columns)}
	l.rows, l.indexHold = buffer.NewSpool(&b.State, l.layout), b.Memory.NewHold()
	l.hashesAtOnce = node.HashesAtOnce
	l.outside = b.watch(node.Input, plan.FreeInNode(node.Input))
	left, right := keySides(node.Keys)
	wanted, found := expr.Operands{}, expr.Operands{Given: execution.Needed(node, inputNeed)}
	l.probe, l.build = b.JoinEncoder(wanted.Columns(left), node.Keys), b.JoinEncoder(found.Columns(right), node.Keys)
	l.wanted, l.input = b.CompileProjection(wanted.Items), b.Project(l.input, found.Items)
	return l
}

func (l *lookup) Open() error {
	if err := l.wanted.FillCurrentRow(); err != nil {
		return err
	}
	if err := l.probe.EncodeHashed(0); err != nil {
		return err
	}
	if l.outside.changed() {
		l.isHashed = false
		if !l.hashesAtOnce {
			return l.input.Open()
		}
	}
	if !l.isHashed {
		if err := l.hashInput(); err != nil {
			return err
		}
	}
	l.next = l.index.Find(&l.probe.Key)
	l.output.Restart()
	return nil
}

func (l *lookup) hashInput() error {
	l.isHashed = true
	l.rows.Reset()
	l.index.Reset()
	if err := l.input.Open(); err != nil {
		return err
	}
	return l.run.Drain(l.input, l.addRows)
}

func (l *lookup) addRows(rows vector.Selection) error {
	for ; len(rows) > 0; rows = rows[len(l.keys.KeyOf):] {
		if err := l.keys.Fill(l.build, rows, l.run.BatchBytes()); err != nil {
			return err
		}
		l.numbers, l.kept = slices.Grow(l.numbers[:0], len(l.keys.Keys))[:len(l.keys.Keys)], l.kept[:0]
		l.index.Keys.FindAll(l.keys.Keys, l.numbers)
		for i, at := range l.keys.KeyOf {
			switch {
			case l.keys.Keys[at].HasNull:
				continue
			case l.numbers[at] < 0:
				l.numbers[at] = l.index.Add(&l.keys.Keys[at])
			default:
				l.index.Repeat(l.numbers[at])
			}
			l.kept = append(l.kept, rows[i])
		}
		if err := cmp.Or(l.rows.AddRows(l.kept), l.indexHold.Cover(l.index.Size()), l.run.Interrupted()); err != nil {
			return err
		}
	}
	return nil
}

func (l *lookup) Next(want int) vector.Batch {
	switch {
	case l.isHashed:
		return l.output.Fill(want, l.nextHashed)
	case l.probe.HasNull:
		return vector.Batch{}
	}
	return nextKept(l.run, l.input, want, func(batch vector.Batch) vector.Batch { return l.sieve.narrow(l.run, batch, l.hasWantedKey) })
}

func (l *lookup) hasWantedKey(row int32) (bool, error) {
	err := l.build.Encode(row)
	return bytes.Equal(l.build.Bytes, l.probe.Bytes), err
}

func (l *lookup) nextHashed() ([]types.Value, bool, error) {
	if l.next < 0 {
		return nil, false, nil
	}
	row, err := l.rows.Row(int(l.next))
	l.next = l.index.Next(l.next)
	return row, true, err
}
