package xmlsql

import (
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/sqlxml/xpath"
)

var updateSignatures = []struct {
	name, arguments string
	action          nativestore.Action
}{
	{"xml_insert", ", content xml", nativestore.InsertLast},
	{"xml_insert", ", content xml, place text", nativestore.InsertLast},
	{"xml_delete", "", nativestore.Delete},
	{"xml_replace", ", content xml", nativestore.Replace},
	{"xml_set_value", ", value text", nativestore.SetValue},
	{"xml_rename", ", name text", nativestore.Rename},
}

var insertPlaces = map[string]nativestore.Action{
	"last": nativestore.InsertLast, "first": nativestore.InsertFirst,
	"before": nativestore.InsertBefore, "after": nativestore.InsertAfter,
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
	action        nativestore.Action
	hasNamespaces bool
	calls         int

	// attribute is the last step that the path has lost, if it names an attribute to add.
	attribute *xpath.NodeTest
	// content is what contentText was read as.
	content     *nativestore.Content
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
	update, err := c.update(args[2:])
	if err != nil {
		return types.Null, err
	}
	tree, document, err := wholeDocument(args[0])
	if err != nil {
		return types.Null, err
	}
	targets, err := c.targets(types.XMLNode(tree, uint64(document)), update.Action)
	if err != nil {
		return types.Null, err
	}
	tree, err = tree.Updated(document, targets, update)
	return types.XMLNode(tree, uint64(document)), err
}

// wholeDocument returns a value as a document, which an element of another becomes by a copy.
func wholeDocument(v types.Value) (*nativestore.Tree, nativestore.Code, error) {
	if tree, code := storedDocument(v); tree != nil {
		return tree, code, nil
	}
	text, err := v.XMLText()
	if err != nil {
		return nil, 0, err
	}
	return nativestore.ParseTree(text, xmltext.Content)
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
	if c.action == nativestore.InsertLast || c.action == nativestore.SetValue {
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
func (c *updateCall) update(args []types.Value) (u nativestore.Update, err error) {
	const few = 8
	c.calls++
	u = nativestore.Update{Action: c.action, Namespaces: c.namespaces, IsOneOfMany: c.calls > few, Interrupted: c.Host.Interrupted}
	switch c.action {
	case nativestore.InsertLast, nativestore.Replace:
		u.Content, err = c.readContent(args[0])
	case nativestore.SetValue:
		u.Value = args[0].Text()
	case nativestore.Rename:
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
	case nativestore.SetValue:
		u.Action = nativestore.SetAttribute
	case nativestore.InsertLast, nativestore.InsertFirst:
		u.Action = nativestore.AddAttribute
		u.Value, err = u.Content.Text()
	default:
		err = nativestore.ErrTarget(u.Action, nativestore.Attribute)
	}
	return u, err
}

func (c *updateCall) readContent(v types.Value) (*nativestore.Content, error) {
	text, err := v.XMLText()
	if err == nil && (c.content == nil || text != c.contentText) {
		c.content, err = nativestore.NewContent(text)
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

func (c *updateCall) targets(document types.Value, action nativestore.Action) (codes []nativestore.Code, err error) {
	if err := c.path.begin(document); err != nil {
		return nil, err
	}
	for {
		nodes, err := c.path.more()
		if len(nodes) == 0 || err != nil {
			return codes, err
		}
		for _, n := range nodes {
			if n.Kind() == nativestore.Namespace {
				return nil, nativestore.ErrTarget(action, n.Kind())
			}
			if c.attribute == nil || n.Kind() == nativestore.Element {
				codes = append(codes, n.Stored().Start())
			}
		}
	}
}
