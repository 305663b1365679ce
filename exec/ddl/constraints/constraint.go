package constraints

import (
	"cmp"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
	"xpg/exec/write"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// AddAll adds constraints to a saved table, checks its rows, and saves it again.
func AddAll(d *draft.Editor, table *catalog.Relation, definitions []command.ConstraintDefinition) error {
	// The primary key's index comes first, and a foreign key may need a key of the same statement.
	rank := func(c command.ConstraintDefinition) int { return strings.IndexByte("cpuf", byte(c.Kind)) }
	ordered := slices.Clone(definitions)
	slices.SortStableFunc(ordered, func(a, b command.ConstraintDefinition) int { return cmp.Compare(rank(a), rank(b)) })
	for i, definition := range ordered {
		repeats := func(earlier command.ConstraintDefinition) bool {
			return earlier.Kind != catalog.Check && slices.Equal(earlier.Columns, definition.Columns) &&
				slices.Equal(earlier.Include, definition.Include) && earlier.NullsNotDistinct == definition.NullsNotDistinct
		}
		if definition.Kind == catalog.Unique && definition.Name == "" && definition.UsingIndex == "" && slices.ContainsFunc(ordered[:i], repeats) {
			continue
		}
		if err := Add(d, table, definition); err != nil {
			return err
		}
	}
	return nil
}

// Add defines one constraint of a table.
func Add(d *draft.Editor, table *catalog.Relation, definition command.ConstraintDefinition) (err error) {
	if table.ConstraintNamed(definition.Name) != nil {
		return ErrConstraintExists(table, definition.Name)
	}
	constraint := &catalog.Constraint{OID: d.Txn.NewOID(), Name: definition.Name, Kind: definition.Kind, NotValid: definition.NotValid}
	constraint.Deferrable, constraint.Deferred = definition.Deferrable, definition.Deferred
	switch definition.Kind {
	case catalog.Check:
		err = defineCheck(d, table, constraint, definition.Check)
	case catalog.ForeignKey:
		err = defineForeignKey(d, table, constraint, definition)
	default:
		err = defineKey(d, table, constraint, definition)
	}
	if err != nil {
		return err
	}
	table.Constraints = append(table.Constraints, constraint)
	d.Save(table)
	if constraint.NotValid || constraint.IsKey() {
		return nil
	}
	return Verify(d, table, constraint)
}

// ErrConstraintExists is for a name that the table already uses.
func ErrConstraintExists(table *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, name, table.Name)
}

// Verify holds a table's newest rows against a constraint.
func Verify(d *draft.Editor, table *catalog.Relation, constraint *catalog.Constraint) error {
	return d.Session.WithLatestRows(func(w *write.Statement) error { return w.Verify(table, constraint) })
}

// SetNotNull forbids NULL in a column, and fails if a row has one.
func SetNotNull(d *draft.Editor, table *catalog.Relation, column *catalog.Column) error {
	if column.NotNull {
		return nil
	}
	column.NotNull = true
	return d.Session.WithLatestRows(func(w *write.Statement) error { return w.VerifyNotNull(table, table.Position(column.Number)) })
}

// nameConstraint chooses a name for a constraint that was given none.
func nameConstraint(table *catalog.Relation, constraint *catalog.Constraint, columns []int16, label string) {
	for attempt := 0; constraint.Name == ""; attempt++ {
		name := draft.DerivedName(table.Name, strings.Join(table.ColumnNames(columns), "_"), label, attempt)
		if table.ConstraintNamed(name) == nil {
			constraint.Name = name
		}
	}
}

func defineCheck(d *draft.Editor, table *catalog.Relation, constraint *catalog.Constraint, text string) (err error) {
	if _, constraint.Columns, err = d.Bind(table, text, types.Boolean, types.NoTypmod, "check constraints"); err != nil {
		return err
	}
	if len(constraint.Columns) == 1 {
		nameConstraint(table, constraint, constraint.Columns, "check")
	} else {
		nameConstraint(table, constraint, nil, "check")
	}
	constraint.Check, err = sqltext.StorableExpression(d, text, table, nil)
	return err
}

func defineKey(d *draft.Editor, table *catalog.Relation, constraint *catalog.Constraint, definition command.ConstraintDefinition) error {
	primary := definition.Kind == catalog.PrimaryKey
	if primary && table.PrimaryKey() != nil {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, table.Name)
	}
	index, err := keyIndex(d, table, definition)
	if err != nil {
		return err
	}
	index.Primary, constraint.Name, constraint.Index = primary, index.Name, index.OID
	for _, key := range index.Keys {
		constraint.Columns = append(constraint.Columns, key.Column)
		if primary {
			if err := SetNotNull(d, table, table.Column(key.Column)); err != nil {
				return err
			}
		}
	}
	return nil
}

