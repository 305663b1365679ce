package operators

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// ExplainOptions are the options of EXPLAIN.
type ExplainOptions struct {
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

// step is an operator as EXPLAIN sees it. It counts what passes through.
type step struct {
	Operator
	node  plan.Node
	need  plan.ColumnSet
	label string
	// nextLabel is for the next child that is built.
	nextLabel string
	children  []*step
	// notes describe the paths that the step runs.
	notes       []func(analyzed bool) []string
	rows, loops int64
	first, busy time.Duration
}

func (b *Builder) buildTraced(node plan.Node, need plan.ColumnSet) Operator {
	parent := b.trace
	s := &step{node: node, need: need, label: parent.nextLabel}
	parent.children, b.trace = append(parent.children, s), s
	s.Operator = b.build(node, need)
	b.trace = parent
	return s
}

// labelNext gives the operators built until the returned function is called a heading in EXPLAIN.
func (b *Builder) labelNext(label string) (restore func()) {
	parent := b.trace
	if parent == nil {
		return func() {}
	}
	old := parent.nextLabel
	parent.nextLabel = label
	return func() { parent.nextLabel = old }
}

// CompileAside is Compile for an expression that is seldom evaluated, and that EXPLAIN leaves out.
func (b *Builder) CompileAside(e plan.Expr) Eval {
	trace := b.trace
	b.trace = nil
	defer func() { b.trace = trace }()
	return b.Compile(e)
}

// unwrap returns the operator that Build made, without what EXPLAIN puts around it.
func unwrap(operator Operator) Operator {
	if s, ok := operator.(*step); ok {
		return s.Operator
	}
	return operator
}

func (s *step) Open() error {
	start := time.Now()
	err := s.Operator.Open()
	s.busy += time.Since(start)
	s.loops++
	return err
}

func (s *step) Next() (bool, error) {
	start := time.Now()
	ok, err := s.Operator.Next()
	if s.busy += time.Since(start); s.first == 0 {
		s.first = s.busy
	}
	if ok {
		s.rows++
	}
	return ok, err
}

// Explain describes a query, a line at a time.
func Explain(query *plan.Query, ctx *Context, options ExplainOptions) ([]string, error) {
	own := *ctx
	own.Analyze = options.Analyze
	b, top := NewBuilder(&own), &step{}
	b.trace = top
	run, err := b.start(query)
	if err != nil {
		return nil, err
	}
	defer run.Close()
	b.trace = nil
	start := time.Now()
	for more := options.Analyze; more; {
		if _, more, err = run.Next(); err != nil {
			return nil, err
		}
	}
	elapsed := milliseconds(time.Since(start))

	e := &explainer{ExplainOptions: options, formatter: plan.NewFormatter(query.Root, ctx.Env), builder: b}
	root := e.describe(top.children[0], 0)
	if b.err != nil {
		return nil, b.err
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
	ExplainOptions
	formatter *plan.Formatter
	builder   *Builder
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

func (e *explainer) describe(s *step, depth int) *report {
	r := &report{Label: s.label}
	if depth > maxExplainedDepth {
		e.builder.Fail(sqlerr.New(sqlerr.StatementTooComplex, "the plan is too deep to show: it has more than %d levels", maxExplainedDepth))
	}
	if e.builder.givesUp() {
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
	if counted, ok := s.Operator.(interface{ counters() []string }); ok && showsCounts && s.loops > 0 {
		r.Details = append(r.Details, counted.counters()...)
	}
	for _, child := range s.children {
		if values, ok := child.node.(*plan.Values); !ok || len(values.Cols) > 0 || len(values.Rows) != 1 {
			r.Plans = append(r.Plans, e.describe(child, depth+1))
		}
	}
	if e.builder.givesUp() {
		return r
	}
	// As in PostgreSQL, a filter or a projection is shown as a part of the step below it.
	switch s.node.(type) {
	case *plan.Filter, *plan.Project:
		if i := slices.IndexFunc(r.Plans, func(child *report) bool { return child.Label == "" }); i >= 0 {
			below := r.Plans[i]
			r.Title, r.Details = below.Title, append(below.Details, r.Details...)
			r.Plans = append(below.Plans, slices.Delete(r.Plans, i, i+1)...)
			r.Details = slices.DeleteFunc(r.Details, func(line string) bool { return strings.HasPrefix(line, "Output: ") })
		}
	}
	columns := slices.DeleteFunc(slices.Clone(s.node.Columns()), func(column *plan.Column) bool { return !s.need[column] })
	if e.Verbose && len(columns) > 0 {
		r.Details = slices.Insert(r.Details, 0, "Output: "+e.formatter.List(columnExprs(columns)))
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
