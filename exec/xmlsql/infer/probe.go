package infer

import (
	"fmt"
	"slices"
	"strings"

	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/spelling"
	"xpg/internal/types"
	"xpg/sqlxml/xpath"
)

// Probe runs an XMLTABLE over each document. It is given the XMLTABLE's text for an expression that is the
// document, and calls each with the values of each row. Meanwhile the survey's Document names that row's.
type Probe func(xmltable func(document string) string, each func(row []types.Value)) error

// probe gives the texts at some paths from each of some rows. A path that finds nothing gives "".
func (vd *viewDesigner) probe(rows string, paths []string, each func(texts []string)) error {
	w := writer{view: vd.view}
	columns := make([]string, len(paths))
	for i, path := range paths {
		columns[i] = w.column(fmt.Sprint("c", i), types.TextType.String(), path)
	}
	texts := make([]string, len(paths))
	return vd.Probe(func(document string) string { return w.xmltable(cell.Inferred, rows, document, columns) }, func(row []types.Value) {
		for i, value := range row {
			texts[i] = ""
			if !value.IsNull() {
				texts[i] = value.Text()
			}
		}
		each(texts)
	})
}

// probeColumns reads the values of the columns of which the survey does not say enough.
func (vd *viewDesigner) probeColumns(columns []*Column, found map[*Column]*findings) error {
	if vd.Probe == nil {
		// Markup may then hold anything.
		for _, c := range columns {
			found[c].isText = true
		}
		return nil
	}
	if len(columns) == 0 {
		return nil
	}
	var paths []string
	readers := make([]*spelling.Reader, len(columns))
	for i, c := range columns {
		path, count := c.Path, "0"
		if source, _ := vd.view.parse(path); source.Type() == xpath.NodeSet {
			path, count = firstOf(path), "count("+path+")"
		}
		spec := cell.Spec{OwnText: c.Read == readOwnText, Default: c.Default}
		paths, found[c] = append(paths, spec.Wrap(path), count), &findings{isMarker: found[c].isMarker}
		if c.Fixed {
			typ, typmod := c.sqlType()
			// The format was checked when it was given.
			readers[i], _ = spelling.NewReader(typ, typmod, spelling.Rules{Format: c.Format, Lenient: true, Offset: c.Read == readOffset})
		}
	}
	env := types.NewEnv()
	return vd.probe(vd.view.Rows, paths, func(texts []string) {
		for i, c := range columns {
			f, text, count := found[c], texts[2*i], texts[2*i+1]
			f.repeats = f.repeats || count != "0" && count != "1"
			if trimmed := spelling.Trim(text); slices.Contains(c.Null, trimmed) || slices.Contains(vd.view.Null, trimmed) {
				continue
			}
			f.values.add(text, vd.Survey.Document)
			f.values.hasOffset = f.values.hasOffset || strings.Contains(c.Format, "TZH")
			if readers[i] == nil {
				continue
			}
			if _, fits := readers[i].Read(text, env); !fits {
				f.addMisfit(text, vd.Survey.Document)
			}
		}
	})
}

func (f *findings) addMisfit(text string, document func() string) {
	if f.misfits.count == 0 {
		f.misfits.example, f.misfits.document = sample(text), document()
	}
	f.misfits.count++
}

// addPairs adds a column for each name that some pairs have.
func (vd *viewDesigner) addPairs(pairs Pairs) error {
	type named struct {
		findings
		lastRow string
	}
	var order []string
	byName := map[string]*named{}
	row := "node-id(" + strings.TrimSuffix(strings.Repeat("../", len(splitSteps(pairs.Element))), "/") + ")"
	err := vd.probe(vd.view.Rows+"/"+pairs.Element, []string{row, "string(" + pairs.Name + ")", "string(" + pairs.Value + ")"}, func(texts []string) {
		name := texts[1]
		if byName[name] == nil {
			if spelling.Trim(name) == "" {
				return
			}
			name = strings.Clone(name)
			order, byName[name] = append(order, name), &named{}
		}
		n := byName[name]
		n.repeats, n.lastRow = n.repeats || n.lastRow == texts[0], texts[0]
		n.values.add(texts[2], vd.Survey.Document)
	})
	isPresent := map[string]bool{}
	for _, c := range vd.view.Columns {
		isPresent[c.Path] = true
	}
	for _, name := range order {
		path := pairs.Element + "[" + pairs.Name + " = " + xpath.Quote(name) + "]"
		if pairs.Value != "." {
			path += "/" + pairs.Value
		}
		vd.paired[path] = &byName[name].findings
		if !isPresent[path] && vd.hasRoom() {
			vd.add(&Column{Name: vd.names.takeEnd(SQLName(spelling.Trim(name))), Path: path})
		}
	}
	return err
}
