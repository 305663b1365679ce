package explain

import (
	"fmt"
	"time"

	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

// DiskUsage is a line for EXPLAIN ANALYZE, or none.
func DiskUsage(bytes int64) []string {
	if bytes == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Disk Usage: %dkB", (bytes+1023)/1024)}
}

// Explainer is an Operator that describes itself in EXPLAIN, in place of the default.
type Explainer interface {
	// Explain returns a title and lines of detail. If analyzed, the operator has run, and may add counters.
	Explain(analyzed bool) (title string, details []string)
}

// Counter is an operator that has lines to add to EXPLAIN ANALYZE once it has run.
type Counter interface{ Counters() []string }

// Step is an operator as EXPLAIN sees it. It counts what passes through.
type Step struct {
	execution.Operator
	node  plan.Node
	need  plan.ColumnSet
	label string
	// nextLabel is for the next child that is built.
	nextLabel string
	children  []*Step
	// notes describe the paths that the step runs.
	notes       []func(analyzed bool) []string
	rows, loops int64
	first, busy time.Duration
}

// AddChild returns the step of an input or a subquery, whose Operator is still to be set.
func (s *Step) AddChild(node plan.Node, need plan.ColumnSet) *Step {
	child := &Step{node: node, need: need, label: s.nextLabel}
	s.children = append(s.children, child)
	return child
}

// AddNote adds lines about a path that the step runs. They are asked for after the run.
func (s *Step) AddNote(note func(analyzed bool) []string) { s.notes = append(s.notes, note) }

// LabelNext gives a heading to the children that are added until restore is called. s may be nil.
func (s *Step) LabelNext(label string) (restore func()) {
	if s == nil {
		return func() {}
	}
	old := s.nextLabel
	s.nextLabel = label
	return func() { s.nextLabel = old }
}

// Open counts a loop.
func (s *Step) Open() error {
	start := time.Now()
	err := s.Operator.Open()
	s.busy += time.Since(start)
	s.loops++
	return err
}

// Next counts a batch's rows and its time.
func (s *Step) Next(want int) vector.Batch {
	start := time.Now()
	batch := s.Operator.Next(want)
	s.busy += time.Since(start)
	if s.first == 0 {
		s.first = s.busy
	}
	s.rows += int64(len(batch.Rows))
	return batch
}

// Unwrap returns the operator that Build made, without what EXPLAIN puts around it.
func Unwrap(operator execution.Operator) execution.Operator {
	if s, ok := operator.(*Step); ok {
		return s.Operator
	}
	return operator
}
