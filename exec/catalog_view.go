package exec

import (
	"time"

	"xpg/catalog"
	"xpg/exec/advisory"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/rows"
	"xpg/exec/state"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

// catalogView is a session as the system catalogs and their functions see it.
type catalogView struct {
	session  *state.Session
	runner   *queries.Runner
	portals  *portals.Table
	prepared *prepared.Table
	advisory *advisory.Locks
}

var _ catalog.Session = (*catalogView)(nil)

var viewService = builtin.NewService[*catalogView]()

func (v *catalogView) Interpreter() catalog.Interpreter { return storedSQL{v.session} }

func (v *catalogView) Scope() *catalog.Scope { return v.session.Scope() }

func (v *catalogView) Env() *types.Env { return &v.session.Env }

func (v *catalogView) SessionUser() catalog.OID { return v.session.Settings.SessionUser }

func (v *catalogView) ProcessID() int32 { return v.session.Backend.PID }

func (v *catalogView) ServerStart() time.Time { return v.session.Server.Started }

func (v *catalogView) TransactionID() uint64 { return v.session.Transaction.ID() }

func (v *catalogView) Functions() *builtin.Registry { return v.session.Server.Functions }

func (v *catalogView) Settings() []catalog.Setting { return v.session.DescribeSettings() }

func (v *catalogView) Cursors() []catalog.Cursor { return v.portals.List() }

func (v *catalogView) Backends() []catalog.Backend { return v.session.Server.Backends.List(v.Scope()) }

func (v *catalogView) PreparedStatements() []catalog.PreparedStatement {
	return v.prepared.List()
}

// Locks implements catalog.Session.
func (v *catalogView) Locks() []catalog.Lock {
	return append(v.session.Server.DB.Locks(v.session.Transaction.LatestCatalog()), v.advisory.List()...)
}

// Counters implements catalog.Session.
func (v *catalogView) Counters(oid catalog.OID) *catalog.Counters {
	return v.session.Server.DB.Counters(oid)
}

// SequenceState implements catalog.Session.
func (v *catalogView) SequenceState(sequence *catalog.Relation) (last int64, called bool, err error) {
	last, called = v.session.Transaction.SequenceState(sequence)
	return last, called, nil
}

// Statistics implements catalog.Session.
func (v *catalogView) Statistics(table *catalog.Relation) (*catalog.Statistics, error) {
	return v.session.Transaction.Statistics(table)
}

// Size implements catalog.Session.
func (v *catalogView) Size(relation *catalog.Relation) (count, bytes int64, err error) {
	snapshot, err := v.session.Transaction.Latest()
	if err != nil {
		return 0, 0, err
	}
	defer snapshot.Release()
	return rows.Size(snapshot, relation)
}
