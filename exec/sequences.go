package exec

import (
	"xpg/catalog"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// sequenceMemory is what currval and lastval answer from.
type sequenceMemory struct {
	session *state.Session
	current map[catalog.OID]int64
	last    catalog.OID
}

func (m *sequenceMemory) remember(sequence catalog.OID, value int64) {
	if m.current == nil {
		m.current = map[catalog.OID]int64{}
	}
	m.current[sequence] = value
}

// findSequence finds a sequence on which the user has one of two privileges. A
// function that changes it gives its own name, and gets it locked against DDL.
func (m *sequenceMemory) findSequence(oid catalog.OID, either, or catalog.Privilege, changer string) (*catalog.Relation, error) {
	if changer != "" {
		if err := m.session.Transaction.LockObject(m.session.Ctx, oid, txn.Shared); err != nil {
			return nil, err
		}
	}
	known, user := m.session.Transaction.LatestCatalog(), m.session.Settings.User
	sequence := known.Relation(oid)
	switch {
	case sequence == nil:
		return nil, sqlerr.New(sqlerr.UndefinedTable, "relation with OID %d does not exist", oid)
	case sequence.Kind != catalog.KindSequence:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, sequence.Name)
	case !known.Allows(user, sequence, either) && !known.Allows(user, sequence, or) && (either != catalog.Usage || !m.fillsIdentity(known, sequence)):
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for sequence %s", sequence.Name)
	case changer != "" && !sequence.Temporary:
		return sequence, m.session.RequireWritable(changer)
	}
	return sequence, nil
}

// fillsIdentity reports whether a sequence is behind an identity column that the user may write.
func (m *sequenceMemory) fillsIdentity(known *catalog.Catalog, sequence *catalog.Relation) bool {
	table := known.Relation(sequence.Sequence.OwnerTable)
	return table != nil && table.Columns[table.Position(sequence.Sequence.OwnerColumn)].Identity != catalog.NoIdentity &&
		(known.Allows(m.session.Settings.User, table, catalog.Insert) || known.Allows(m.session.Settings.User, table, catalog.Update))
}

func (m *sequenceMemory) nextval(args []types.Value) (types.Value, error) {
	sequence, err := m.findSequence(catalog.OID(args[0].Int()), catalog.Usage, catalog.Update, "nextval()")
	if err != nil {
		return types.Null, err
	}
	value, err := m.session.Transaction.NextValue(sequence)
	if err != nil {
		return types.Null, err
	}
	m.remember(sequence.OID, value)
	m.last = sequence.OID
	return types.Int(value), nil
}

func (m *sequenceMemory) currval(args []types.Value) (types.Value, error) {
	sequence, err := m.findSequence(catalog.OID(args[0].Int()), catalog.Usage, catalog.Select, "")
	if err != nil {
		return types.Null, err
	}
	value, known := m.current[sequence.OID]
	if !known {
		return types.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `currval of sequence "%s" is not yet defined in this session`, sequence.Name)
	}
	return types.Int(value), nil
}

func (m *sequenceMemory) lastval([]types.Value) (types.Value, error) {
	if m.session.Transaction.LatestCatalog().Relation(m.last) == nil {
		return types.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
	}
	return m.currval([]types.Value{types.Int(int64(m.last))})
}

func (m *sequenceMemory) setval(args []types.Value) (types.Value, error) {
	sequence, err := m.findSequence(catalog.OID(args[0].Int()), catalog.Update, catalog.Update, "setval()")
	if err != nil {
		return types.Null, err
	}
	value, called := args[1].Int(), len(args) < 3 || args[2].Bool()
	if limits := sequence.Sequence; value < limits.Min || value > limits.Max {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `setval: value %d is out of bounds for sequence "%s" (%d..%d)`,
			value, sequence.Name, limits.Min, limits.Max)
	}
	m.session.Transaction.SetSequence(sequence, value, called)
	if called {
		m.remember(sequence.OID, value)
	}
	return args[1], nil
}

// forget is DISCARD SEQUENCES.
func (m *sequenceMemory) forget() { m.current, m.last = nil, 0 }

var sequenceService = builtin.NewService[*sequenceMemory]()
