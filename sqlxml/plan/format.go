package plan

import (
	"cmp"
	"fmt"
	"strings"

	"xpg/internal/lexical"
	"xpg/internal/types"
)

// Formatter writes nodes and expressions for people to read. The text looks like SQL, but is not meant to be parsed.
type Formatter struct {
	env *types.Env
	// qualify is set if the plan reads several relations.
	qualify bool
	// computed holds the expression behind each column that has no name of its own.
	computed map[*Column]func() string
	// aliases has a name for each table that is read, which no other has, and
	// relations has that name for each of its columns.
	aliases   map[Node]string
	relations map[*Column]string
	// aliasUses counts the tables that have been given each alias.
	aliasUses map[string]int
}

// NewFormatter returns a formatter for the parts of one plan.
func NewFormatter(root Node, env *types.Env) *Formatter {
	f := &Formatter{env: env, computed: map[*Column]func() string{}}
	f.aliases, f.relations, f.aliasUses = map[Node]string{}, map[*Column]string{}, map[string]int{}
	leaves := 0
	Visitor{OnNode: func(node Node) {
		if len(node.Inputs()) == 0 {
			leaves++
		}
		switch n := node.(type) {
		case *Scan:
			f.nameTable(n, n.Alias)
		case *XMLTable:
			f.nameTable(n, n.Alias)
		case *Project:
			f.define(n.Items)
		case *Aggregate:
			f.define(n.Keys)
			for _, call := range n.Calls {
				f.computed[call.Column] = func() string { return f.aggregate(call) }
			}
		}
	}}.Node(root)
	f.qualify = leaves > 1
	return f
}

// nameTable numbers an alias that is taken, as when two views are written alike.
func (f *Formatter) nameTable(table Node, alias string) {
	name := alias
	for f.aliasUses[name] > 0 && alias != "" {
		name = fmt.Sprint(alias, "_", f.aliasUses[alias])
		f.aliasUses[alias]++
	}
	f.aliases[table] = name
	f.aliasUses[name]++
	for _, column := range table.Columns() {
		f.relations[column] = name
	}
}

func (f *Formatter) define(items []Assignment) {
	for _, item := range items {
		f.computed[item.Column] = func() string { return f.Expr(item.Expr) }
	}
}

// List writes expressions with commas between them.
func (f *Formatter) List(exprs []Expr) string { return f.join(exprs, ", ") }

func (f *Formatter) join(exprs []Expr, separator string) string {
	parts := make([]string, len(exprs))
	for i, e := range exprs {
		parts[i] = f.Expr(e)
	}
	return strings.Join(parts, separator)
}

// maxShown bounds the text of a constant or of a computed column.
const maxShown = 500

