package command

// AlterRelation is ALTER TABLE, VIEW, SEQUENCE or INDEX.
type AlterRelation struct {
	Kind     ObjectKind
	Name     RelationName
	IfExists bool
	Changes  []Change
}

// SecurityBarrier is the name of the only option that a view can have.
const SecurityBarrier = "security_barrier"

// ChangeKind is what a Change does.
type ChangeKind uint8

// The changes, with the fields of Change that each uses besides Name.
const (
	AddColumn          ChangeKind = iota // Column, Constraints, Optional
	DropColumn                           // Optional, Cascade
	RenameColumn                         // Target
	SetColumnDefault                     // Column.Default, empty to drop it
	SetColumnNotNull                     // Column.NotNull
	SetColumnType                        // Column.Type, Typmod and Collation, Using
	AddIdentity                          // Column.Identity and Sequence
	SetIdentity                          // Column.Identity, if set, and Sequence
	DropIdentity                         // Optional
	DropExpression                       // Optional
	AddConstraint                        // Constraints
	DropConstraint                       // Optional, Cascade
	RenameConstraint                     // Target
	ValidateConstraint                   //
	RenameRelation                       // Target
	SetRelationSchema                    // Target
	SetRelationOwner                     // Target
	SetSequenceOptions                   // Column.Sequence
	SetTriggers                          // Enabled
	SetViewOptions                       // Options
	ResetViewOptions                     // Options
)

// Change is one action of an AlterRelation, on the column or constraint Name.
type Change struct {
	Kind         ChangeKind
	Name, Target string
	Column       ColumnDefinition
	Constraints  []ConstraintDefinition
	Using        string
	Options      []Option
	Enabled      bool
	// Optional is IF EXISTS or IF NOT EXISTS.
	Optional, Cascade bool
}

// AlterSchema renames a schema or gives it a new owner.
type AlterSchema struct{ Name, NewName, NewOwner string }

// SetCType is ALTER DATABASE ... SET lc_ctype.
type SetCType struct{ Database, Locale string }

func (*SetCType) Tag() string { return "ALTER DATABASE" }

// Drop is DROP of relations, schemas or extensions.
type Drop struct {
	Kind              ObjectKind
	Names             []RelationName
	IfExists, Cascade bool
}

// Truncate is TRUNCATE.
type Truncate struct {
	Tables                   []RelationName
	RestartIdentity, Cascade bool
}

// Reindex is REINDEX of an index or a table.
type Reindex struct {
	Kind ObjectKind
	Name RelationName
}

// Comment is COMMENT ON. Part is a column or a constraint of Name.
type Comment struct {
	Kind          ObjectKind
	Name          RelationName
	Part, Comment string
}

func (c *AlterRelation) Tag() string { return "ALTER " + string(c.Kind) }

func (*AlterSchema) Tag() string { return "ALTER SCHEMA" }

func (c *Drop) Tag() string { return "DROP " + string(c.Kind) }

func (*Truncate) Tag() string { return "TRUNCATE TABLE" }

func (*Reindex) Tag() string { return "REINDEX" }

func (*Comment) Tag() string { return "COMMENT" }
