package xmlsql

import (
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Register adds the XML functions to a registry.
func Register(registry *builtin.Registry) {
	registry.Add(builtin.Scalars(map[string]builtin.ScalarFunc{
		"xpath(text, xml) xml[]; xpath(text, xml, text[]) xml[]":         pathFunction((*Path).Matches),
		"xpath_text(text, xml) text; xpath_text(text, xml, text[]) text": pathFunction((*Path).FirstText),

		"xpath_exists(text, xml) bool; xpath_exists(text, xml, text[]) bool; xmlexists(text, xml) bool": pathFunction((*Path).Exists),

		"xmlcomment(text) xml":                   comment,
		"xmlconcat2(xml, xml) xml nulls":         concatTwo,
		"xml_is_well_formed(text) bool stable":   wellFormed(func(env *types.Env) bool { return env.XMLDocument }),
		"xml_is_well_formed_document(text) bool": wellFormed(func(*types.Env) bool { return true }),
		"xml_is_well_formed_content(text) bool":  wellFormed(func(*types.Env) bool { return false }),

		"query_to_xml(query text, nulls bool, tableforest bool, targetns text) xml volatile": queryToXML,
		"table_to_xml(tbl regclass, nulls bool, tableforest bool, targetns text) xml stable": tableToXML,
	})...)
	registry.Add(updateFunctions()...)
	xmlagg := builtin.Declare("xmlagg(xml) xml")
	xmlagg.Aggregate = func(*builtin.Call) builtin.Accumulator { return new(joiner) }
	registry.Add(siteFunctions()...)
	registry.Add(xmlagg,
		builtin.Set("xpath_nodes(tbl regclass, path text, namespaces text[] = '{}', column_name text = '') ("+nodeColumnList+") stable", listNodes),
		builtin.Set("xml_paths(tbl regclass, column_name text = '') ("+pathColumnList+") stable", listPaths),
		builtin.Set("xml_create_views(tbl regclass, text_only bool = false, column_name text = '') ("+viewColumnList+") volatile", createViews))
	for _, signature := range unsupportedMappings {
		f := builtin.Declare(signature + " xml stable")
		f.Scalar = func(*builtin.Call, []types.Value) (types.Value, error) {
			return types.Null, sqlerr.Unsupported("%s()", f.Name)
		}
		registry.Add(f)
	}
}

// unsupportedMappings are known so that the error can name them.
var unsupportedMappings = []string{
	"query_to_xmlschema(text, bool, bool, text)", "query_to_xml_and_xmlschema(text, bool, bool, text)",
	"table_to_xmlschema(regclass, bool, bool, text)", "table_to_xml_and_xmlschema(regclass, bool, bool, text)",
	"cursor_to_xml(text, int4, bool, bool, text)", "cursor_to_xmlschema(text, bool, bool, text)",
	"schema_to_xml(name, bool, bool, text)", "schema_to_xmlschema(name, bool, bool, text)", "schema_to_xml_and_xmlschema(name, bool, bool, text)",
	"database_to_xml(bool, bool, text)", "database_to_xmlschema(bool, bool, text)", "database_to_xml_and_xmlschema(bool, bool, text)",
}

func concatTwo(c *builtin.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return args[1], nil
	} else if args[1].IsNull() {
		return args[0], nil
	}
	return concat(args, c.Env)
}

func wellFormed(asDocument func(*types.Env) bool) builtin.ScalarFunc {
	return func(c *builtin.Call, args []types.Value) (types.Value, error) {
		ok, err := isWellFormed(args[0].Text(), asDocument(c.Env), c.Env)
		return types.Bool(ok), err
	}
}