// Expr writes an expression.
func (f *Formatter) Expr(e Expr) string {
	switch e := e.(type) {
	case *Column:
		return f.column(e)
	case *Const:
		return f.constant(e)
	case *Param:
		return fmt.Sprint("$", e.Index+1)
	case *KeyList:
		return fmt.Sprint("keys", e.Index+1)
	case *Call:
		switch {
		case e.Func == retype && e.Typ.Collation != nil:
			return "(" + f.Expr(e.Args[0]) + " COLLATE " + lexical.QuoteIdentifier(e.Typ.Collation.Name) + ")"
		case e.Func == retype:
			return f.Expr(e.Args[0])
		case e.Operator == "":
			return e.Func.Name + "(" + f.List(e.Args) + ")"
		case len(e.Args) == 1:
			return "(" + e.Operator + " " + f.Expr(e.Args[0]) + ")"
		}
		return "(" + f.join(e.Args, " "+e.Operator+" ") + ")"
	case *Cast:
		return f.Expr(e.Arg) + "::" + e.Typ.Format(e.Typmod)
	case *Special:
		return f.special(e)
	case *Let:
		f.define([]Assignment{{e.Column, e.Value}})
		return f.Expr(e.Body)
	case *Subquery:
		if e.Kind == AnySubquery {
			return "(SubPlan: ANY " + f.Expr(e.Value) + ")"
		}
		return "(SubPlan)"
	case fmt.Stringer:
		return e.String()
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", e), "*plan.") + "(" + f.List(e.Operands()) + ")"
}

func (f *Formatter) column(column *Column) string {
	text := column.Name
	if describe := f.computed[column]; describe != nil {
		if full := describe(); len(full) <= maxShown {
			text = full
		}
		f.computed[column] = func() string { return text }
	} else if f.qualify && column.Relation != "" {
		text = cmp.Or(f.relations[column], column.Relation) + "." + text
	}
	return text
}

func (f *Formatter) constant(e *Const) string {
	if e.Value.IsNull() {
		return "NULL"
	}
	if e.Typ == types.Boolean {
		return fmt.Sprint(e.Value.Bool())
	}
	text, err := e.Typ.Text(e.Value, f.env)
	if err != nil {
		return "(" + e.Typ.SQLName + ")"
	}
	if len(text) > maxShown {
		text = strings.ToValidUTF8(text[:maxShown], "") + "..."
	}
	if IsInteger(e.Typ) || e.Typ == types.Numeric {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

// specialForms has a verb for each operand, or one for the list of them all.
var specialForms = map[SpecialKind]string{
	Not: "(NOT %s)", IsNull: "(%s IS NULL)", IsNotNull: "(%s IS NOT NULL)", IsTrue: "(%s IS TRUE)", IsFalse: "(%s IS FALSE)",
	Coalesce: "COALESCE(%s)", Greatest: "GREATEST(%s)", Least: "LEAST(%s)", NullIf: "NULLIF(%s)",
	Array: "ARRAY[%s]", Row: "ROW(%s)", Slice: "slice(%s)", SetElement: "set_element(%s)",
}

func (f *Formatter) special(e *Special) string {
	switch e.Kind {
	case And:
		return "(" + f.join(e.Args, " AND ") + ")"
	case Or:
		return "(" + f.join(e.Args, " OR ") + ")"
	case NotDistinct:
		return "(" + f.join(e.Args, " IS NOT DISTINCT FROM ") + ")"
	case AnyOf:
		return "(" + f.join(e.Args, " "+e.Operator+" ANY (") + "))"
	case AllOf:
		return "(" + f.join(e.Args, " "+e.Operator+" ALL (") + "))"
	case FieldOf:
		return fmt.Sprintf("(%s).f%d", f.Expr(e.Args[0]), e.Index+1)
	case Subscript:
		return "(" + f.Expr(e.Args[0]) + ")[" + f.join(e.Args[1:], "][") + "]"
	case Case:
		text, last := "CASE", len(e.Args)-1
		for i := 0; i < last; i += 2 {
			text += " WHEN " + f.join(e.Args[i:i+2], " THEN ")
		}
		return text + " ELSE " + f.Expr(e.Args[last]) + " END"
	}
	return fmt.Sprintf(specialForms[e.Kind], f.List(e.Args))
}

func (f *Formatter) aggregate(call *AggregateCall) string {
	args := f.List(call.Args)
	if call.Distinct {
		args = "DISTINCT " + args
	} else if args == "" && !call.Func.Window {
		args = "*"
	}
	return call.Func.Name + "(" + args + ")"
}

func (f *Formatter) sortKeys(keys []SortKey) string {
	parts := make([]string, len(keys))
	for i, key := range keys {
		parts[i] = f.Expr(key.Expr)
		if key.Descending {
			parts[i] += " DESC"
		}
		if key.NullsFirst && !key.Descending {
			parts[i] += " NULLS FIRST"
		} else if key.Descending && !key.NullsFirst {
			parts[i] += " NULLS LAST"
		}
	}
	return strings.Join(parts, ", ")
}

func (f *Formatter) joinKeys(keys []JoinKey) string {
	parts := make([]string, len(keys))
	for i, key := range keys {
		operator := " = "
		if key.NullsMatch {
			operator = " IS NOT DISTINCT FROM "
		}
		parts[i] = "(" + f.Expr(key.Left) + operator + f.Expr(key.Right) + ")"
	}
	return strings.Join(parts, " AND ")
}

// Describe returns a node's title and its lines of detail.
func (f *Formatter) Describe(node Node) (title string, details []string) {
	detail := func(name, text string) {
		if text != "" {
			details = append(details, name+": "+text)
		}
	}
	switch n := node.(type) {
	case *Scan:
		detail("Index Cond", f.indexRange(n))
		if n.Order != nil {
			detail("Document Order", n.Table.Columns[n.Order.Ordinal].Name+map[bool]string{true: " DESC"}[n.Order.Backward])
		}
	case *Filter:
		name := "Filter"
		if n.Once {
			name = "One-Time Filter"
		}
		detail(name, f.join(n.Conjuncts, " AND "))
	case *ProjectSet:
		for _, call := range n.Calls {
			detail("Function Call", f.Expr(call.Call))
		}
	case *Join:
		detail("Hash Cond", f.joinKeys(n.Keys))
		detail("Join Filter", f.join(n.On, " AND "))
	case *Lookup:
		detail("Hash Cond", f.joinKeys(n.Keys))
	case *NoteKeys:
		detail("Passes Keys", f.Expr(n.Key)+" as "+f.Expr(n.List))
	case *Aggregate:
		var keys []Expr
		for _, key := range n.Keys {
			keys = append(keys, key.Expr)
		}
		detail("Group Key", f.List(keys))
		if n.Sets != nil {
			detail("Grouping Sets", fmt.Sprint(len(n.Sets)))
		}
	case *Window:
		for _, call := range n.Calls {
			detail("Function", f.aggregate(&call.AggregateCall))
		}
	case *Distinct:
		detail("Key", f.List(n.Keys))
	case *Sort:
		detail("Sort Key", f.sortKeys(n.Keys))
	}
	return f.title(node), details
}

func (f *Formatter) indexRange(scan *Scan) string {
	r := scan.Range
	if r == nil {
		return ""
	}
	var parts []string
	add := func(key int, operator string, value Expr) {
		if value != nil {
			name := r.Index.Keys[key].Expression
			if column := r.Index.Keys[key].Column; column != 0 {
				name = scan.Table.Column(column).Name
			}
			parts = append(parts, "("+name+" "+operator+" "+f.Expr(value)+")")
		}
	}
	for i, value := range r.Equal {
		add(i, "=", value)
	}
	orEqual := map[bool]string{false: "="}
	add(len(r.Equal), "= ANY", r.AnyOf)
	add(len(r.Equal), ">"+orEqual[r.LowerOpen], r.Lower)
	add(len(r.Equal), "<"+orEqual[r.UpperOpen], r.Upper)
	return strings.Join(parts, " AND ")
}

func (f *Formatter) title(node Node) string {
	switch n := node.(type) {
	case *Scan:
		name := n.Table.Name
		if alias := f.aliases[n]; alias != name {
			name += " " + alias
		}
		if n.Range != nil && n.Range.Backward {
			return "Index Scan Backward using " + n.Range.Index.Name + " on " + name
		}
		if n.Range != nil {
			return "Index Scan using " + n.Range.Index.Name + " on " + name
		}
		if n.Address != nil {
			return "Tid Scan on " + name
		}
		return "Seq Scan on " + name
	case *Values:
		if len(n.Cols) > 0 && len(n.Rows) > 0 {
			return "Values Scan"
		}
		return "Result"
	case *XMLTable:
		return strings.TrimSpace("XMLTable " + f.aliases[n])
	case *Filter, *Project, *NoteKeys:
		return "Result"
	case *Join:
		kind := [...]string{"", " Left", " Right", " Full", " Semi", " Anti"}[n.Kind]
		switch {
		case len(n.Keys) > 0:
			return "Hash" + kind + " Join"
		case n.Kind == InnerJoin:
			return "Nested Loop"
		}
		return "Nested Loop" + kind + " Join"
	case *Barrier:
		return "Subquery Scan on " + n.Alias
	case *Lookup:
		return "Hash Lookup"
	case *Aggregate:
		if len(n.Keys) > 0 {
			return "HashAggregate"
		}
	case *Window:
		return "WindowAgg"
	case *Distinct:
		return "Unique"
	case *SetOp:
		return [...]string{"Append", "HashSetOp Intersect", "HashSetOp Intersect All", "HashSetOp Except", "HashSetOp Except All"}[n.Kind]
	case *CTEScan:
		return "CTE Scan on " + n.CTE.Name
	case *Recursive:
		return "Recursive Union"
	case *Insert:
		return "Insert on " + n.Table.Name
	case *Update:
		return "Update on " + n.Table.Name
	case *Merge:
		return "Merge on " + n.Table.Name
	case *Delete:
		return "Delete on " + n.Table.Name
	case *Lock:
		return "LockRows"
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", node), "*plan.")
}
