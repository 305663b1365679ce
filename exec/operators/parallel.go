package operators

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"xpg/exec/execution"
	"xpg/exec/parallel"
	"xpg/exec/vector"
	"xpg/exec/xmlsql"
	"xpg/sqlxml/plan"
)

// portion is one goroutine's part in a partialNode. Each goroutine's driver meets the
// same units of work in the same order, and does those that it claims.
type portion struct {
	parallel.Portion
	node *partialNode
	scan *scan
	// documents is set if the scan has tests of its documents.
	documents *documentScan
}

// sharedTable returns the table that the session's goroutine has built for a join, or nil. p may be nil.
func (p *portion) sharedTable(join *plan.Join) *joinTable {
	if p == nil {
		return nil
	}
	return p.node.tables[join]
}

// buildSharedTable calls buildRight. If the join is one whose table the workers will probe, it offers them
// that table. Its right side is then no part of any portion, and is free to use all cores by itself.
func (b *Builder) buildSharedTable(join *plan.Join, table *joinTable, buildRight func()) {
	if own := b.portion; own != nil && slices.Contains(own.node.hashJoins, join) {
		own.node.tables[join], b.portion = table, nil
		defer func() { b.portion = own }()
	}
	buildRight()
}

// portionScan yields the rows of the units that its goroutine claims.
type portionScan struct {
	*scan
	portion *portion
	// left is how many rows of the current unit are still to come.
	left   int
	isMine bool
}

func (s *portionScan) Open() error {
	s.left = 0
	return s.scan.Open()
}

// Next ends each batch with its unit, so that a goroutine claims no more than it is about to do.
func (s *portionScan) Next(want int) vector.Batch {
	for {
		if s.left == 0 {
			s.left, s.isMine = s.portion.node.rowsPerUnit, s.portion.Claim()
		}
		if s.isMine {
			batch := s.scan.Next(min(want, s.left))
			s.left -= len(batch.Rows)
			return batch
		}
		for ; s.left > 0; s.left-- {
			if ok, err := s.skipRow(); !ok || err != nil {
				return vector.Failed(err)
			}
		}
		if err := s.builder.Interrupted(); err != nil {
			return vector.Failed(err)
		}
	}
}

func (s *portionScan) skipRow() (ok bool, err error) {
	if readsWholeTable(s.node) {
		_, ok, err = s.cursor.Next(nil)
	} else {
		_, ok, err = s.nextRow()
	}
	return ok, err
}

// narrowedToPortion narrows the scan of a partialNode to its goroutine's rows, if it is the driver.
func (s *scan) narrowedToPortion() execution.Operator {
	own := s.builder.portion
	if own == nil {
		return s
	}
	own.scan = s
	if own.node.driver != s.node {
		return s
	}
	return &portionScan{scan: s, portion: own}
}

// gather runs a partialNode, and yields the groups of one goroutine after another's.
// It begins alone, so a small query never starts a goroutine; none outlives Open.
type gather struct {
	builder *Builder
	own     execution.Operator
	portion *portion
	columns []*vector.Vector

	began   time.Time
	units   *parallel.Units
	crew    parallel.Crew
	helpers []*helper
	// reading is 0 for the caller's groups, and then counts the helpers.
	reading int
}

type helper struct {
	builder *Builder
	groups  execution.Operator
	columns []*vector.Vector
	err     error
}

func (b *Builder) gather(node *partialNode) execution.Operator {
	g := &gather{builder: b, columns: b.Vectors(node.Columns())}
	g.portion = &portion{node: node}
	b.portion = g.portion
	g.own = b.aggregate(node.Aggregate)
	b.portion = nil
	b.OnClose(g.dismiss)
	return g
}

func (g *gather) dismiss() {
	for _, h := range g.helpers {
		h.builder.Close()
	}
	g.helpers = nil
}

func (g *gather) Open() (err error) {
	g.dismiss()
	g.units, g.began, g.reading = &parallel.Units{}, time.Now(), 0
	g.portion.Portion = g.units.NewPortion()
	g.portion.OnClaim = g.considerHelp
	defer func() {
		g.units.Close()
		g.crew.Wait()
		for _, h := range g.helpers {
			err = cmp.Or(err, h.err)
		}
	}()
	return g.own.Open()
}

func (g *gather) considerHelp() {
	if g.helpers != nil || time.Since(g.began) < parallel.SoloTime {
		return
	}
	for _, table := range g.portion.node.tables {
		if !table.isWhole {
			return
		}
	}
	options := g.builder.pathHost().Options()
	for range options.Workers {
		context := *g.builder.ctx
		context.Services, context.Env = xmlsql.WorkerServices(options), context.Env.Fork()
		b := NewBuilder(&context)
		b.portion = &portion{node: g.portion.node, Portion: g.units.NewPortion()}
		h := &helper{builder: b, groups: b.aggregate(g.portion.node.Aggregate), columns: b.Vectors(g.portion.node.Columns())}
		// The tables serve one goroutine, so what a scan asks of them is asked here.
		if own := g.portion.documents; own != nil {
			b.portion.documents.adopt(own)
		}
		g.helpers, h.err = append(g.helpers, h), b.portion.scan.openCursor()
		if h.err == nil {
			g.crew.Go(func() { g.help(h) })
		}
	}
}

func (g *gather) help(h *helper) {
	if err := parallel.CatchPanic(func() { h.err = h.groups.Open() }); err != nil {
		h.err = err
	}
	g.units.Close()
}

func (g *gather) Next(want int) vector.Batch {
	if g.reading == 0 {
		if batch := g.own.Next(want); len(batch.Rows) > 0 || batch.Err != nil {
			return batch
		}
		g.reading++
	}
	for ; g.reading <= len(g.helpers); g.reading++ {
		h := g.helpers[g.reading-1]
		h.builder.ctx.Ctx = g.builder.ctx.Ctx
		if batch := h.groups.Next(want); len(batch.Rows) > 0 || batch.Err != nil {
			for i, column := range g.columns {
				*column = *h.columns[i]
			}
			return batch
		}
	}
	return vector.Batch{}
}

func (g *gather) Explain(analyzed bool) (title string, details []string) {
	details = []string{fmt.Sprint("Workers Planned: ", g.builder.pathHost().Options().Workers)}
	if analyzed {
		details = append(details, fmt.Sprint("Workers Launched: ", len(g.helpers), "  (the counts below leave out their share)"))
	}
	return "Parallel Partial Aggregate", details
}
