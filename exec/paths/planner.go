package paths

import (
	"slices"

	"xpg/exec/parallel"
	"xpg/exec/paths/walk"
	"xpg/exec/spill"
	"xpg/internal/memory"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// Options are a session's settings for paths. None changes an answer.
type Options struct {
	twig.Switches
	NoValueIndex bool
	// WorkMem bounds the buckets of each join, which spill to Spill.
	WorkMem int64
	Spill   *spill.File
	// Memory, if set, is charged for node-sets and long strings.
	Memory *memory.Account
	// Workers is how many goroutines a large plan may use besides the caller's, if there is a Crew.
	Workers int
	Crew    *parallel.Crew
	// Interrupted, if set, is polled on the caller's goroutine.
	Interrupted func() error
}

// Planner gives a walker plans for the absolute paths that it compiles.
type Planner struct {
	Walker  *walk.Walker
	options Options
	paths   []*Path
	memory  memory.Account
}

// NewPlanner returns a Planner with a Walker of its own.
func NewPlanner(options Options) *Planner {
	p := &Planner{Walker: walk.New(options.Interrupted), options: options}
	p.memory.Open(options.Memory)
	p.options.Memory = &p.memory
	p.Walker.Planner = p
	p.Walker.Charge(&p.memory)
	return p
}

// Workers is the most goroutines that a plan uses besides the caller's.
func (p *Planner) Workers() int {
	if p.options.Crew == nil {
		return 0
	}
	return p.options.Workers
}

// SourceOf implements walk.Planner.
func (p *Planner) SourceOf(e xpath.Expr) walk.Source {
	if path := p.Path(e); path != nil {
		return path
	}
	return nil
}

// Path returns the plan of an absolute path, or nil for any other expression.
func (p *Planner) Path(e xpath.Expr) *Path {
	source, ok := e.(*xpath.Path)
	if !ok || !source.Absolute || source.Start != nil || len(source.Steps) == 0 {
		return nil
	}
	if known := slices.IndexFunc(p.paths, func(path *Path) bool { return path.source == source }); known >= 0 {
		return p.paths[known]
	}
	path := &Path{planner: p, source: source, crew: parallel.Crew{Parent: p.options.Crew}}
	p.paths = append(p.paths, path)
	return path
}

// Release stops the paths' workers and gives up their memory, and with it all
// the nodes and matches that they have returned. Their counters stay.
func (p *Planner) Release() {
	for _, path := range p.paths {
		path.stopWorkers()
		path.collectCounters()
		for _, r := range path.runners {
			r.forget()
			spareBuffers.Put(r.buffers)
		}
		if s := path.own; s != nil {
			s.tree, s.pattern = nil, nil
			spareLocated.Put(s)
		}
		spareParts.Put(path.parts)
		path.runners, path.own, path.parts, path.located = nil, nil, nil, nil
	}
	p.memory.Close()
}

// Slots is the number of results that a plan may have in hand.
func (p *Planner) Slots() int { return parallel.Slots(p.Workers()) }
