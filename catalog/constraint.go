package catalog

// ConstraintKind is pg_constraint.contype.
type ConstraintKind byte

// The kinds of constraint. NOT NULL is a field of Column.
const (
	Check      ConstraintKind = 'c'
	PrimaryKey ConstraintKind = 'p'
	Unique     ConstraintKind = 'u'
	ForeignKey ConstraintKind = 'f'
)

// IsKey reports whether an index enforces the kind.
func (k ConstraintKind) IsKey() bool { return k == PrimaryKey || k == Unique }

// Constraint is a rule that every row of a table obeys.
type Constraint struct {
	OID  OID
	Name string
	Kind ConstraintKind
	// Columns holds Numbers: the key, or the columns that a check reads.
	Columns []int16 `json:",omitempty"`
	// Check is an SQL expression over the table's columns.
	Check string `json:",omitempty"`
	// Index enforces a key; for a foreign key it is the referenced table's.
	Index      OID        `json:",omitempty"`
	References *Reference `json:",omitempty"`
	// NotValid says that rows older than the constraint were not checked.
	NotValid bool `json:",omitempty"`
	// Deferrable says that a foreign key's checks may wait for the commit, and Deferred that they do so unless told otherwise.
	Deferrable, Deferred bool   `json:",omitempty"`
	Comment              string `json:",omitempty"`
}

// IsKey reports whether the constraint is a primary key or a unique one.
func (c *Constraint) IsKey() bool { return c.Kind.IsKey() }

// Reference is the far side of a foreign key.
type Reference struct {
	Table              OID
	Columns            []int16
	OnUpdate, OnDelete Action
	MatchFull          bool `json:",omitempty"`
}

// Action is pg_constraint.confupdtype and confdeltype.
type Action byte

// What a foreign key does when its referenced row changes or goes.
const (
	NoAction   Action = 'a'
	Restrict   Action = 'r'
	Cascade    Action = 'c'
	SetNull    Action = 'n'
	SetDefault Action = 'd'
)
