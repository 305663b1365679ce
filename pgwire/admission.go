package pgwire

import (
	"context"
	"time"

	"xpg/exec"
	"xpg/internal/sqlerr"
)

const (
	// recountInterval is how long a count of the descriptors is relied on.
	recountInterval = 100 * time.Millisecond
	// minLogins and minSessions are allowed however few descriptors are left, so
	// that an operator can still get in.
	minLogins, minSessions = 4, 2
)

// socketRoom returns how many connections the descriptors allow. s.mu must be held.
func (s *Server) socketRoom() int {
	if time.Since(s.counted) >= recountInterval {
		d := s.countDescriptors()
		s.counted, s.descriptorLimit, s.room = time.Now(), d.limit, d.socketRoom(len(s.conns))
	}
	return s.room
}

// maxSessions leaves room for logins, so that a full server can take cancel requests
// and say why it refuses. s.mu must be held.
func (s *Server) maxSessions() int {
	return min(s.config.MaxConnections+s.config.ReservedConnections, max(s.socketRoom()-minLogins, minSessions))
}

// maxLogins bounds the pending logins. s.mu must be held.
func (s *Server) maxLogins() int {
	room := s.socketRoom() - s.sessions
	return max(min(room, s.descriptorLimit/4, max(2*s.config.MaxConnections, 256)), minLogins)
}

// awaitRoom returns when there is room for one more pending login, or ctx has ended.
// New clients meanwhile wait in the listener's queue, where they take no descriptor.
func (s *Server) awaitRoom(ctx context.Context) {
	const poll = 2 * time.Millisecond
	for !s.shedLogins(1) && ctx.Err() == nil {
		time.Sleep(poll)
	}
}

// shedAsFilesGrow takes descriptors back from pending logins as the store needs them.
func (s *Server) shedAsFilesGrow(ctx context.Context) {
	for pause(ctx.Done(), recountInterval) {
		s.shedLogins(0)
	}
}

// shedLogins drops pending logins until so many more would fit, and reports whether they do.
func (s *Server) shedLogins(wanted int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.logins)+wanted > minLogins && len(s.logins)+wanted > s.maxLogins() {
		c := s.mostExpendableLogin()
		if login := s.logins[c]; time.Since(login.arrived) < loginGrace[login.stage] {
			return false
		}
		delete(s.logins, c)
		c.drop()
		if time.Since(s.warnedOfShedding) >= time.Minute {
			s.warnedOfShedding = time.Now()
			s.config.Log.Warn("too many connections have not logged in; dropping the oldest", "client", c.raw.RemoteAddr().String())
		}
	}
	return true
}

// mostExpendableLogin returns the oldest of the largest group, so that a flood
// displaces only itself.
func (s *Server) mostExpendableLogin() (chosen *conn) {
	sizes := map[loginGroup]int{}
	for _, login := range s.logins {
		sizes[login.loginGroup]++
	}
	var largest int
	var oldest time.Time
	for c, login := range s.logins {
		size := sizes[login.loginGroup]
		if size > largest || size == largest && login.arrived.Before(oldest) {
			chosen, largest, oldest = c, size, login.arrived
		}
	}
	return chosen
}

// advance records the stage of a pending login.
func (s *Server) advance(c *conn, stage loginStage) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if login := s.logins[c]; login != nil {
		login.stage = stage
	}
}

// admit counts a session against the limits. The reserved slots come on top of
// MaxConnections, which the first release let any role fill, unless descriptors are short.
func (s *Server) admit(c *conn, session *exec.Session) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	capacity := s.maxSessions()
	reserved := min(s.config.ReservedConnections, capacity-1)
	limit, isSuperuser := capacity-reserved, session.LoggedInAsSuperuser()
	if isSuperuser && len(s.superusers) < reserved {
		limit = capacity
	} else if isSuperuser {
		limit = min(capacity, s.config.MaxConnections)
	}
	if s.sessions < limit {
		delete(s.logins, c)
		s.conns[c] = session
		s.sessions++
		if isSuperuser {
			s.superusers[c] = true
		}
		return nil
	}
	refusal := sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already")
	if limit < s.config.MaxConnections {
		return refusal.WithHint("The server's limit of %d open files allows %d connections; raise it with ulimit -n.", s.descriptorLimit, limit)
	}
	return refusal.WithHint("The server allows %d connections; see --max-connections.", s.config.MaxConnections)
}

func (s *Server) forget(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.conns[c] != nil {
		s.sessions--
	}
	delete(s.conns, c)
	delete(s.logins, c)
	delete(s.superusers, c)
}

// pause sleeps, and reports false if stop ended it early.
func pause(stop <-chan struct{}, length time.Duration) bool {
	select {
	case <-stop:
		return false
	case <-time.After(length):
		return true
	}
}
