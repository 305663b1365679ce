package xmlsql

import (
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
	"xpg/nativestore/update"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

var updateSignatures = []struct {
	name, arguments string
	action          update.Action
}{
	{"xml_insert", ", content xml", update.InsertLast},
	{"xml_insert", ", content xml, place text", update.InsertLast},
	{"xml_delete", "", update.Delete},
	{"xml_replace", ", content xml", update.Replace},
	{"xml_set_value", ", value text", update.SetValue},
	{"xml_rename", ", name text", update.Rename},
}

var insertPlaces = map[string]update.Action{
	"last": update.InsertLast, "first": update.InsertFirst,
	"before": update.InsertBefore, "after": update.InsertAfter,
}

func updateFunctions() (functions []builtin.Function) {
	for _, f := range updateSignatures {
		for _, last := range []string{"", ", namespaces text[]"} {
			signature := f.name + "(doc xml, path text" + f.arguments + last + ") xml stable nulls"
			functions = append(functions, builtin.Scalar(signature, func(c *builtin.Call, args []types.Value) (types.Value, error) {
				if c.State == nil {
					host := Host{Env: c.Env, Interrupted: c.Interrupted, Services: c.Services}
					c.State = &updateCall{Call: Call{Host: host}, name: f.name, action: f.action, hasNamespaces: last != ""}
				}
				return c.State.(*updateCall).run(args)
			}))
		}
	}
	return functions
}

// updateCall is one place where a node update is called.
type updateCall struct {
	Call
	name          string
	action        update.Action
	hasNamespaces bool
	calls         int

	// attribute is the last step that the path has lost, if it names an attribute to add.
	attribute *xpath.NodeTest
	// content is what contentText was read as.
	content     *update.Content
	contentText string
}

func (c *updateCall) run(args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	for _, arg := range args {
		// Were the result NULL, an UPDATE would lose the whole document.
		if arg.IsNull() {
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "only the document of %s() may be null", c.name).
				WithHint("Use coalesce(), or leave such rows out with WHERE.")
		}
	}
	pathArgs := []types.Value{args[1], args[0]}
	if c.hasNamespaces {
		pathArgs, args = append(pathArgs, args[len(args)-1]), args[:len(args)-1]
	}
	if err := c.preparePath(pathArgs); err != nil {
		return types.Null, err
	}
	change, err := c.update(args[2:])
	if err != nil {
		return types.Null, err
	}
	tree, document, err := c.Last().wholeDocument(args[0])
	if err != nil {
		return types.Null, err
	}
	targets, err := c.targets(types.XMLNode(tree, uint64(document)), change.Action)
	if err != nil {
		return types.Null, err
	}
	tree, err = update.Apply(tree, document, targets, change)
	return types.XMLNode(tree, uint64(document)), err
}

// wholeDocument returns a value as a document, which an element of another becomes by a copy.
func (o *opener) wholeDocument(v types.Value) (*xmltree.Tree, record.Code, error) {
	if tree, code := storedDocument(v); tree != nil {
		return tree, code, nil
	}
	text, err := v.XMLText()
	if err != nil {
		return nil, 0, err
	}
	return o.parse(text, xmltext.Content)
}

func (c *updateCall) preparePath(args []types.Value) error {
	known := c.Last()
	path, err := c.Path(args)
	if err != nil {
		return err
	}
	if path.source.Type() != xpath.NodeSet {
		return sqlerr.New(sqlerr.InvalidParameterValue, "the path of %s() must select nodes, and gives a %s", c.name, path.source.Type())
	}
	if path == known {
		return nil
	}
	c.attribute = nil
	if c.action == update.InsertLast || c.action == update.SetValue {
		if elements, attribute := splitAttribute(path.source); attribute != nil {
			c.attribute = attribute
			path.use(elements)
		}
	}
	return nil
}

