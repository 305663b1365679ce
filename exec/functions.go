package exec

import (
	"net"
	"strings"

	"xpg/exec/activity"
	"xpg/exec/state"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// sessionFunctions are those that act on a session, or on what only a session can reach.
func sessionFunctions() []builtin.Function {
	return []builtin.Function{
		sequenceService.Scalar("nextval(regclass) int8 volatile", (*sequenceMemory).nextval),
		sequenceService.Scalar("currval(regclass) int8 volatile", (*sequenceMemory).currval),
		sequenceService.Scalar("lastval() int8 volatile", (*sequenceMemory).lastval),
		sequenceService.Scalar("setval(regclass, int8) int8 volatile", (*sequenceMemory).setval),
		sequenceService.Scalar("setval(regclass, int8, bool) int8 volatile", (*sequenceMemory).setval),
		sessionService.Scalar("current_setting(text) text stable", currentSetting),
		sessionService.Scalar("current_setting(text, bool) text stable", currentSetting),
		sessionService.Scalar("set_config(text, text, bool) text volatile nulls", setConfig),
		sessionService.Scalar("pg_cancel_backend(int4) bool volatile", cancelBackend),
		sessionService.Scalar("pg_terminate_backend(int4) bool volatile", terminateBackend),
		sessionService.Scalar("inet_server_addr() inet stable", serverAddress),
		sessionService.Scalar("inet_server_port() int4 stable", serverPort),
		builtin.Set("xpg_backup() bytea volatile", backup),
	}
}

// laterSessionFunctions came after the first release, and so are registered last.
func laterSessionFunctions() []builtin.Function {
	return []builtin.Function{
		sessionService.Scalar("pg_export_snapshot() text volatile", exportSnapshot),
		sessionService.Scalar("txid_current_if_assigned() int8 stable", assignedTransactionID),
		sessionService.Scalar("pg_current_xact_id_if_assigned() int8 stable", assignedTransactionID),
	}
}

// assignedTransactionID is NULL until the transaction has written, or has been asked for its id.
func assignedTransactionID(s *state.Session, _ []types.Value) (types.Value, error) {
	if !s.Transaction.HasID() && !s.Transaction.HasWritten() {
		return types.Null, nil
	}
	return types.Int(int64(s.Transaction.ID())), nil
}

func exportSnapshot(s *state.Session, _ []types.Value) (types.Value, error) {
	if len(s.Transaction.Savepoints) > 0 {
		return types.Null, sqlerr.New(sqlerr.ActiveSQLTransaction, "cannot export a snapshot from a subtransaction")
	}
	// It lasts as long as the transaction.
	const exportBytes = 1 << 10
	if err := s.Transaction.CoverTemporary(exportBytes); err != nil {
		return types.Null, err
	}
	name, err := s.Transaction.ExportSnapshot()
	return types.Text(name), err
}

func serverAddress(s *state.Session, _ []types.Value) (types.Value, error) {
	if address, isTCP := s.Login.ServerAddress.(*net.TCPAddr); isTCP {
		return types.Inet.Parse(address.IP.String(), types.NoTypmod, &s.Env)
	}
	return types.Null, nil
}

func serverPort(s *state.Session, _ []types.Value) (types.Value, error) {
	if address, isTCP := s.Login.ServerAddress.(*net.TCPAddr); isTCP {
		return types.Int(int64(address.Port)), nil
	}
	return types.Null, nil
}

func currentSetting(s *state.Session, args []types.Value) (types.Value, error) {
	_, value, err := s.LookupSetting(args[0].Text())
	if err != nil && len(args) > 1 && args[1].Bool() {
		return types.Null, nil
	}
	return types.Text(value), err
}

func setConfig(s *state.Session, args []types.Value) (value types.Value, err error) {
	name, lasts := strings.Clone(args[0].Text()), state.Extent(args[2].Bool())
	switch {
	case args[0].IsNull():
		err = sqlerr.New(sqlerr.NullValueNotAllowed, "SET requires parameter name")
	case args[1].IsNull():
		err = s.Reset(name, lasts)
	default:
		err = s.Set(name, strings.Clone(args[1].Text()), lasts)
	}
	if err != nil {
		return types.Null, err
	}
	return currentSetting(s, args[:1])
}

var sessionService = builtin.NewService[*state.Session]()

func cancelBackend(s *state.Session, args []types.Value) (types.Value, error) {
	target, err := backendToSignal(s, int32(args[0].Int()))
	if target != nil {
		target.CancelStatement()
	}
	return types.Bool(target != nil), err
}

func terminateBackend(s *state.Session, args []types.Value) (types.Value, error) {
	target, err := backendToSignal(s, int32(args[0].Int()))
	if target != nil {
		target.Terminate(sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command"))
	}
	return types.Bool(target != nil), err
}

// backendToSignal finds a backend that the user may stop. If there is none, it warns and returns nil.
func backendToSignal(s *state.Session, pid int32) (*activity.Backend, error) {
	target, scope := s.Server.Backends.Find(pid), s.Scope()
	switch {
	case target == nil:
		s.Notice("WARNING", sqlerr.New(sqlerr.Warning, "PID %d is not a PostgreSQL backend process", pid))
	case !scope.ActsAs(scope.User, target.Role) || scope.IsSuperuser(target.Role) && !scope.IsSuperuser(scope.User):
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "must be a member of the role whose session is being signalled")
	}
	return target, nil
}

// backup is xpg_backup(): its rows, joined in order, are a backup of the latest commit.
func backup(c *builtin.Call, _ []types.Value) (builtin.Rows, error) {
	s := sessionService.In(c.Services)
	if scope := s.Scope(); !scope.IsSuperuser(scope.User) {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "must be superuser to take a backup")
	}
	view := s.Transaction.Store().Latest()
	parts, err := view.Backup()
	return func() (types.Value, bool, error) {
		part, err := parts.Next()
		if part == nil {
			view.Release()
		}
		return types.OwnedText(part), part != nil, err
	}, err
}
