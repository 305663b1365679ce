package exec

import (
	"net"
	"strings"

	"xpg/catalog"
	"xpg/catalog/system"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/exec/xmlsql"
	"xpg/internal/builtin"
	"xpg/internal/builtin/standard"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func newRegistry() *builtin.Registry {
	registry := standard.NewRegistry()
	registry.Add(sessionFunctions()...)
	registry.Add(advisoryFunctions()...)
	registry.Add(system.Functions()...)
	xmlsql.Register(registry)
	registry.Add(builtin.Set("xpg_portable_changes() text volatile", portableChanges))
	return registry
}

// sessionFunctions are those that act on a session, or on what only a session can reach.
func sessionFunctions() []builtin.Function {
	signal := func(terminate bool) func(*Session, []types.Value) (types.Value, error) {
		return func(s *Session, args []types.Value) (types.Value, error) {
			found, err := s.signal(int32(args[0].Int()), terminate)
			return types.Bool(found), err
		}
	}
	return []builtin.Function{
		ownSession.Scalar("nextval(regclass) int8 volatile", (*Session).nextval),
		ownSession.Scalar("currval(regclass) int8 volatile", (*Session).currval),
		ownSession.Scalar("lastval() int8 volatile", (*Session).lastval),
		ownSession.Scalar("setval(regclass, int8) int8 volatile", (*Session).setval),
		ownSession.Scalar("setval(regclass, int8, bool) int8 volatile", (*Session).setval),
		ownSession.Scalar("current_setting(text) text stable", (*Session).currentSetting),
		ownSession.Scalar("current_setting(text, bool) text stable", (*Session).currentSetting),
		ownSession.Scalar("set_config(text, text, bool) text volatile nulls", (*Session).setConfig),
		ownSession.Scalar("pg_cancel_backend(int4) bool volatile", signal(false)),
		ownSession.Scalar("pg_terminate_backend(int4) bool volatile", signal(true)),
		ownSession.Scalar("inet_server_addr() inet stable", (*Session).serverAddress),
		ownSession.Scalar("inet_server_port() int4 stable", (*Session).serverPort),
		builtin.Set("xpg_backup() bytea volatile", backup),
	}
}

func (s *Session) serverAddress([]types.Value) (types.Value, error) {
	if address, isTCP := s.login.ServerAddress.(*net.TCPAddr); isTCP {
		return types.Inet.Parse(address.IP.String(), types.NoTypmod, &s.env)
	}
	return types.Null, nil
}

func (s *Session) serverPort([]types.Value) (types.Value, error) {
	if address, isTCP := s.login.ServerAddress.(*net.TCPAddr); isTCP {
		return types.Int(int64(address.Port)), nil
	}
	return types.Null, nil
}

func (s *Session) currentSetting(args []types.Value) (types.Value, error) {
	_, value, err := s.lookupSetting(args[0].Text())
	if err != nil && len(args) > 1 && args[1].Bool() {
		return types.Null, nil
	}
	return types.Text(value), err
}

func (s *Session) setConfig(args []types.Value) (value types.Value, err error) {
	switch name, local := strings.Clone(args[0].Text()), args[2].Bool(); {
	case args[0].IsNull():
		err = sqlerr.New(sqlerr.NullValueNotAllowed, "SET requires parameter name")
	case args[1].IsNull():
		err = s.reset(name, local)
	default:
		err = s.set(name, strings.Clone(args[1].Text()), local)
	}
	if err != nil {
		return types.Null, err
	}
	return s.currentSetting(args[:1])
}

// sequenceMemory is what currval and lastval answer from.
type sequenceMemory struct {
	current map[catalog.OID]int64
	last    catalog.OID
}

func (m *sequenceMemory) remember(sequence catalog.OID, value int64) {
	if m.current == nil {
		m.current = map[catalog.OID]int64{}
	}
	m.current[sequence] = value
}

// sequence finds a sequence on which the user has one of two privileges. A
// function that changes it gives its own name, and gets it locked against DDL.
func (s *Session) sequence(oid catalog.OID, either, or catalog.Privilege, changer string) (*catalog.Relation, error) {
	if changer != "" {
		if err := s.transaction.LockObject(s.ctx, oid, txn.Shared); err != nil {
			return nil, err
		}
	}
	known, user := s.transaction.LatestCatalog(), s.settings.User
	sequence := known.Relation(oid)
	switch {
	case sequence == nil:
		return nil, sqlerr.New(sqlerr.UndefinedTable, "relation with OID %d does not exist", oid)
	case sequence.Kind != catalog.KindSequence:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, sequence.Name)
	case !known.Allows(user, sequence, either) && !known.Allows(user, sequence, or) && (either != catalog.Usage || !s.fillsIdentity(known, sequence)):
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for sequence %s", sequence.Name)
	case changer != "" && !sequence.Temporary:
		return sequence, s.RequireWritable(changer)
	}
	return sequence, nil
}

