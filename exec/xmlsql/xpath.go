package xmlsql

import (
	"strconv"

	"xpg/exec/paths/walk"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/xpath"
)

// Matches is xpath().
func (p *Path) Matches(document types.Value) (types.Value, error) {
	if p.source.Type() != xpath.NodeSet {
		v, err := p.FirstMatch(document)
		return types.NewArray(types.XML, []types.Value{v}), err
	}
	var values types.ArrayBuilder
	err := p.begin(document)
	for err == nil {
		var nodes []walk.Node
		if nodes, err = p.more(); len(nodes) == 0 {
			break
		}
		for _, n := range nodes {
			if err := values.Add(nodeValue(p.walker, n), p.host.Env); err != nil {
				return types.Null, err
			}
		}
	}
	return values.Array(types.XML), err
}

// EachMatch is unnest(xpath()), without the array.
func (p *Path) EachMatch(document types.Value) (builtin.Rows, error) {
	if p.source.Type() != xpath.NodeSet {
		v, err := p.FirstMatch(document)
		return builtin.RowsOf([]types.Value{v}), err
	}
	if err := p.begin(document); err != nil || len(p.found) == 0 && !p.isJoining {
		return nil, err
	}
	var nodes []walk.Node
	return func() (v types.Value, ok bool, err error) {
		if len(nodes) == 0 {
			if nodes, err = p.more(); len(nodes) == 0 || err != nil {
				return types.Null, false, err
			}
		}
		v, nodes = nodeValue(p.walker, nodes[0]), nodes[1:]
		return v, true, p.walker.Err()
	}, nil
}

// FirstMatch is (xpath())[1], without the other matches.
func (p *Path) FirstMatch(document types.Value) (types.Value, error) {
	if p.source.Type() != xpath.NodeSet {
		v, err := p.scalar(document)
		return escaped(v.Text()), err
	}
	n, err := p.first(document)
	if err != nil || !n.Exists() {
		return types.Null, err
	}
	return nodeValue(p.walker, n), p.walker.Err()
}

// scalar returns the text of a result that is no node-set.
func (p *Path) scalar(document types.Value) (types.Value, error) {
	root, err := p.enter(p.walker, document)
	if err != nil {
		return types.Null, err
	}
	var text string
	var found bool
	switch expr := p.compiled(); expr.Type() {
	case xpath.Boolean:
		text, found = strconv.FormatBool(expr.Boolean(root)), true
	case xpath.Number:
		number := expr.Number(root)
		if text, err = types.Float8.Text(types.Float(number), p.host.Env); err != nil {
			return types.Null, err
		}
		found = number > 0 || number < 0
	default:
		text = ownText(p.walker, expr.Text(root))
		found = text != ""
	}
	p.advice.consider(p.walker, root, found)
	return types.Text(text), p.walker.Err()
}

// FirstText is xpath_text().
func (p *Path) FirstText(document types.Value) (types.Value, error) {
	if p.source.Type() != xpath.NodeSet {
		return p.scalar(document)
	}
	n, err := p.first(document)
	if err != nil || !n.Exists() {
		return types.Null, err
	}
	return types.Text(ownText(p.walker, p.walker.StringValue(n))), p.walker.Err()
}

// Exists is xpath_exists(). As in PostgreSQL, any result but an empty node-set
// exists, even false().
func (p *Path) Exists(document types.Value) (types.Value, error) {
	if _, found, ok := p.ahead(document, false); ok {
		return types.Bool(found), p.walker.Err()
	}
	root, err := p.enter(p.walker, document)
	if err != nil {
		return types.Null, err
	}
	found := p.source.Type() != xpath.NodeSet || p.compiled().Boolean(root)
	p.advice.consider(p.walker, root, found)
	return types.Bool(found), p.walker.Err()
}

// Call keeps the path of one place in a statement while its arguments stay the same.
type Call struct {
	Host       Host
	Handover   *Handover
	array      types.Value
	namespaces xpath.Namespaces
	path       *Path
}

// Path returns the path for the arguments of xpath() or its kin, none of which is NULL.
func (c *Call) Path(args []types.Value) (_ *Path, err error) {
	isStale := c.path == nil || args[0].Text() != c.path.text
	if len(args) > 2 && !args[2].Same(c.array) {
		if c.namespaces, err = NamespacesOf(args[2]); err != nil {
			return nil, err
		}
		c.array, isStale = args[2], true
	}
	if isStale {
		path, err := NewPath(c.Host, args[0].Text(), c.namespaces)
		if err != nil {
			return nil, err
		}
		path.succeed(c.path)
		c.Handover.give(path)
		c.path = path
	}
	return c.path, nil
}

// Last returns the path that was last asked for, or nil.
func (c *Call) Last() *Path { return c.path }

// Close ends the last use of the path.
func (c *Call) Close() { c.path.close() }

func pathFunction(evaluate func(*Path, types.Value) (types.Value, error)) builtin.ScalarFunc {
	return func(c *builtin.Call, args []types.Value) (types.Value, error) {
		if c.State == nil {
			c.State = &Call{Host: Host{Env: c.Env, Interrupted: c.Interrupted, Services: c.Services, Memory: c.Memory}}
		}
		path, err := c.State.(*Call).Path(args)
		if err != nil {
			return types.Null, err
		}
		return evaluate(path, args[1])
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
