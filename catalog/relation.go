package catalog

import (
	"cmp"
	"slices"

	"xpg/internal/types"
)

// Kind is pg_class.relkind.
type Kind byte

// The kinds of relation.
const (
	KindTable    Kind = 'r'
	KindView     Kind = 'v'
	KindSequence Kind = 'S'
	KindIndex    Kind = 'i'
	// KindMaterialized is only ever shown. Such a view is a KindTable with a View.
	KindMaterialized Kind = 'm'
)

func (k Kind) String() string {
	switch k {
	case KindView:
		return "view"
	case KindMaterialized:
		return "materialized view"
	case KindSequence:
		return "sequence"
	case KindIndex:
		return "index"
	default:
		return "table"
	}
}

// Relation is whatever has a row in pg_class.
type Relation struct {
	OID       OID
	Schema    OID
	Name      string
	Kind      Kind
	Owner     OID
	ACL       ACL    `json:",omitzero"`
	Comment   string `json:",omitempty"`
	Temporary bool   `json:",omitempty"`
	// OnCommit says what a commit does to a temporary table.
	OnCommit OnCommit `json:",omitempty"`

	// Columns holds the live columns. A row in flight has them in this order,
	// and an index into this slice is called a position.
	Columns []*Column `json:",omitempty"`
	// LastColumn is the highest Number ever given; dropped ones are not reused.
	LastColumn  int16         `json:",omitempty"`
	Constraints []*Constraint `json:",omitempty"`
	Indexes     []*Index      `json:",omitempty"`
	// Storage names the key space of a table's rows or a sequence's state.
	// TRUNCATE gives the table a new one.
	Storage uint64 `json:",omitempty"`

	View     *View     `json:",omitempty"`
	Sequence *Sequence `json:",omitempty"`
	// IgnoresForeignKeys is set by DISABLE TRIGGER ALL: writing the table neither checks nor sets off any.
	IgnoresForeignKeys bool `json:",omitempty"`
	// Revision shows as the xmin of the relation's rows in the system catalogs.
	Revision uint64 `json:",omitempty"`
	// Index and Table are set on a relation of KindIndex. The catalog derives
	// these from their tables; they are never put or stored.
	Index *Index `json:"-"`
	Table OID    `json:"-"`
	// Rows is set on a virtual relation, whatever its Kind: its rows are
	// computed when it is scanned, and it cannot be written.
	Rows RowProducer `json:"-"`
	// Subject names the column of a system catalog that has the relation or the schema which a row is about.
	Subject string `json:"-"`
	// JoinOrder names the columns by which a join with a system relation is sorted, if its query has no order.
	JoinOrder []string `json:"-"`

	// narrower is set by WithRowVersion.
	narrower *Relation
}

// OnCommit is the ON COMMIT clause of a temporary table.
type OnCommit byte

// The forms of ON COMMIT.
const (
	PreserveRows OnCommit = iota
	DeleteRows
	DropTable
)

// IndexesWords reports whether a table has a word index on the xml column with a Store.
func (r *Relation) IndexesWords(store uint64) bool {
	return slices.ContainsFunc(r.Indexes, func(ix *Index) bool {
		return ix.IsWords() && slices.ContainsFunc(r.Columns, func(c *Column) bool { return c.Store == store && c.Number == ix.Keys[0].Column })
	})
}

// View is a stored query.
type View struct {
	// Definition is one SELECT. Its first len(Columns) outputs are the view's
	// columns, under the names in Columns.
	Definition string
	// SearchPath resolves the definition's unqualified names; see Scope.ForView.
	SearchPath []OID `json:",omitempty"`
	// Uses lists what the definition reads, which cannot be dropped before it.
	Uses []Use `json:",omitempty"`
	// Unpopulated is set on a materialized view WITH NO DATA, which cannot be read.
	Unpopulated bool `json:",omitempty"`
	// SecurityBarrier keeps a query's own conditions from the rows that the view hides.
	SecurityBarrier bool `json:",omitempty"`
	// Options is the view's options as they were written, each as name=value.
	Options []string `json:",omitempty"`
	// Inferred is set on a view that a refresh keeps up with its table.
	Inferred *Inferred `json:",omitempty"`
}

// Use is a relation that a view reads, with the Numbers of the columns.
type Use struct {
	Relation OID
	Columns  []int16 `json:",omitempty"`
}

// Sequence holds a sequence's options. Its current value is outside the catalog.
type Sequence struct {
	Type                              OID
	Start, Increment, Min, Max, Cache int64
	Cycle                             bool `json:",omitempty"`
	// OwnerTable and OwnerColumn are set by OWNED BY, serial and identity.
	OwnerTable  OID   `json:",omitempty"`
	OwnerColumn int16 `json:",omitempty"`
}