// fillsIdentity reports whether a sequence is behind an identity column that the user may write.
func (s *Session) fillsIdentity(known *catalog.Catalog, sequence *catalog.Relation) bool {
	table := known.Relation(sequence.Sequence.OwnerTable)
	return table != nil && table.Columns[table.Position(sequence.Sequence.OwnerColumn)].Identity != catalog.NoIdentity &&
		(known.Allows(s.settings.User, table, catalog.Insert) || known.Allows(s.settings.User, table, catalog.Update))
}

func (s *Session) nextval(args []types.Value) (types.Value, error) {
	sequence, err := s.sequence(catalog.OID(args[0].Int()), catalog.Usage, catalog.Update, "nextval()")
	if err != nil {
		return types.Null, err
	}
	value, err := s.transaction.NextValue(sequence)
	if err != nil {
		return types.Null, err
	}
	s.sequences.remember(sequence.OID, value)
	s.sequences.last = sequence.OID
	return types.Int(value), nil
}

func (s *Session) currval(args []types.Value) (types.Value, error) {
	sequence, err := s.sequence(catalog.OID(args[0].Int()), catalog.Usage, catalog.Select, "")
	if err != nil {
		return types.Null, err
	}
	value, known := s.sequences.current[sequence.OID]
	if !known {
		return types.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `currval of sequence "%s" is not yet defined in this session`, sequence.Name)
	}
	return types.Int(value), nil
}

func (s *Session) lastval([]types.Value) (types.Value, error) {
	if s.transaction.LatestCatalog().Relation(s.sequences.last) == nil {
		return types.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
	}
	return s.currval([]types.Value{types.Int(int64(s.sequences.last))})
}

func (s *Session) setval(args []types.Value) (types.Value, error) {
	sequence, err := s.sequence(catalog.OID(args[0].Int()), catalog.Update, catalog.Update, "setval()")
	if err != nil {
		return types.Null, err
	}
	value, called := args[1].Int(), len(args) < 3 || args[2].Bool()
	if limits := sequence.Sequence; value < limits.Min || value > limits.Max {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `setval: value %d is out of bounds for sequence "%s" (%d..%d)`,
			value, sequence.Name, limits.Min, limits.Max)
	}
	s.transaction.SetSequence(sequence, value, called)
	if called {
		s.sequences.remember(sequence.OID, value)
	}
	return args[1], nil
}

// SequenceState implements catalog.Session.
func (s *Session) SequenceState(sequence *catalog.Relation) (last int64, called bool, err error) {
	last, called = s.transaction.SequenceState(sequence)
	return last, called, nil
}

// Size implements catalog.Session.
func (s *Session) Size(relation *catalog.Relation) (count, bytes int64, err error) {
	snapshot, err := s.transaction.Latest()
	if err != nil {
		return 0, 0, err
	}
	defer snapshot.Release()
	return rows.Size(snapshot, relation)
}

var ownSession = builtin.NewService[*Session]()
