package explain

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// Options are the options of EXPLAIN.
type Options struct {
	// Analyze runs the query, and adds what happened.
	Analyze bool
	// Verbose lists the columns that each step yields.
	Verbose bool
	// NoCosts and NoTiming leave out the estimates and the measured times.
	NoCosts, NoTiming bool
	// JSON gives one JSON document in place of lines of text.
	JSON bool
	// Withhold leaves out all that depends on the values in the tables: the plans of paths,
	// counters, and what was measured below the top step.
	Withhold bool
}

// Lines returns the lines about the one child of top, whose run took some time if it was analyzed.
func Lines(run *execution.State, top *Step, options Options, took time.Duration) ([]string, error) {
	elapsed := milliseconds(took)

	e := &explainer{Options: options, formatter: plan.NewFormatter(top.children[0].node, run.Env), run: run}
	root := e.describe(top.children[0], 0)
	if err := run.Err(); err != nil {
		return nil, err
	}
	if e.withheld {
		root.Details = append(root.Details, "Withheld: path plans and counts, which need SELECT on every table that is read")
	}
	if options.JSON {
		return e.asJSON(root, elapsed)
	}
	lines := e.appendText(nil, root, "", "")
	if options.Analyze && !options.NoTiming {
		lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", elapsed))
	}
	return lines, nil
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

type explainer struct {
	Options
	formatter *plan.Formatter
	run       *execution.State
	// withheld is set once Withhold has left something out.
	withheld bool
}

// maxExplainedDepth bounds the text of a plan, whose indentation grows by the square of its depth.
const maxExplainedDepth = 4000

// report is what is printed about a step. The names are those of PostgreSQL's JSON format.
type report struct {
	Title string `json:"Node Type"`
	Label string `json:"Subplan Name,omitempty"`
	*estimate
	*measurement
	Details []string  `json:"Details,omitempty"`
	Plans   []*report `json:"Plans,omitempty"`
}

type estimate struct {
	StartupCost float64 `json:"Startup Cost"`
	TotalCost   float64 `json:"Total Cost"`
	PlanRows    int64   `json:"Plan Rows"`
	PlanWidth   int     `json:"Plan Width"`
}

type measurement struct {
	StartupTime float64 `json:"Actual Startup Time"`
	TotalTime   float64 `json:"Actual Total Time"`
	ActualRows  int64   `json:"Actual Rows"`
	Loops       int64   `json:"Actual Loops"`
}

func (e *explainer) describe(s *Step, depth int) *report {
	r := &report{Label: s.label}
	if depth > maxExplainedDepth {
		e.run.Fail(sqlerr.New(sqlerr.StatementTooComplex, "the plan is too deep to show: it has more than %d levels", maxExplainedDepth))
	}
	if e.run.ShouldGiveUp() {
		return r
	}
	showsCounts := e.Analyze && !e.Withhold
	if own, ok := s.Operator.(Explainer); ok {
		r.Title, r.Details = own.Explain(showsCounts)
	} else {
		r.Title, r.Details = e.formatter.Describe(s.node)
	}
	if e.Withhold {
		e.withheld = e.withheld || e.Analyze || len(s.notes) > 0
	} else {
		for _, note := range s.notes {
			r.Details = append(r.Details, note(e.Analyze)...)
		}
	}
	if counted, ok := s.Operator.(Counter); ok && showsCounts && s.loops > 0 {
		r.Details = append(r.Details, counted.Counters()...)
	}
	for _, child := range s.children {
		if values, ok := child.node.(*plan.Values); !ok || len(values.Cols) > 0 || len(values.Rows) != 1 {
			r.Plans = append(r.Plans, e.describe(child, depth+1))
		}
	}
	if e.run.ShouldGiveUp() {
		return r
	}
	// As in PostgreSQL, a filter or a projection is shown as a part of the step below it.
	switch s.node.(type) {
	case *plan.Filter, *plan.Project, *plan.NoteKeys:
		if i := slices.IndexFunc(r.Plans, func(child *report) bool { return child.Label == "" }); i >= 0 {
			below := r.Plans[i]
			r.Title, r.Details = below.Title, append(below.Details, r.Details...)
			r.Plans = append(below.Plans, slices.Delete(r.Plans, i, i+1)...)
			r.Details = slices.DeleteFunc(r.Details, func(line string) bool { return strings.HasPrefix(line, "Output: ") })
		}
	}
	columns := slices.DeleteFunc(slices.Clone(s.node.Columns()), func(column *plan.Column) bool { return !s.need[column] })
	if e.Verbose && len(columns) > 0 {
		r.Details = slices.Insert(r.Details, 0, "Output: "+e.formatter.List(expr.ColumnExprs(columns)))
	}
	if !e.NoCosts {
		r.estimate = estimateOf(s.node, columns, r.Plans)
	}
	if loops := max(s.loops, 1); showsCounts || e.Analyze && depth == 0 {
		r.measurement = &measurement{milliseconds(s.first), milliseconds(s.busy / time.Duration(loops)), (s.rows + loops/2) / loops, s.loops}
	}
	return r
}

// estimateOf charges each row as PostgreSQL's cpu_tuple_cost does, so that postgres_fdw can compare the costs with its own.
func estimateOf(node plan.Node, columns []*plan.Column, inputs []*report) *estimate {
	const costPerRow, variableWidth = 0.01, 32
	rows := plan.EstimateRows(node)
	result := &estimate{PlanRows: int64(min(max(rows, 1), 1e18)), TotalCost: rows * costPerRow}
	for _, input := range inputs {
		result.TotalCost += input.TotalCost
	}
	for _, column := range columns {
		if size := int(column.Typ.Size); size > 0 {
			result.PlanWidth += size
		} else {
			result.PlanWidth += variableWidth
		}
	}
	return result
}

func (e *explainer) appendText(lines []string, r *report, indent, arrow string) []string {
	if r.Label != "" {
		lines, indent = append(lines, indent+r.Label), indent+"  "
	}
	line := indent + arrow + r.Title
	if r.estimate != nil {
		line += fmt.Sprintf("  (cost=%.2f..%.2f rows=%d width=%d)", r.StartupCost, r.TotalCost, r.PlanRows, r.PlanWidth)
	}
	switch {
	case r.measurement == nil:
	case r.Loops == 0:
		line += " (never executed)"
	case e.NoTiming:
		line += fmt.Sprintf(" (actual rows=%d loops=%d)", r.ActualRows, r.Loops)
	default:
		line += fmt.Sprintf(" (actual time=%.3f..%.3f rows=%d loops=%d)", r.StartupTime, r.TotalTime, r.ActualRows, r.Loops)
	}
	lines, indent = append(lines, line), indent+strings.Repeat(" ", len(arrow)+2)
	for _, detail := range r.Details {
		lines = append(lines, indent+detail)
	}
	for _, child := range r.Plans {
		lines = e.appendText(lines, child, indent, "->  ")
	}
	return lines
}

func (e *explainer) asJSON(root *report, elapsed float64) ([]string, error) {
	document := map[string]any{"Plan": root}
	if e.Analyze {
		document["Execution Time"] = elapsed
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode([]any{document})
	return []string{strings.TrimSpace(text.String())}, err
}