// keyIndex makes the index of a key, or adopts the one that USING INDEX names.
func keyIndex(d *draft.Editor, table *catalog.Relation, definition command.ConstraintDefinition) (*catalog.Index, error) {
	if definition.UsingIndex != "" {
		at := slices.IndexFunc(table.Indexes, func(index *catalog.Index) bool { return index.Name == definition.UsingIndex })
		if at < 0 {
			return nil, sqlerr.New(sqlerr.UndefinedObject, `index "%s" of table "%s" does not exist`, definition.UsingIndex, table.Name)
		}
		index := table.Indexes[at]
		if !index.Unique || !index.Plain() || table.KeyOf(index.OID) != nil {
			return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a free unique index on plain columns`, index.Name)
		}
		if definition.Name == "" || definition.Name == index.Name {
			return index, nil
		}
		index.Name = definition.Name
		return index, d.ClaimName(table.Schema, index.Name)
	}
	if _, err := keyColumns(table, definition.Columns, "named in key"); err != nil {
		return nil, err
	}
	index := &command.CreateIndex{Name: definition.Name, Method: "btree", Unique: true, Include: definition.Include, NullsNotDistinct: definition.NullsNotDistinct}
	for _, name := range definition.Columns {
		index.Keys = append(index.Keys, command.IndexKeyDefinition{Column: name, Label: name})
	}
	if definition.Kind == catalog.PrimaryKey {
		return addIndex(d, table, index, "pkey")
	}
	return addIndex(d, table, index, "key")
}

func defineForeignKey(d *draft.Editor, table *catalog.Relation, constraint *catalog.Constraint, definition command.ConstraintDefinition) error {
	const role = "referenced in foreign key constraint"
	parent, err := d.LockNamed(definition.References, func(parent *catalog.Relation) error {
		if parent.Shown() != catalog.KindTable {
			return sqlerr.New(sqlerr.WrongObjectType, `referenced relation "%s" is not a table`, parent.Name)
		}
		if parent.Temporary != table.Temporary {
			return sqlerr.New(sqlerr.InvalidTableDefinition, "a foreign key cannot join a temporary table and a permanent one")
		}
		if parent.OnCommit == catalog.DeleteRows && table.OnCommit == catalog.PreserveRows {
			return sqlerr.Unsupported("a foreign key from a table that keeps its rows to one that a commit empties")
		}
		return d.Scope().Require(parent, catalog.References)
	})
	if err != nil {
		return err
	}
	reference := &catalog.Reference{Table: parent.OID, OnUpdate: definition.OnUpdate, OnDelete: definition.OnDelete, MatchFull: definition.MatchFull}
	if constraint.Columns, err = keyColumns(table, definition.Columns, role); err != nil {
		return err
	}
	if err := checkActions(table, constraint.Columns, reference); err != nil {
		return err
	}
	if reference.Columns, err = keyColumns(parent, definition.Referenced, role); err != nil {
		return err
	}
	index, err := referencedIndex(parent, reference)
	if err != nil {
		return err
	}
	if len(reference.Columns) != len(constraint.Columns) {
		return sqlerr.New(sqlerr.InvalidForeignKey, "number of referencing and referenced columns for foreign key disagree")
	}
	constraint.References, constraint.Index = reference, index.OID
	nameConstraint(table, constraint, constraint.Columns, "fkey")
	return CheckKeyTypes(table, parent, constraint)
}

// checkActions refuses an action that would assign to a generated column.
func checkActions(table *catalog.Relation, columns []int16, to *catalog.Reference) error {
	sets := func(action catalog.Action) bool { return action == catalog.SetNull || action == catalog.SetDefault }
	if (sets(to.OnDelete) || sets(to.OnUpdate) || to.OnUpdate == catalog.Cascade) &&
		slices.ContainsFunc(columns, func(number int16) bool { return table.Column(number).Generated }) {
		return sqlerr.New(sqlerr.SyntaxError, "invalid action for foreign key constraint containing generated column")
	}
	return nil
}

// referencedIndex finds the unique index that a foreign key needs, and fills in
// the columns of a reference to the primary key.
func referencedIndex(parent *catalog.Relation, reference *catalog.Reference) (*catalog.Index, error) {
	if len(reference.Columns) == 0 {
		index := parent.PrimaryKey()
		if index == nil {
			return nil, sqlerr.New(sqlerr.UndefinedObject, `there is no primary key for referenced table "%s"`, parent.Name)
		}
		reference.Columns = parent.KeyOf(index.OID).Columns
		return index, nil
	}
	foreign := func(key catalog.IndexKey) bool { return !slices.Contains(reference.Columns, key.Column) }
	for _, index := range parent.Indexes {
		if index.Unique && index.Plain() && len(index.Keys) == len(reference.Columns) && !slices.ContainsFunc(index.Keys, foreign) {
			return index, nil
		}
	}
	return nil, sqlerr.New(sqlerr.InvalidForeignKey, `there is no unique constraint matching given keys for referenced table "%s"`, parent.Name)
}

// CheckKeyTypes requires types whose equal values have equal index keys.
func CheckKeyTypes(child, parent *catalog.Relation, constraint *catalog.Constraint) error {
	families := [][]*types.Type{{types.Int2, types.Int4, types.Int8}, {types.TextType, types.Varchar, types.Name}}
	for i, number := range constraint.Columns {
		near, far := child.Column(number), parent.Column(constraint.References.Columns[i])
		alike := func(family []*types.Type) bool {
			return slices.Contains(family, near.Type) && slices.Contains(family, far.Type)
		}
		switch {
		case near.Type == far.Type || slices.ContainsFunc(families, alike):
		case builtin.FindCast(near.Type, far.Type, builtin.Implicit) != nil:
			return sqlerr.Unsupported("a foreign key from %s to %s", near.Type, far.Type)
		default:
			return sqlerr.New(sqlerr.DatatypeMismatch, `foreign key constraint "%s" cannot be implemented`, constraint.Name).
				WithDetail(`Key columns "%s" and "%s" are of incompatible types: %s and %s.`, near.Name, far.Name, near.Type, far.Type)
		}
	}
	return nil
}
