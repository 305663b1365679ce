package xmlsql

import (
	"slices"
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/sqlxml/plan"
)

// Constructor evaluates one of the forms that have SQL/XML's own syntax.
type Constructor struct {
	expr *plan.XMLExpr
	env  *types.Env
	text []byte
}

// NewConstructor prepares to evaluate e.
func NewConstructor(e *plan.XMLExpr, env *types.Env) *Constructor {
	return &Constructor{expr: e, env: env}
}

// Apply computes the form from the values of its arguments.
func (c *Constructor) Apply(args []types.Value) (types.Value, error) {
	switch op := c.expr.Op; {
	case op == plan.XMLElement:
		return c.element(args)
	case op == plan.XMLForest:
		return c.forest(args)
	case op == plan.XMLConcat:
		return concat(args, c.env)
	case op == plan.XMLPI:
		return procInst(c.expr.Name, args)
	case args[0].IsNull():
		return types.Null, nil
	case op == plan.XMLParse:
		return args[0], c.env.CheckXML(args[0].Text(), modeOf(c.expr.Document))
	case op == plan.XMLRoot:
		return root(args[0], args[1], args[2].Int())
	case op == plan.XMLSerialize:
		return xmlSerialize(args[0], c.expr.Document, c.env)
	}
	document, err := isDocument(args[0], c.env)
	return types.Bool(document), err
}

func (c *Constructor) element(args []types.Value) (_ types.Value, err error) {
	text := append(append(c.text[:0], '<'), c.expr.Name...)
	isEmpty := true
	for i, arg := range args {
		typ := c.expr.Args[i].Type()
		switch {
		case arg.IsNull():
		case i < len(c.expr.Names):
			var value []byte
			value, err = appendMapped(nil, arg, typ, xmltext.Verbatim, c.env)
			if err == nil {
				text, err = c.env.Extend(text, attributeBytes(value))
			}
			if err == nil {
				text = appendAttribute(text, c.expr.Names[i], value)
			}
		default:
			if isEmpty {
				text, isEmpty = append(text, '>'), false
			}
			text, err = appendMapped(text, arg, typ, inContent, c.env)
		}
		if err != nil {
			return types.Null, err
		}
	}
	if isEmpty {
		return c.finish(append(text, "/>"...))
	}
	return c.finish(appendEndTag(text, c.expr.Name))
}

func (c *Constructor) forest(args []types.Value) (_ types.Value, err error) {
	text := c.text[:0]
	for i, arg := range args {
		if !arg.IsNull() {
			name := c.expr.Names[i]
			if text, err = appendMapped(appendStartTag(text, name), arg, c.expr.Args[i].Type(), inContent, c.env); err != nil {
				return types.Null, err
			}
			text = appendEndTag(text, name)
		}
	}
	if len(text) == 0 {
		return types.Null, nil
	}
	return c.finish(text)
}

func (c *Constructor) finish(text []byte) (types.Value, error) {
	if cap(text) > types.LargeValue {
		c.text = nil
		return types.OwnedText(text), c.env.Reserve(len(text))
	}
	c.text = text
	return types.Text(string(text)), nil
}

func procInst(target string, args []types.Value) (types.Value, error) {
	if strings.EqualFold(target, "xml") {
		return types.Null, sqlerr.New(sqlerr.SyntaxError, "invalid XML processing instruction").
			WithDetail("XML processing instruction target name cannot be %q.", target)
	}
	switch {
	case len(args) == 0:
		return types.Text("<?" + target + "?>"), nil
	case args[0].IsNull():
		return types.Null, nil
	case strings.Contains(args[0].Text(), "?>"):
		return types.Null, sqlerr.New(sqlerr.InvalidXMLProcessingInstruction, "invalid XML processing instruction").
			WithDetail(`XML processing instruction cannot contain "?>".`)
	}
	return types.Text("<?" + target + " " + strings.TrimLeft(args[0].Text(), " ") + "?>"), nil
}

