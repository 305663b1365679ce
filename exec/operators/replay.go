package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// recording is the rows that an input has given so far.
type recording struct {
	rows *buffer.Spool
	// isComplete is set once the input has ended, and err is what it ended with.
	isComplete bool
	err        error
}

func (r *recording) reset() {
	r.rows.Reset()
	r.isComplete, r.err = false, nil
}

// extend records the next batch of input, and returns it.
func (r *recording) extend(input execution.Operator, want int) vector.Batch {
	if r.isComplete {
		return vector.Failed(r.err)
	}
	batch := input.Next(want)
	if err := r.rows.AddRows(batch.Rows); err != nil {
		batch = vector.Failed(err)
	}
	r.isComplete, r.err = batch.IsLast(), batch.Err
	return batch
}

// replay is an input that may be opened again and again. From the second time that it
// is opened for the same enclosing values, it records its rows, and then repeats them.
type replay struct {
	input   execution.Operator
	outside *watch
	output  execution.Output
	// inputVectors remembers the input's last batch, which it may not have finished with.
	inputVectors vector.Pins
	recording
	// isEager records from the first time, because running again would give other rows.
	isEager, isRecording bool
	next                 int
}

func (b *Builder) replay(node plan.Node, need, free plan.ColumnSet) execution.Operator {
	columns := execution.Needed(node, need)
	return &replay{
		input: b.Build(node, need), outside: b.watch(node, free), output: b.NewOutput(columns), inputVectors: vector.NewPins(b.Vectors(columns)),
		recording: recording{rows: buffer.NewSpool(&b.State, buffer.NewLayout(&b.State, columns))}, isEager: plan.NodeIsVolatile(node),
	}
}

func (r *replay) Open() error {
	r.next = 0
	changed := r.outside.changed()
	if r.isRecording && !changed {
		return nil
	}
	r.reset()
	r.isRecording = r.isEager || !changed
	return r.input.Open()
}

func (r *replay) Next(want int) vector.Batch {
	if !r.isRecording {
		return r.input.Next(want)
	}
	if r.next == r.rows.Len() && !r.isComplete {
		r.inputVectors.Unpin()
		batch := r.extend(r.input, want)
		r.inputVectors.Remember()
		r.next = r.rows.Len()
		return batch
	}
	if r.next == r.rows.Len() {
		return vector.Failed(r.err)
	}
	return r.output.Fill(min(want, r.rows.Len()-r.next), r.nextRow)
}

func (r *replay) nextRow() ([]types.Value, bool, error) {
	row, err := r.rows.Row(r.next)
	r.next++
	return row, true, err
}
