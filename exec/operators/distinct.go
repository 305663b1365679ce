package operators

import (
	"bytes"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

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
	for i, row := range batch.Rows {
		key := &d.input.Keys[i]
		if d.seen.Find(key.Bytes, key.Hash) >= 0 {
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
			d.seen.Insert(key.Bytes, key.Hash)
			d.kept = append(d.kept, row)
		}
	}
	return vector.Batch{Rows: d.kept, Err: batch.Err}
}

func (d *hashDistinct) Counters() []string { return explain.DiskUsage(d.input.File.Written()) }
