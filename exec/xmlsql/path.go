package xmlsql

import (
	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

// Path is an expression that is evaluated on whole documents: the first argument
// of xpath() and its kin, or the row path of an XMLTABLE.
type Path struct {
	host    Host
	text    string
	source  xpath.Expr
	planner *paths.Planner
	walker  *walk.Walker
	// plan is nil unless the whole expression is one location path.
	plan   *paths.Path
	expr   *walk.Expr
	advice advice
	opener

	// found has the nodes of the open document, unless the plan is giving them.
	found     []walk.Node
	isJoining bool
	// contexts has the documents that the plan has been opened on.
	contexts contexts
	alone    [1]types.Value
	verdicts []bool
	tops     []record.Region
}

// contexts is the documents at some positions of a vector, as a paths.Batch.
type contexts struct {
	documents vector.Vector
	rows      vector.Selection
}

func (c *contexts) Len() int { return len(c.rows) }

func (c *contexts) At(position int) (*xmltree.Tree, record.Code) {
	return storedDocument(c.documents.At(c.rows[position]))
}

// NewPath parses a path.
func NewPath(host Host, text string, namespaces xpath.Namespaces) (*Path, error) {
	if err := host.Env.ReserveWork(types.CompiledBytes * len(text)); err != nil {
		return nil, err
	}
	source, err := parsePath(text, namespaces)
	if err != nil {
		return nil, err
	}
	p := &Path{host: host, text: text, advice: newAdvice(host, source, text, namespaces)}
	p.env = host.Env
	p.use(xpath.FromRoot(source))
	return p, nil
}

func (p *Path) use(source xpath.Expr) {
	p.source, p.planner = source, paths.NewPlanner(p.host.Options())
	p.walker, p.plan = p.planner.Walker, p.planner.Path(source)
}

func (p *Path) compiled() *walk.Expr {
	if p.expr == nil {
		p.expr = p.walker.Compile(p.source)
	}
	return p.expr
}

// succeed takes over from the path of the row before, which may be nil: a document
// that it parsed is not parsed again, and advice that it gave is not repeated.
func (p *Path) succeed(old *Path) {
	if old != nil {
		p.opener, p.advice.chances = old.opener, old.advice.chances
	}
}

// close gives up the memory of p, which may be nil.
func (p *Path) close() {
	if p != nil {
		p.planner.Release()
	}
}

// beginBatch starts on as many of some documents as the plan takes together, and returns their number.
func (p *Path) beginBatch(documents vector.Vector, rows vector.Selection) int {
	p.found, p.isJoining = nil, false
	if p.plan == nil {
		return 0
	}
	p.contexts = contexts{documents, rows}
	taken := p.plan.OpenBatch(&p.contexts)
	if taken > 0 {
		tree, _ := p.contexts.At(0)
		p.enterColumn(p.walker, tree)
		p.contexts.rows, p.isJoining = rows[:taken], true
	}
	return taken
}

// beginColumn starts on all the documents of a column that the plan takes.
func (p *Path) beginColumn(tree *xmltree.Tree) {
	p.plan.OpenColumn()
	p.enterColumn(p.walker, tree)
	// The first document stands for them all, should the path need a word of advice.
	first, _ := p.reader.DocumentFrom(record.Everything.Start)
	p.alone[0] = types.XMLNode(tree, uint64(first.Start))
	p.found, p.isJoining, p.contexts = nil, true, contexts{vector.Constant(p.alone[:]), vector.First(1)}
}

// beginElements returns the path's nodes in as many of some documents as are elements of one column, and their number.
func (p *Path) beginElements(documents vector.Vector, rows vector.Selection) (pairs paths.Pairs, taken int) {
	source, _ := types.XMLNodeIn[*elements](documents.At(rows[0]))
	if source == nil || p.plan == nil {
		return pairs, 0
	}
	p.tops = p.tops[:0]
	for _, row := range rows {
		own, code := types.XMLNodeIn[*elements](documents.At(row))
		if own != source {
			break
		}
		p.tops = append(p.tops, record.Region{Start: record.Code(code)})
	}
	pairs, taken = p.plan.FromElements((*xmltree.Tree)(source), p.tops)
	if pairs.Len() > 0 {
		p.advice.chances = 0
	}
	if taken == 0 || p.advice.chances > 0 {
		return paths.Pairs{}, 0
	}
	p.enterColumn(p.walker, (*xmltree.Tree)(source))
	return pairs, taken
}

// begin starts on the nodes that the path finds in one document: none, if it is no node-set.
func (p *Path) begin(document types.Value) error {
	p.alone[0] = document
	if p.beginBatch(vector.Constant(p.alone[:]), vector.First(1)) > 0 {
		return p.walker.Err()
	}
	root, err := p.enter(p.walker, document)
	if err != nil || p.source.Type() != xpath.NodeSet {
		return err
	}
	p.isJoining = p.plan != nil && p.plan.Open(root)
	if !p.isJoining {
		p.found = p.compiled().Nodes(root)
		p.advice.consider(p.walker, root, len(p.found) > 0)
	}
	return p.walker.Err()
}

// more returns the next of the nodes, which last until the next call, or none at the end.
func (p *Path) more() (nodes []walk.Node, err error) {
	if p.isJoining {
		nodes = p.plan.Next()
		p.joined(len(nodes) > 0)
	} else {
		nodes, p.found = p.found, nil
	}
	return nodes, p.walker.Err()
}

// joined is told whether the plan gave any more nodes.
func (p *Path) joined(found bool) {
	p.isJoining = found
	if found {
		p.advice.chances = 0
	}
	for _, row := range p.contexts.rows {
		if p.advice.chances == 0 || p.walker.Err() != nil {
			return
		}
		root, err := p.enter(p.walker, p.contexts.documents.At(row))
		p.walker.Fail(err)
		if err == nil {
			p.advice.noteMiss(p.walker, root)
		}
	}
}

// first returns the first node that the path, a node-set, finds in a document.
func (p *Path) first(document types.Value) (n walk.Node, err error) {
	root, err := p.enter(p.walker, document)
	if err != nil {
		return n, err
	}
	n = p.compiled().First(root)
	p.advice.consider(p.walker, root, n.Exists())
	return n, p.walker.Err()
}

// Explain describes how the path runs on a column, which may be nil, and what it has done.
func (p *Path) Explain(tree *xmltree.Tree, analyzed bool) []string {
	if p.reader != nil {
		tree = p.reader.Tree()
	}
	counters, lines := p.planner.Counters(), []string{"Path: " + p.text}
	for _, line := range p.planner.Explain(p.source, tree) {
		lines = append(lines, "  "+line)
	}
	if analyzed {
		lines = append(lines, "  "+counters.String())
	}
	return lines
}
