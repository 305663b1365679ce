package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/sorting"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// sort reads its whole input when it is opened, and yields it in order.
type sort struct {
	run     *execution.State
	input   execution.Operator
	encoder *expr.KeyEncoder
	layout  *buffer.Layout
	rows    *sorting.Sorter
	output  execution.Output
	// leading is the first key, if comparing its values agrees with its bytes, as it may not for
	// composites. leadingCutoff is its value in a row that a top-N sort has refused.
	leading       *vector.Vector
	leadingCutoff types.Value
}

func (b *Builder) sort(node *plan.Sort, need plan.ColumnSet) execution.Operator {
	inputNeed, columns := withReads(need, node), execution.Needed(node, need)
	input, computed := b.Build(node.Input, inputNeed), operands{given: execution.Needed(node, inputNeed)}
	keys := computed.sortKeys(node.Keys, nil)
	s := &sort{
		run: &b.State, input: b.project(input, computed.items), encoder: b.SortEncoder(keys),
		layout: buffer.NewLayout(&b.State, columns), output: b.NewOutput(columns),
	}
	s.rows = sorting.New(&b.State, s.layout)
	if first := keys[0].Expr.(*plan.Column); plan.KeysAgree(first.Typ, first.Typ) {
		s.leading = b.Vector(first)
	}
	return s
}

func (s *sort) Open() error {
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

func (s *sort) consume(rows vector.Selection) error {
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
func (s *sort) isPastCutoff(row int32) bool {
	if s.leadingCutoff.IsNull() || s.leading.At(row).IsNull() {
		return false
	}
	return s.encoder.LeadsLater(s.leading.At(row), s.leadingCutoff)
}

func (s *sort) Next(want int) vector.Batch { return s.output.Fill(want, s.rows.Next) }

func (s *sort) Counters() []string { return s.rows.Counters() }
