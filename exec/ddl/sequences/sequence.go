package sequences

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// Limits has the largest value of each type that a sequence may have.
var Limits = map[catalog.OID]int64{types.Int2.OID: math.MaxInt16, types.Int4.OID: math.MaxInt32, types.Int8.OID: math.MaxInt64}

// Create runs CREATE SEQUENCE.
func Create(d *draft.Editor, c *command.CreateSequence) error {
	sequence, err := d.NewRelation(c.Name, catalog.KindSequence)
	if err != nil {
		return d.SkipIfAllowed(err, c.IfNotExists, sqlerr.DuplicateTable)
	}
	return defineSequence(d, sequence, &catalog.Sequence{Type: types.Int8.OID}, c.Options)
}

// CreateOwned makes the sequence of a serial or identity column.
func CreateOwned(d *draft.Editor, table *catalog.Relation, column *catalog.Column, options []command.Option) (*catalog.Relation, error) {
	if Limits[column.Type.OID] == 0 {
		return nil, ErrIdentityType()
	}
	var name string
	var err error
	if at := slices.IndexFunc(options, func(o command.Option) bool { return o.Name == "sequence_name" }); at >= 0 {
		name, options = options[at].List[len(options[at].List)-1], slices.Delete(slices.Clone(options), at, at+1)
		err = d.ClaimName(table.Schema, name)
	} else {
		name, err = d.ChooseName(table, []string{column.Name}, "seq")
	}
	if err != nil {
		return nil, err
	}
	sequence := d.BlankRelation(d.Scope().Schema(table.Schema), name, catalog.KindSequence, table.Owner)
	column.Sequence = sequence.OID
	return sequence, defineSequence(d, sequence, &catalog.Sequence{Type: column.Type.OID, OwnerTable: table.OID, OwnerColumn: column.Number}, options)
}

// ErrIdentityType is for an identity column whose type is not in Limits.
func ErrIdentityType() error {
	return sqlerr.New(sqlerr.InvalidParameterValue, "identity column type must be smallint, integer, or bigint")
}

func defineSequence(d *draft.Editor, sequence *catalog.Relation, base *catalog.Sequence, options []command.Option) error {
	base.Increment, base.Cache = 1, 1
	sequence.Sequence = base
	for _, name := range []string{"last_value", "log_cnt", "is_called"} {
		sequence.LastColumn++
		sequence.Columns = append(sequence.Columns,
			&catalog.Column{Name: name, Number: sequence.LastColumn, Type: types.Int8, Typmod: types.NoTypmod, NotNull: true})
	}
	sequence.Columns[2].Type = types.Boolean
	// A new sequence is one whose bounds and start are reset, unless they are given.
	defaults := []command.Option{{Name: "minvalue"}, {Name: "maxvalue"}, {Name: "start"}, {Name: "restart"}}
	if err := applySequenceOptions(d, sequence, append(defaults, options...)); err != nil {
		return err
	}
	d.Save(sequence)
	return nil
}

// Alter applies options to a sequence.
func Alter(d *draft.Editor, oid catalog.OID, options []command.Option) error {
	return d.Change(oid, func(sequence *catalog.Relation) error { return applySequenceOptions(d, sequence, options) })
}

// sequenceOptions has the last option of each name, and keeps the first error in reading them.
type sequenceOptions struct {
	byName map[string]command.Option
	err    error
}

// set stores a number that is given, or otherwise if the option has no value.
func (o *sequenceOptions) set(name string, field *int64, otherwise int64) (given bool) {
	option, given := o.byName[name]
	if !given {
		return false
	}
	*field = otherwise
	if option.HasValue && o.err == nil {
		var value types.Value
		value, o.err = types.Int8.Parse(option.Value, types.NoTypmod, nil)
		*field = value.Int()
	}
	return true
}

func applySequenceOptions(d *draft.Editor, sequence *catalog.Relation, list []command.Option) error {
	s, options := sequence.Sequence, sequenceOptions{byName: map[string]command.Option{}}
	for _, option := range list {
		options.byName[option.Name] = option
	}
	if _, given := options.byName["sequence_name"]; given {
		return sqlerr.New(sqlerr.SyntaxError, "invalid sequence option SEQUENCE NAME")
	}
	if option, given := options.byName["as"]; given {
		if err := retypeSequence(s, types.ByName(option.Value)); err != nil {
			return err
		}
	}
	if option, given := options.byName["cycle"]; given {
		s.Cycle = option.Value == "true"
	}
	options.set("cache", &s.Cache, 1)
	options.set("increment", &s.Increment, 1)
	if limit := Limits[s.Type]; s.Increment > 0 {
		options.set("minvalue", &s.Min, 1)
		options.set("maxvalue", &s.Max, limit)
		options.set("start", &s.Start, s.Min)
	} else {
		options.set("minvalue", &s.Min, -limit-1)
		options.set("maxvalue", &s.Max, -1)
		options.set("start", &s.Start, s.Max)
	}
	next, called := d.Txn.SequenceState(sequence)
	if options.set("restart", &next, s.Start) {
		called = false
	}
	if options.err != nil {
		return options.err
	}
	if err := checkSequence(s, next); err != nil {
		return err
	}
	if slices.ContainsFunc(list, func(o command.Option) bool { return o.Name != "owned_by" }) {
		// New storage lets a rollback undo the values drawn under the new options.
		sequence.Storage = d.Txn.NewStorage()
		d.Txn.SetSequence(sequence, next, called)
	}
	if option, given := options.byName["owned_by"]; given {
		return setSequenceOwner(d, sequence, option.List)
	}
	return nil
}

