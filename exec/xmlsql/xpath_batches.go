package xmlsql

import (
	"slices"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// PathFunction is xpath() or one of its kin.
type PathFunction struct {
	// Alone computes it for any document.
	Alone func(*Path, types.Value) (types.Value, error)
	// Together computes it for as many of the leading documents at some positions as the plan takes
	// together, and returns their number. It leaves to Alone what fails, and values that may be large.
	Together func(p *Path, documents vector.Vector, rows vector.Selection, results []types.Value) int
}

// The functions that take a path and a document. FirstMatch is (xpath())[1].
var (
	Matches    = PathFunction{(*Path).Matches, (*Path).matchesTogether}
	FirstMatch = PathFunction{(*Path).FirstMatch, firstTogether(asXML)}
	FirstText  = PathFunction{(*Path).FirstText, firstTogether(asText)}
	Exists     = PathFunction{(*Path).Exists, (*Path).existsTogether}
)

// valuer makes a function's value of a node, or of the text of one that is an attribute or a plain text.
type valuer struct {
	ofNode func(*walk.Walker, walk.Node) types.Value
	ofText func(string) types.Value
}

var (
	asXML  = valuer{nodeValue, escaped}
	asText = valuer{func(w *walk.Walker, n walk.Node) types.Value { return types.Text(w.StringValue(n)) }, types.Text}
)

// eachValue visits the values of the nodes in the open documents that are wanted, until visit returns false. It
// returns for how many of the documents it has visited all. A value that may be long is given as NULL.
func (p *Path) eachValue(valueOf valuer, wants func(row int32) bool, visit func(row int32, value types.Value) bool) int {
	rows := p.contexts.rows
	var nodes []walk.Node
	for p.isJoining {
		pairs, ok := paths.NextPairs(p.plan, func(_ paths.Worker, pairs paths.Pairs) paths.Pairs { return pairs.CopyTo(paths.Pairs{}) })
		p.joined(ok)
		nodes = nodes[:0]
		if len(pairs.Texts) == 0 {
			nodes = pairs.AppendNodes(nodes, &p.reader.Reader)
		}
		for i, context := range pairs.Contexts[:len(nodes)+len(pairs.Texts)] {
			if !wants(rows[context]) {
				continue
			}
			var value types.Value
			if len(nodes) == 0 {
				value = valueOf.ofText(pairs.Texts[i])
			} else {
				value = p.shortValue(nodes[i], valueOf.ofNode)
			}
			if !visit(rows[context], value) {
				rows, p.isJoining = rows[:context], false
				break
			}
		}
	}
	if p.walker.Err() != nil {
		return 0
	}
	return len(rows)
}

func firstTogether(valueOf valuer) func(*Path, vector.Vector, vector.Selection, []types.Value) int {
	return func(p *Path, documents vector.Vector, rows vector.Selection, results []types.Value) int {
		taken := p.beginBatch(documents, rows)
		if taken == 0 {
			return 0
		}
		for _, row := range rows[:taken] {
			results[row] = types.Null
		}
		isFirst := func(row int32) bool { return results[row].IsNull() }
		return p.eachValue(valueOf, isFirst, func(row int32, value types.Value) bool {
			results[row] = value
			return !value.IsNull()
		})
	}
}

// shortValue returns NULL if the value may be long.
func (p *Path) shortValue(n walk.Node, valueOf func(*walk.Walker, walk.Node) types.Value) types.Value {
	stored := n.Stored()
	if !stored.FitsRecord() && (!p.reader.InOneRecord(stored) || stored.Kind() == record.Text && p.reader.SpanWithPieces(stored) != stored.Span()) {
		return types.Null
	}
	return valueOf(p.walker, n)
}

func (p *Path) matchesTogether(documents vector.Vector, rows vector.Selection, results []types.Value) int {
	const mostValues = 1 << 14
	if p.beginBatch(documents, rows) == 0 {
		return 0
	}
	var values []types.Value
	var owners []int32
	done := p.eachValue(asXML, func(int32) bool { return true }, func(row int32, value types.Value) bool {
		values, owners = append(values, value), append(owners, row)
		return !value.IsNull() && len(values) < mostValues
	})
	for _, row := range rows[:done] {
		count := 0
		for count < len(owners) && owners[count] == row {
			count++
		}
		results[row] = types.NewArray(types.XML, slices.Clone(values[:count]))
		values, owners = values[count:], owners[count:]
	}
	return done
}

func (p *Path) existsTogether(documents vector.Vector, rows vector.Selection, results []types.Value) int {
	if p.plan == nil {
		return 0
	}
	p.contexts = contexts{documents, rows}
	p.verdicts = p.plan.Test(p.verdicts[:0], &p.contexts)
	if len(p.verdicts) == 0 {
		return 0
	}
	for i, found := range p.verdicts {
		results[rows[i]] = types.Bool(found)
	}
	p.contexts.rows = rows[:len(p.verdicts)]
	p.joined(slices.Contains(p.verdicts, true))
	if p.walker.Err() != nil {
		return 0
	}
	return len(p.verdicts)
}

// TableOfMatches returns the XMLTABLE that gives unnest() of a call of xpath() whose path and namespaces
// are fixed. ordinality may be nil. It returns nil unless those are sound, and the path finds nodes.
func TableOfMatches(call *plan.Call, compile func(plan.Expr) Eval, match, ordinality *plan.Column) *plan.XMLTable {
	constant := func(text string) plan.Expr { return plan.NewConst(types.TextType, types.Text(text)) }
	var namespaces xpath.Namespaces
	if len(call.Args) > 2 {
		array, err := compile(call.Args[2])()
		if err != nil || array.IsNull() {
			return nil
		}
		if namespaces, err = NamespacesOf(array); err != nil {
			return nil
		}
	}
	// A longer path must be charged for before it is parsed.
	const mostBytes = 1 << 10
	text, err := compile(call.Args[0])()
	if err != nil || len(text.Text()) > mostBytes {
		return nil
	}
	if source, err := parsePath(text.Text(), namespaces); err != nil || source.Type() != xpath.NodeSet {
		return nil
	}
	table := &plan.XMLTable{Document: call.Args[1], RowPath: constant(text.Text()), Cols: []plan.XMLColumn{{Column: match, Path: constant(".")}}}
	for prefix, uri := range namespaces {
		table.Namespaces = append(table.Namespaces, plan.XMLNamespace{Prefix: prefix, URI: constant(uri)})
	}
	if ordinality != nil {
		table.Cols = append(table.Cols, plan.XMLColumn{Column: ordinality, Ordinality: true})
	}
	return table
}
