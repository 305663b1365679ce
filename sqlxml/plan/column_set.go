package plan

import "maps"

// ColumnSet is a set of columns.
type ColumnSet map[*Column]bool

// SetOf makes a set.
func SetOf(columns []*Column) ColumnSet {
	set := make(ColumnSet, len(columns))
	for _, column := range columns {
		set[column] = true
	}
	return set
}

// Clone returns a copy that can be added to, even of a nil set.
func (s ColumnSet) Clone() ColumnSet {
	if s == nil {
		return ColumnSet{}
	}
	return maps.Clone(s)
}

// Intersects reports whether the sets share a column.
func (s ColumnSet) Intersects(other ColumnSet) bool {
	for column := range s {
		if other[column] {
			return true
		}
	}
	return false
}

// Within reports whether other has every column of s.
func (s ColumnSet) Within(other ColumnSet) bool {
	for column := range s {
		if !other[column] {
			return false
		}
	}
	return true
}

// AddReads adds every column that e mentions, also those of its own subqueries.
func (s ColumnSet) AddReads(e Expr) { Visitor{OnExpr: s.addIfColumn}.Expr(e) }

// AddNodeReads adds every column that n or anything below it mentions.
func (s ColumnSet) AddNodeReads(n Node) { Visitor{OnExpr: s.addIfColumn}.Node(n) }

func (s ColumnSet) addIfColumn(e Expr) {
	if column, ok := e.(*Column); ok {
		s[column] = true
	}
}

// Free returns the columns that the expressions need from outside.
func Free(exprs ...Expr) ColumnSet {
	return free(func(v Visitor) {
		for _, e := range exprs {
			v.Expr(e)
		}
	})
}

// FreeInNode returns the columns of enclosing rows that n reads.
func FreeInNode(n Node) ColumnSet { return free(func(v Visitor) { v.Node(n) }) }

func free(visit func(Visitor)) ColumnSet {
	reads := ColumnSet{}
	var defined []*Column
	visit(Visitor{
		OnNode: func(n Node) { defined = append(defined, ownColumns(n)...) },
		OnExpr: func(e Expr) {
			reads.addIfColumn(e)
			if let, ok := e.(*Let); ok {
				defined = append(defined, let.Column)
			}
		},
	})
	for _, column := range defined {
		delete(reads, column)
	}
	return reads
}

// ownColumns is n.Columns(), less those that are cheaply known to come from an input.
func ownColumns(n Node) []*Column {
	switch n := n.(type) {
	case *Filter, *Barrier, *Join, *Lookup, *NoteKeys, *Distinct, *Sort, *Limit, *With:
		return nil
	case *Project:
		columns := make([]*Column, len(n.Items))
		for i, item := range n.Items {
			columns[i] = item.Column
		}
		return columns
	}
	return n.Columns()
}