// retypeSequence moves the bounds that were the old type's to the new type's.
func retypeSequence(s *catalog.Sequence, t *types.Type) error {
	if t == nil || Limits[t.OID] == 0 {
		return sqlerr.New(sqlerr.InvalidParameterValue, "sequence type must be smallint, integer, or bigint")
	}
	old, limit := Limits[s.Type], Limits[t.OID]
	if s.Max == old {
		s.Max = limit
	}
	if s.Min == -old-1 {
		s.Min = -limit - 1
	}
	s.Type = t.OID
	return nil
}

func checkSequence(s *catalog.Sequence, current int64) error {
	invalid := func(format string, args ...any) error {
		return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
	}
	switch limit := Limits[s.Type]; {
	case s.Increment == 0:
		return invalid("INCREMENT must not be zero")
	case s.Max > limit || s.Min < -limit-1:
		return invalid("MINVALUE (%d) or MAXVALUE (%d) is out of range for sequence data type %s", s.Min, s.Max, types.ByOID(s.Type))
	case s.Min >= s.Max:
		return invalid("MINVALUE (%d) must be less than MAXVALUE (%d)", s.Min, s.Max)
	case s.Start < s.Min || s.Start > s.Max:
		return invalid("START value (%d) must be between MINVALUE (%d) and MAXVALUE (%d)", s.Start, s.Min, s.Max)
	case current < s.Min || current > s.Max:
		return invalid("RESTART value (%d) must be between MINVALUE (%d) and MAXVALUE (%d)", current, s.Min, s.Max)
	case s.Cache <= 0:
		return invalid("CACHE (%d) must be greater than zero", s.Cache)
	}
	return nil
}

// OptionsOf returns the options that would make a sequence like this one.
func OptionsOf(s *catalog.Sequence) []command.Option {
	options := []command.Option{{Name: "cycle", Value: strconv.FormatBool(s.Cycle), HasValue: true}}
	for name, value := range map[string]int64{"increment": s.Increment, "minvalue": s.Min, "maxvalue": s.Max, "start": s.Start, "cache": s.Cache} {
		options = append(options, command.Option{Name: name, Value: strconv.FormatInt(value, 10), HasValue: true})
	}
	return options
}

// setSequenceOwner carries out OWNED BY, whose words are NONE or a column's.
func setSequenceOwner(d *draft.Editor, sequence *catalog.Relation, words []string) error {
	if d.IdentityOf(sequence) != nil {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot change ownership of identity sequence")
	}
	if err := Disown(d, sequence); err != nil || len(words) == 1 && words[0] == "none" {
		return err
	}
	if len(words) == 1 || len(words) > 4 {
		return sqlerr.New(sqlerr.SyntaxError, "invalid OWNED BY option").WithHint("Specify OWNED BY table.column or OWNED BY NONE.")
	}
	words = append(make([]string, 4-len(words)), words...)
	table, err := d.LockOwned(command.RelationName{Database: words[0], Schema: words[1], Name: words[2]}, catalog.KindTable)
	if err != nil {
		return err
	}
	if table.Owner != sequence.Owner || table.Schema != sequence.Schema {
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must have same owner and schema as table it is linked to")
	}
	return d.Change(table.OID, func(table *catalog.Relation) error {
		column, err := draft.FindColumn(table, words[3])
		if err != nil {
			return err
		}
		sequence.Sequence.OwnerTable, sequence.Sequence.OwnerColumn = table.OID, column.Number
		column.Sequence = cmp.Or(column.Sequence, sequence.OID)
		return nil
	})
}

// Disown parts a sequence from the column that owns it, if any does.
func Disown(d *draft.Editor, sequence *catalog.Relation) error {
	owner := sequence.Sequence.OwnerTable
	if owner == 0 {
		return nil
	}
	sequence.Sequence.OwnerTable, sequence.Sequence.OwnerColumn = 0, 0
	return d.Change(owner, func(table *catalog.Relation) error {
		for _, column := range table.Columns {
			if column.Sequence == sequence.OID {
				column.Sequence = 0
			}
		}
		return nil
	})
}
