package record

// Run is some consecutive nodes of a record.
type Run struct {
	Record   *Record
	From, To int
}

// Whole is the run of all a record's nodes.
func Whole(r *Record) Run { return Run{r, 0, len(r.cells)} }

// Size is about what the run takes in an encoded record.
func (run Run) Size() int {
	r := run.Record
	values := len(r.textOf(run.From, run.To)) + len(r.asideOf(run.From, run.To))
	return values + nodeBytes*(run.To-run.From) + noteBytes*len(r.notes)*(run.To-run.From)/len(r.cells)
}

// AddTo packs the run's nodes again.
func (run Run) AddTo(p *Packer) {
	for i := run.From; i < run.To; i++ {
		n := run.Record.node(i)
		p.Add(&n)
	}
}
