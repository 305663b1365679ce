package sorting

import (
	"math"
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Operator reads its whole input when it is opened, and yields it in order.
type Operator struct {
	run     *execution.State
	input   execution.Operator
	encoder *expr.KeyEncoder
	layout  *buffer.Layout
	rows    *Sorter
	output  execution.Output
	// leading is the first key, if comparing its values agrees with its bytes, as it may not for
	// composites. leadingCutoff is its value in a row that a top-N sort has refused.
	leading       *vector.Vector
	leadingCutoff types.Value
}

// NewOperator returns the operator of a node. Of its input's columns, it yields some, and may read those given.
func NewOperator(compiler *expr.Compiler, node *plan.Sort, input execution.Operator, given, columns []*plan.Column) *Operator {
	computed := expr.Operands{Given: given}
	keys := computed.SortKeys(node.Keys, nil)
	s := &Operator{
		run: &compiler.State, input: compiler.Project(input, computed.Items), encoder: compiler.SortEncoder(keys),
		layout: buffer.NewLayout(&compiler.State, columns), output: compiler.NewOutput(columns),
	}
	s.rows = New(&compiler.State, s.layout)
	if first := keys[0].Expr.(*plan.Column); plan.KeysAgree(first.Typ, first.Typ) {
		s.leading = compiler.Vector(first)
	}
	return s
}

// KeepOnly says that no more than some rows will be read after the next Open.
func (s *Operator) KeepOnly(rows int) { s.rows.Keep = rows }

// Open reads and sorts the input.
func (s *Operator) Open() error {
	s.rows.Reset()
	s.output.Restart()
	s.leadingCutoff = types.Null
	if err := s.input.Open(); err != nil {
		return err
	}
	if err := s.run.Drain(s.input, s.consume); err != nil {
		return err
	}
	return s.rows.Finish()
}

func (s *Operator) consume(rows vector.Selection) error {
	if s.rows.Keep == math.MaxInt32 {
		return s.rows.AddRows(s.encoder, rows)
	}
	for _, row := range rows {
		if err := s.run.Tick(); err != nil {
			return err
		}
		if s.isPastCutoff(row) {
			continue
		}
		if err := s.encoder.Encode(row); err != nil {
			return err
		}
		if !s.rows.Refuses(s.encoder.Bytes) {
			if err := s.rows.Add(s.encoder.Bytes, s.layout.Read(row)); err != nil {
				return err
			}
		} else if s.leading != nil && !s.leading.At(row).IsNull() {
			// Whatever sorts after a row that was refused will be refused too.
			s.leadingCutoff = s.leading.At(row)
		}
	}
	return nil
}

// isPastCutoff settles most rows of a top-N sort without making their keys.
func (s *Operator) isPastCutoff(row int32) bool {
	if s.leadingCutoff.IsNull() || s.leading.At(row).IsNull() {
		return false
	}
	return s.encoder.LeadsLater(s.leading.At(row), s.leadingCutoff)
}

// Next yields the next rows in order.
func (s *Operator) Next(want int) vector.Batch {
	if s.rows.IsMerging() {
		return s.output.Fill(want, s.rows.Next)
	}
	s.output.Begin()
	s.rows.Take(&s.output.Builder, want)
	return s.output.Publish(s.run.Tick())
}

// Counters is for EXPLAIN ANALYZE.
func (s *Operator) Counters() []string { return s.rows.Counters() }
