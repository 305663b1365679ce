package xmlsql

import (
	"xpg/exec/paths"
	"xpg/exec/paths/walk"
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

// ahead returns what the path finds in a stored document, if the plan has run over many.
// It may leave out the nodes unless they are asked for.
func (p *Path) ahead(document types.Value, use paths.Use) (nodes []walk.Node, found, ok bool) {
	tree, code := storedDocument(document)
	if p.plan == nil || p.reader == nil || p.reader.Tree() != tree {
		return nil, false, false
	}
	found, ok = p.plan.Ahead(tree, code)
	if found && (use == paths.ForNodes || !p.plan.IsWhole()) {
		p.walker.Use(p.reader, record.Node{})
		nodes = p.plan.Finish()
		found = len(nodes) > 0
	}
	if found {
		p.advice.chances = 0
	} else if ok && p.advice.chances > 0 {
		root, err := p.enter(p.walker, document)
		p.walker.Fail(err)
		if err == nil {
			p.advice.noteMiss(p.walker, root)
		}
	}
	return nodes, found, ok
}

// begin starts on the nodes that the path finds in a document: none, if it is no node-set.
func (p *Path) begin(document types.Value) error {
	p.found, p.isJoining = nil, false
	if nodes, _, ok := p.ahead(document, paths.ForNodes); ok {
		p.found = nodes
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
	p.advice.consider(p.walker, walk.RootOf(p.top), found)
}

// first returns the first node that the path, a node-set, finds in a document.
func (p *Path) first(document types.Value) (n walk.Node, err error) {
	if nodes, found, ok := p.ahead(document, paths.ForNodes); ok {
		if found {
			n = nodes[0]
		}
		return n, p.walker.Err()
	}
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
