package explain

import (
	"errors"
	"slices"
	"testing"

	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// counted yields some rows, and names itself.
type counted struct {
	title string
	left  int
}

func (c *counted) Open() error                     { return nil }
func (c *counted) Explain(bool) (string, []string) { return c.title, nil }
func (c *counted) Counters() []string              { return DiskUsage(1500) }

func (c *counted) Next(want int) vector.Batch {
	count := min(want, c.left)
	c.left -= count
	return vector.Batch{Rows: vector.First(count)}
}

func TestLinesShowWhatPassedUnlessItIsWithheld(t *testing.T) {
	var run execution.State
	run.Begin(&execution.Context{Env: types.NewEnv()})
	defer run.Release()
	top := &Step{}
	root := top.AddChild(&plan.Values{}, nil)
	root.Operator = &counted{"Outer", 3}
	root.AddNote(func(bool) []string { return []string{"Path: /a"} })
	restore := root.LabelNext("SubPlan")
	root.AddChild(&plan.Values{}, nil).Operator = &counted{"Inner", 1}
	restore()
	if err := errors.Join(root.Open(), run.Drain(root, func(vector.Selection) error { return nil })); err != nil {
		t.Fatal(err)
	}
	for withhold, want := range map[bool][]string{
		false: {"Outer (actual rows=3 loops=1)", "  Path: /a", "  Disk Usage: 2kB", "  SubPlan", "    ->  Inner (never executed)"},
		true: {
			"Outer (actual rows=3 loops=1)", "  Withheld: path plans and counts, which need SELECT on every table that is read",
			"  SubPlan", "    ->  Inner",
		},
	} {
		got, err := Lines(&run, top, Options{Analyze: true, NoCosts: true, NoTiming: true, Withhold: withhold}, 0)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q (error %v), want %q", got, err, want)
		}
	}
}
