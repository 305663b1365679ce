package xmlsql

import (
	"cmp"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/internal/xmltext"
)

func queryToXML(c *builtin.Call, args []types.Value) (types.Value, error) {
	return export(c, args[0].Text(), "", args[1:])
}

func tableToXML(c *builtin.Call, args []types.Value) (types.Value, error) {
	objects, table, err := relationOf(c, args[0])
	if err != nil {
		return types.Null, err
	}
	const fullyEscaped = true
	return export(c, "SELECT * FROM "+qualifiedName(objects, table.Schema, table.Name), xmltext.NameFromSQL(table.Name, fullyEscaped), args[1:])
}

// export writes a query's rows; options are nulls, tableforest and targetns.
func export(c *builtin.Call, query, table string, options []types.Value) (types.Value, error) {
	withNulls, isForest := options[0].Bool(), options[1].Bool()
	declarations := []byte(` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`)
	if target := options[2].Text(); target != "" {
		declarations = append(xmltext.InAttribute.Append(append(declarations, ` xmlns="`...), target), '"')
	}
	var text []byte
	rowName, rowTag := "row", "row"
	if isForest {
		if table != "" {
			rowName = table
		}
		rowTag = rowName + string(declarations)
	} else {
		if table == "" {
			table = "table"
		}
		text = append(appendStartTag(text, table+string(declarations)), "\n\n"...)
	}
	var names []string
	err := sessionOf(c).Query(query, func(shape *types.Shape, row []types.Value) (err error) {
		for _, column := range shape.Names[len(names):] {
			names = append(names, xmltext.NameFromSQL(column, true))
		}
		text = append(appendStartTag(text, rowTag), '\n')
		for i, v := range row {
			if !v.IsNull() {
				if text, err = appendMapped(appendStartTag(append(text, "  "...), names[i]), v, shape.Types[i], inContent, c.Env); err != nil {
					return err
				}
				text = append(appendEndTag(text, names[i]), '\n')
			} else if withNulls {
				text = append(text, "  <"+names[i]+" xsi:nil=\"true\"/>\n"...)
			}
		}
		text = append(appendEndTag(text, rowName), "\n\n"...)
		return cmp.Or(c.Env.Reserve(len(text)), c.Hold(cap(text)))
	})
	if !isForest {
		text = append(appendEndTag(text, table), '\n')
	}
	return types.OwnedText(text), err
}
