package exec

import (
	"context"

	"xpg/catalog"
	"xpg/catalog/system"
	"xpg/exec/activity"
	"xpg/exec/copying"
	"xpg/exec/frontend"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/resources"
	"xpg/exec/spill"
	"xpg/exec/state"
	"xpg/exec/xmlsql"
	"xpg/internal/sqlerr"
)

// Connect starts a session for a client that has been authenticated.
func (e *Engine) Connect(login frontend.Login, client frontend.Client) (*Session, error) {
	known := e.server.DB.Catalog()
	role := known.RoleNamed(login.User)
	if role == nil && login.Trusted {
		role = known.Role(catalog.BootstrapRole)
	}
	if role == nil || !role.Login {
		return nil, sqlerr.New(sqlerr.InvalidAuthorization, `role "%s" is not permitted to log in`, login.User)
	}
	s := e.assemble(&state.Session{
		Server: e.server, Client: client, Login: login, Ctx: context.Background(),
		Backend: activity.NewBackend(login, role, client.Interrupt), Budget: resources.New(e.memory, e.statementMemory, spill.NewFile(e.store)),
	})
	if err := s.state.ApplyLoginSettings(role); err != nil {
		return nil, err
	}
	if err := e.server.Backends.Register(s.state.Backend, role); err != nil {
		return nil, err
	}
	s.transactions.counters[catalog.Sessions].Add(1)
	return s, nil
}

// assemble builds the parts of a session around its state, and offers them to SQL's functions.
func (e *Engine) assemble(session *state.Session) *Session {
	view := &catalogView{session: session, advisory: e.advisory, portals: portals.NewTable(session), prepared: prepared.NewTable(session.Budget)}
	view.runner = &queries.Runner{Session: session, Virtual: view}
	session.Names = system.Names(view)
	sequences := &sequenceMemory{session: session}

	s := &Session{state: session, runner: view.runner, portals: view.portals, prepared: view.prepared, advisory: e.advisory.NewHolder(session)}
	s.definer = &definer{session: session, runner: s.runner}
	s.transactions = &transactionControl{session: session, runner: s.runner, definer: s.definer, portals: s.portals, advisory: s.advisory}
	s.transactions.counters = e.server.DB.Counters(catalog.DatabaseOID)
	s.executor = &executor{
		session: session, runner: s.runner, definer: s.definer, copier: &copying.Copier{Session: session, Runner: s.runner},
		transactions: s.transactions, portals: s.portals, prepared: s.prepared, sequences: sequences, advisory: s.advisory,
	}

	services := &session.Services
	sessionService.Provide(services, session)
	sequenceService.Provide(services, sequences)
	viewService.Provide(services, view)
	system.SessionService.Provide(services, view)
	xmlsql.SessionService.Provide(services, &nestedStatements{session: session, runner: s.runner, definer: s.definer})
	xmlsql.PathSettings.Provide(services, session.PathOptions)
	return s
}
