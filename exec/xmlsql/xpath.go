package xmlsql

import (
	"strconv"

	"xpg/exec/paths/walk"
	"xpg/internal/builtin"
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
		nodes, err = p.more()
		if len(nodes) == 0 {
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
			nodes, err = p.more()
			if len(nodes) == 0 || err != nil {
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
	root, err := p.enter(p.walker, document)
	if err != nil {
		return types.Null, err
	}
	found := p.source.Type() != xpath.NodeSet || p.compiled().Boolean(root)
	p.advice.consider(p.walker, root, found)
	return types.Bool(found), p.walker.Err()
}
