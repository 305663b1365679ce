package xmlsql

import (
	"strconv"

	"xpg/exec/paths/walk"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/xpath"
)

// Host is what paths need from the statement that runs them.
type Host struct {
	Env         *types.Env
	Interrupted func() error
	// Session takes notices if it is a Notifier.
	Session any
}

// Path is an expression that is evaluated on whole documents: the first argument
// of xpath() and its kin, or the row path of an XMLTABLE.
type Path struct {
	host   Host
	walker *walk.Walker
	expr   *walk.Expr
	advice advice
	opener
}

// NewPath parses and compiles a path.
func NewPath(host Host, text string, namespaces xpath.Namespaces) (*Path, error) {
	source, err := xpath.Parse(text, namespaces)
	if err != nil {
		return nil, err
	}
	p := &Path{host: host, walker: walk.New(host.Interrupted), advice: newAdvice(host, source, text, namespaces)}
	p.expr = p.walker.Compile(source)
	return p, nil
}

// nodes returns the nodes that the path finds in a document, and none if it is no node-set.
func (p *Path) nodes(document types.Value) ([]walk.Node, error) {
	root, err := p.enter(p.walker, document)
	if err != nil || p.expr.Type() != xpath.NodeSet {
		return nil, err
	}
	nodes := p.expr.Nodes(root)
	p.advice.consider(p.walker, root, len(nodes) > 0)
	return nodes, p.walker.Err()
}

// matches is xpath().
func (p *Path) matches(document types.Value) (types.Value, error) {
	if p.expr.Type() != xpath.NodeSet {
		v, err := p.scalar(document)
		return types.NewArray(types.XML, []types.Value{escaped(v.Text())}), err
	}
	nodes, err := p.nodes(document)
	if err != nil {
		return types.Null, err
	}
	values := make([]types.Value, len(nodes))
	for i, n := range nodes {
		values[i] = nodeValue(p.walker, n)
	}
	return types.NewArray(types.XML, values), p.walker.Err()
}

// scalar returns the text of a result that is no node-set.
func (p *Path) scalar(document types.Value) (types.Value, error) {
	root, err := p.enter(p.walker, document)
	if err != nil {
		return types.Null, err
	}
	var text string
	var found bool
	switch p.expr.Type() {
	case xpath.Boolean:
		text, found = strconv.FormatBool(p.expr.Boolean(root)), true
	case xpath.Number:
		number := p.expr.Number(root)
		if text, err = types.Float8.Text(types.Float(number), p.host.Env); err != nil {
			return types.Null, err
		}
		found = number > 0 || number < 0
	default:
		text = p.expr.Text(root)
		found = text != ""
	}
	p.advice.consider(p.walker, root, found)
	return types.Text(text), p.walker.Err()
}

// firstText is xpath_text().
func (p *Path) firstText(document types.Value) (types.Value, error) {
	if p.expr.Type() != xpath.NodeSet {
		return p.scalar(document)
	}
	root, err := p.enter(p.walker, document)
	if err != nil {
		return types.Null, err
	}
	text := types.Null
	if n := p.expr.First(root); n.Exists() {
		text = types.Text(p.walker.StringValue(n))
	}
	p.advice.consider(p.walker, root, !text.IsNull())
	return text, p.walker.Err()
}

// exists is xpath_exists(). As in PostgreSQL, any result but an empty node-set
// exists, even false().
func (p *Path) exists(document types.Value) (types.Value, error) {
	root, err := p.enter(p.walker, document)
	if err != nil {
		return types.Null, err
	}
	found := p.expr.Type() != xpath.NodeSet || p.expr.Boolean(root)
	p.advice.consider(p.walker, root, found)
	return types.Bool(found), p.walker.Err()
}

// pathCall keeps a call's compiled path while its arguments stay the same.
type pathCall struct {
	text       string
	array      types.Value
	namespaces xpath.Namespaces
	path       *Path
}

func pathFunction(evaluate func(*Path, types.Value) (types.Value, error)) builtin.ScalarFunc {
	return func(c *builtin.Call, args []types.Value) (_ types.Value, err error) {
		if c.State == nil {
			c.State = new(pathCall)
		}
		last := c.State.(*pathCall)
		isStale := last.path == nil || args[0].Text() != last.text
		if len(args) > 2 && !args[2].Same(last.array) {
			if last.namespaces, err = NamespacesOf(args[2]); err != nil {
				return types.Null, err
			}
			last.array, isStale = args[2], true
		}
		if isStale {
			path, err := NewPath(Host{c.Env, c.Interrupted, c.Session}, args[0].Text(), last.namespaces)
			if err != nil {
				return types.Null, err
			}
			path.succeed(last.path)
			last.text, last.path = args[0].Text(), path
		}
		return evaluate(last.path, args[1])
	}
}

// succeed takes over from the path of the row before, which may be nil: a document
// that it parsed is not parsed again, and advice that it gave is not repeated.
func (p *Path) succeed(old *Path) {
	if old != nil {
		p.opener, p.advice.chances = old.opener, old.advice.chances
	}
}

// NamespacesOf reads the third argument of xpath(): an array of prefix and URI pairs.
func NamespacesOf(array types.Value) (xpath.Namespaces, error) {
	data := array.Array()
	if len(data.Values) > 0 && (len(data.Dims) != 2 || data.Dims[1].Length != 2) {
		return nil, sqlerr.New(sqlerr.DataException, "invalid array for XML namespace mapping").
			WithDetail("The array must be two-dimensional with length of the second axis equal to 2.")
	}
	namespaces := xpath.Namespaces{}
	for i := 0; i < len(data.Values); i += 2 {
		prefix, uri := data.Values[i], data.Values[i+1]
		if prefix.IsNull() || uri.IsNull() {
			return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "neither namespace name nor URI may be null")
		}
		namespaces[prefix.Text()] = uri.Text()
	}
	return namespaces, nil
}
