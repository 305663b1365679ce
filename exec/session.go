package exec

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"xpg/catalog"
	"xpg/catalog/system"
	"xpg/exec/paths"
	"xpg/exec/settings"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/exec/xmlsql"
	"xpg/internal/builtin"
	"xpg/internal/charset"
	"xpg/internal/recent"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
)

// Session is one connection. After any of its methods returns an error, the
// caller must pass it to Fail.
type Session struct {
	engine    *Engine
	client    Client
	login     Login
	loginRole catalog.OID
	pid       int32
	cancelKey uint32
	activity  activity

	// initial is what RESET goes back to, and reported what the client last heard.
	settings, initial, reported *settings.Settings
	// env follows settings, and has the clock.
	env types.Env
	// binding is kept while its scope and settings hold, and plans are cached against it.
	binding *binding
	temp    catalog.OID

	transaction *transaction
	// ctx and workStarted are the running statement's.
	ctx         context.Context
	workStarted time.Time
	// reading is the snapshot of the plan that is running, and nesting counts the statements inside it.
	reading *txn.Snapshot
	nesting int
	// actsForOwner is set while a materialized view is filled, when the role must not change.
	actsForOwner bool

	cache     recent.Cache[[]*statement]
	shapes    shapeCache
	prepared  map[string]*prepared
	portals   map[string]*portal
	sequences sequenceMemory
	resources resources
	services  builtin.Services
}

// binding is everything that the meaning of a statement depends on.
type binding struct {
	write.Binder
	settings *settings.Settings
	temp     catalog.OID
}

// Connect starts a session for a client that has been authenticated.
func (e *Engine) Connect(login Login, client Client) (*Session, error) {
	known := e.db.Catalog()
	role := known.RoleNamed(login.User)
	if role == nil && login.Trusted {
		role = known.Role(catalog.BootstrapRole)
	}
	if role == nil || !role.Login {
		return nil, sqlerr.New(sqlerr.InvalidAuthorization, `role "%s" is not permitted to log in`, login.User)
	}
	var key [4]byte
	_, _ = rand.Read(key[:]) // it never fails
	s := &Session{
		engine: e, client: client, login: login, loginRole: role.OID, cancelKey: binary.BigEndian.Uint32(key[:]),
		ctx: context.Background(), prepared: map[string]*prepared{}, portals: map[string]*portal{}, resources: e.newResources(),
	}
	ownSession.Provide(&s.services, s)
	system.SessionService.Provide(&s.services, s)
	xmlsql.SessionService.Provide(&s.services, s)
	xmlsql.PathSettings.Provide(&s.services, s.PathOptions)
	s.activity.start(login, role)
	if err := s.applyLoginSettings(role); err != nil {
		return nil, err
	}
	if err := e.register(s, role); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Session) applyLoginSettings(role *catalog.Role) error {
	initial := s.engine.defaults.WithUsers(role, nil).With("max_connections", strconv.Itoa(s.login.MaxConnections))
	initial = initial.With("superuser_reserved_connections", strconv.Itoa(s.login.ReservedConnections))
	if s.login.TLSOffered {
		initial = initial.With("ssl", "on")
	}
	s.initial = initial
	s.useSettings(initial)
	for _, entry := range role.Settings {
		name, value, _ := strings.Cut(entry, "=")
		if next, err := s.changed(s.settings, name, value); err == nil {
			s.useSettings(next)
		} else {
			s.Notice("WARNING", sqlerr.From(err))
		}
	}
	for _, assignment := range s.login.Settings {
		next, err := s.changed(s.settings, assignment.Name, assignment.Value)
		if err != nil {
			return err
		}
		s.useSettings(next)
	}
	s.initial = s.settings
	return nil
}

// Close rolls back what is open, and drops the session's temporary tables.
func (s *Session) Close() {
	defer s.engine.unregister(s)
	defer s.releaseResources()
	defer s.releaseSessionLocks()
	s.rollback()
	s.closePortals(func(*portal) bool { return true })
	if s.temp == 0 {
		return
	}
	s.ctx = context.Background()
	s.resources.guard.Begin(s.ctx)
	s.begin()
	err := s.dropTemporary()
	if err == nil {
		err = s.commit()
	}
	if err != nil {
		s.rollback()
		s.engine.options.Log.Warn("temporary tables stay until the next start", "pid", s.pid, "error", err.Error())
	}
}