// ID implements Object.
func (r *Relation) ID() OID { return r.OID }

// Shown is the kind that users see, which tells a materialized view from a table.
func (r *Relation) Shown() Kind {
	if r.Kind == KindTable && r.View != nil {
		return KindMaterialized
	}
	return r.Kind
}

// ColumnNamed returns a column and its position, or nil and -1.
func (r *Relation) ColumnNamed(name string) (*Column, int) {
	for position, column := range r.Columns {
		if column.Name == name {
			return column, position
		}
	}
	return nil, -1
}

// Position returns where the column with a Number is in Columns, or -1.
func (r *Relation) Position(number int16) int {
	return slices.IndexFunc(r.Columns, func(column *Column) bool { return column.Number == number })
}

// Column returns the column with a Number, or nil.
func (r *Relation) Column(number int16) *Column {
	if position := r.Position(number); position >= 0 {
		return r.Columns[position]
	}
	return nil
}

// ColumnNames returns the names of those of the numbered columns that exist.
func (r *Relation) ColumnNames(numbers []int16) (names []string) {
	for _, number := range numbers {
		if column := r.Column(number); column != nil {
			names = append(names, column.Name)
		}
	}
	return names
}

// PrimaryKey returns the primary key's index, or nil.
func (r *Relation) PrimaryKey() *Index {
	for _, index := range r.Indexes {
		if index.Primary {
			return index
		}
	}
	return nil
}

// ConstraintNamed returns a constraint of the table, or nil.
func (r *Relation) ConstraintNamed(name string) *Constraint {
	for _, constraint := range r.Constraints {
		if constraint.Name == name {
			return constraint
		}
	}
	return nil
}

// KeyOf returns the constraint that an index of the table enforces, or nil.
func (r *Relation) KeyOf(index OID) *Constraint {
	for _, constraint := range r.Constraints {
		if constraint.IsKey() && constraint.Index == index {
			return constraint
		}
	}
	return nil
}

// IndexByOID returns an index of the table, or nil.
func (r *Relation) IndexByOID(oid OID) *Index {
	for _, index := range r.Indexes {
		if index.OID == oid {
			return index
		}
	}
	return nil
}

// Clone returns a copy whose fields, columns, constraints and indexes may be
// changed. The slices inside those are still shared: replace them whole.
func (r *Relation) Clone() *Relation {
	clone := *r
	clone.ACL = slices.Clone(r.ACL)
	clone.Columns, clone.Constraints, clone.Indexes = cloneEach(r.Columns), cloneEach(r.Constraints), cloneEach(r.Indexes)
	if r.View != nil {
		clone.View = new(*r.View)
	}
	if r.Sequence != nil {
		clone.Sequence = new(*r.Sequence)
	}
	return &clone
}

func cloneEach[T any](items []*T) []*T {
	var clones []*T
	for _, item := range items {
		clones = append(clones, new(*item))
	}
	return clones
}

func (r *Relation) indexRelation(index *Index) *Relation {
	relation := &Relation{
		OID: index.OID, Schema: r.Schema, Name: index.Name, Kind: KindIndex, Owner: r.Owner,
		Comment: index.Comment, Temporary: r.Temporary, Storage: index.Storage, Index: index, Table: r.OID, Revision: r.Revision,
	}
	numbers := make([]int16, 0, len(index.Keys)+len(index.Include))
	for _, key := range index.Keys {
		numbers = append(numbers, key.Column)
	}
	for _, number := range append(numbers, index.Include...) {
		relation.LastColumn++
		column := &Column{Name: "expr", Number: relation.LastColumn, Type: types.TextType, Typmod: -1}
		if source := r.Column(number); source != nil {
			column.Name, column.Type, column.Typmod = source.Name, source.Type, source.Typmod
		}
		if i := len(relation.Columns); i < len(index.Keys) {
			column.Type, column.Collation = cmp.Or(types.ByOID(index.Keys[i].Type), column.Type), index.Keys[i].Collation
		}
		relation.Columns = append(relation.Columns, column)
	}
	return relation
}

// AllPrivileges returns the privileges that apply to a relation.
func (r *Relation) AllPrivileges() Privilege {
	if r.Kind == KindSequence {
		return SequencePrivileges
	}
	return TablePrivileges
}

// Grants returns the relation's ACL, with the default spelled out.
func (r *Relation) Grants() ACL { return r.ACL.orOwner(r.Owner, r.AllPrivileges()) }