// splitAttribute takes a last step such as /@name from a path. It leaves //@name,
// which would mean every element, and a step with a predicate.
func splitAttribute(e xpath.Expr) (elements xpath.Expr, attribute *xpath.NodeTest) {
	path, ok := e.(*xpath.Path)
	if !ok || len(path.Steps) == 0 {
		return nil, nil
	}
	rest, last := path.Steps[:len(path.Steps)-1], path.Steps[len(path.Steps)-1]
	switch {
	case last.Axis != xpath.Attribute || last.Test.Kind != xpath.NameTest || last.Test.Local == "" || last.Test.AnySpace || len(last.Predicates) > 0:
	case len(rest) == 0 && path.Start != nil:
		return path.Start, &last.Test
	case len(rest) > 0 && !rest[len(rest)-1].IsDoubleSlash():
		return &xpath.Path{Start: path.Start, Absolute: path.Absolute, Steps: rest}, &last.Test
	}
	return nil, nil
}

// update reads the arguments that follow the path.
func (c *updateCall) update(args []types.Value) (u update.Update, err error) {
	const few = 8
	c.calls++
	u = update.Update{Action: c.action, Namespaces: c.namespaces, IsOneOfMany: c.calls > few, Interrupted: c.Host.Interrupted}
	switch c.action {
	case update.InsertLast, update.Replace:
		u.Content, err = c.readContent(args[0])
	case update.SetValue:
		u.Value = args[0].Text()
	case update.Rename:
		u.Name, err = c.readName(args[0].Text())
	}
	if err == nil && len(args) > 1 {
		var known bool
		if u.Action, known = insertPlaces[strings.ToLower(args[1].Text())]; !known {
			err = sqlerr.New(sqlerr.InvalidParameterValue, "%q is not a place to insert at", args[1].Text()).
				WithHint("Use 'last', 'first', 'before' or 'after'. Give namespaces as an array of type text[].")
		}
	}
	if err != nil || c.attribute == nil {
		return u, err
	}
	u.Name = xmltext.Name{Prefix: c.attribute.Prefix, Local: c.attribute.Local, Space: c.attribute.Space}
	switch u.Action {
	case update.SetValue:
		u.Action = update.SetAttribute
	case update.InsertLast, update.InsertFirst:
		u.Action = update.AddAttribute
		u.Value, err = u.Content.Text()
	default:
		err = update.ErrTarget(u.Action, record.Attribute)
	}
	return u, err
}

func (c *updateCall) readContent(v types.Value) (*update.Content, error) {
	text, err := v.XMLText()
	if err == nil && (c.content == nil || text != c.contentText) {
		c.content, err = update.NewContent(text)
		c.contentText = text
	}
	return c.content, err
}

func (c *updateCall) readName(written string) (xmltext.Name, error) {
	prefix, local, hasPrefix := strings.Cut(written, ":")
	if !hasPrefix {
		prefix, local = "", written
	}
	if !xmltext.IsName(local) || strings.Contains(local, ":") || hasPrefix && !xmltext.IsName(prefix) {
		return xmltext.Name{}, sqlerr.New(sqlerr.InvalidParameterValue, "%q is not an XML name", written)
	}
	name := xmltext.Name{Prefix: prefix, Local: local}
	if hasPrefix && prefix != "xml" {
		name.Space = c.namespaces[prefix]
	}
	return name, nil
}

func (c *updateCall) targets(document types.Value, action update.Action) (codes []record.Code, err error) {
	if err := c.path.begin(document); err != nil {
		return nil, err
	}
	for {
		nodes, err := c.path.more()
		if len(nodes) == 0 || err != nil {
			return codes, err
		}
		for _, n := range nodes {
			if n.Kind() == record.Namespace {
				return nil, update.ErrTarget(action, n.Kind())
			}
			if c.attribute == nil || n.Kind() == record.Element {
				codes = append(codes, n.Stored().Start())
			}
		}
	}
}