// Fail aborts the transaction after an error, and returns the error for the client.
func (s *Session) Fail(err error) *sqlerr.Error {
	s.abort()
	s.publishState()
	failure := txn.Translate(err)
	if errors.Is(err, context.Canceled) {
		failure = errCanceled()
	}
	if failure.Code == sqlerr.InternalError || failure.Code == sqlerr.DataCorrupted ||
		failure.Code == sqlerr.DiskFull || failure.Code == sqlerr.IOError {
		s.engine.options.Log.Error("statement failed", "pid", s.pid, "sqlstate", string(failure.Code), "error", failure.Message)
	}
	return failure
}

// Notice sends a notice, unless client_min_messages holds it back.
func (s *Session) Notice(severity string, notice *sqlerr.Error) {
	if s.settings.Shows(severity) {
		s.client.Notice(severity, notice)
	}
}

// ProcessID identifies the session among the engine's.
func (s *Session) ProcessID() int32 { return s.pid }

// CancelKey is the secret that Engine.Cancel needs.
func (s *Session) CancelKey() uint32 { return s.cancelKey }

// Env is what the text of values depends on.
func (s *Session) Env() *types.Env { return &s.env }

// PathOptions returns the settings for paths.
func (s *Session) PathOptions() paths.Options {
	options := s.settings.Paths
	options.WorkMem, options.Spill = s.workMem(), s.resources.spill
	return options
}

// ClientEncoding is the encoding of all text to and from the client.
func (s *Session) ClientEncoding() *charset.Charset { return s.settings.Encoding }

// SettingsToReport lists the changes that the client has not been told of.
func (s *Session) SettingsToReport() []catalog.Setting {
	if s.reported == s.settings {
		return nil
	}
	earlier := s.reported
	s.reported = s.settings
	return s.settings.Reported(earlier)
}

func (s *Session) useSettings(next *settings.Settings) {
	if s.settings == next {
		return
	}
	s.settings = next
	env := next.Env
	env.TransactionStart, env.StatementStart, env.Names = s.env.TransactionStart, s.env.StatementStart, system.Names(s)
	env.Guard = s.resources.guard
	s.env = env
	s.activity.setApplication(next.Get("application_name"))
}

// bindTo returns the binding for a catalog under the current settings.
func (s *Session) bindTo(c *catalog.Catalog) *binding {
	b := s.binding
	if b == nil || b.Scope.Catalog != c || b.temp != s.temp || b.settings != s.settings && !sameMeaning(b.settings, s.settings) {
		scope := catalog.NewScope(c, s.settings.User, s.login.Database, s.settings.SearchPath, s.temp)
		b = &binding{settings: s.settings, temp: s.temp}
		b.Environment = bind.Environment{Scope: scope, Functions: s.engine.functions, Types: &s.env, Interrupted: s.interrupted}
		s.binding = b
	}
	return b
}

// sameMeaning reports whether a statement is planned alike under two settings.
func sameMeaning(a, b *settings.Settings) bool {
	return a.User == b.User && a.Env == b.Env && a.DisabledRules == b.DisabledRules && slices.Equal(a.SearchPath, b.SearchPath)
}

// catalog returns the definitions that a statement starting now would see.
func (s *Session) catalog() *catalog.Catalog {
	if s.transaction != nil && s.transaction.Txn != nil {
		return s.transaction.Catalog()
	}
	return s.engine.db.Catalog()
}

// Scope implements catalog.Session.
func (s *Session) Scope() *catalog.Scope {
	if s.binding == nil {
		return s.bindTo(s.catalog()).Scope
	}
	return s.bindTo(s.binding.Scope.Catalog).Scope
}

// SessionUser implements catalog.Session.
func (s *Session) SessionUser() catalog.OID { return s.settings.SessionUser }

// ServerStart implements catalog.Session.
func (s *Session) ServerStart() time.Time { return s.engine.started }

// TransactionID implements catalog.Session.
func (s *Session) TransactionID() uint64 { return s.transaction.ID() }

// Functions implements catalog.Session.
func (s *Session) Functions() *builtin.Registry { return s.engine.functions }