func comment(_ *builtin.Call, args []types.Value) (types.Value, error) {
	text := args[0].Text()
	if strings.Contains(text, "--") || strings.HasSuffix(text, "-") {
		return types.Null, sqlerr.New(sqlerr.InvalidXMLComment, "invalid XML comment").
			WithDetail(`A comment cannot contain "--" or end with "-".`)
	}
	return types.Text("<!--" + text + "-->"), nil
}

func xmlSerialize(v types.Value, mustBeDocument bool, env *types.Env) (types.Value, error) {
	if mustBeDocument {
		if document, err := isDocument(v, env); err != nil {
			return types.Null, err
		} else if !document {
			return types.Null, sqlerr.New(sqlerr.NotAnXMLDocument, "not an XML document")
		}
	}
	text, err := v.XMLText()
	return types.Text(text), err
}

// splitDeclaration returns a value's XML declaration and what follows it.
func splitDeclaration(v types.Value) (xmltext.Declaration, string, error) {
	text, err := v.XMLText()
	text = strings.TrimPrefix(text, xmltext.ByteOrderMark)
	declaration, _ := xmltext.ParseDeclaration(text)
	return declaration, text[declaration.Length:], err
}

// declare returns the declaration to write, which is "" if it would say nothing.
func declare(version, standalone string) string {
	if version == "" {
		version = "1.0"
	}
	switch {
	case standalone != "":
		return `<?xml version="` + version + `" standalone="` + standalone + `"?>`
	case version != "1.0":
		return `<?xml version="` + version + `"?>`
	}
	return ""
}

func root(v, version types.Value, standalone int64) (types.Value, error) {
	if strings.ContainsAny(version.Text(), `"<>&`) {
		return types.Null, sqlerr.New(sqlerr.InvalidXMLContent, "invalid XML version %q", version.Text())
	}
	declaration, body, err := splitDeclaration(v)
	choices := [...]string{plan.StandaloneYes: "yes", plan.StandaloneNo: "no", plan.StandaloneNoValue: "", plan.StandaloneOmitted: declaration.Standalone}
	return types.Text(declare(version.Text(), choices[standalone]) + body), err
}

// joiner concatenates values, and keeps of their declarations what they all agree on.
type joiner struct {
	count               int
	version, standalone string
	body                []byte
	// first is what xmlagg returns, untouched, for a single row.
	first types.Value
}

func (j *joiner) add(v types.Value, env *types.Env) error {
	declaration, body, err := splitDeclaration(v)
	if err != nil {
		return err
	}
	j.count++
	if j.count == 1 {
		j.first, j.version, j.standalone = v, declaration.Version, declaration.Standalone
	}
	if declaration.Version != j.version {
		j.version = ""
	}
	if declaration.Standalone == "" || declaration.Standalone == "no" && j.standalone != "" {
		j.standalone = declaration.Standalone
	}
	j.body, err = env.Append(j.body, body)
	return err
}

func (j *joiner) joined() types.Value {
	if j.count == 0 {
		return types.Null
	}
	if declaration := declare(j.version, j.standalone); declaration != "" {
		return types.Text(declaration + string(j.body))
	}
	// Later rows only append, so these bytes never change.
	return types.OwnedText(slices.Clip(j.body))
}

func (j *joiner) Add(c *builtin.Call, args []types.Value) error {
	before := cap(j.body)
	if j.count == 0 {
		c.Retained += args[0].Footprint()
	}
	err := j.add(args[0], c.Env)
	c.Retained += cap(j.body) - before
	return err
}

func (j *joiner) Result(*builtin.Call, []types.Value) (types.Value, error) {
	if j.count == 1 {
		return j.first, nil
	}
	return j.joined(), nil
}

func concat(args []types.Value, env *types.Env) (types.Value, error) {
	var j joiner
	for _, arg := range args {
		if !arg.IsNull() {
			if err := j.add(arg, env); err != nil {
				return types.Null, err
			}
		}
	}
	return j.joined(), nil
}
