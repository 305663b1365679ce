package exec

import (
	"xpg/exec/spill"
	"xpg/internal/memory"
	"xpg/internal/types"
)

// What a session's lasting objects are taken to hold.
const (
	// planBytes is for a statement's tree, plan and operators, and planBytesPerChar for each byte of its text.
	planBytes, planBytesPerChar     = 4 << 10, 32
	advisoryLockBytes, settingBytes = 512, 512
)

// resources is a session's share of the server's memory and disk.
type resources struct {
	memory *memory.Account
	guard  *types.Guard
	spill  *spill.File
	// kept is the charge for named statements and portals, settings and advisory locks, which take keptBytes.
	kept      memory.Hold
	keptBytes int
	// settingSizes has the most that each setting has taken. A rollback may bring an old value back.
	settingSizes map[string]int
}

func (e *Engine) newResources() resources {
	account := e.memory.NewSession(e.options.StatementMemory)
	return resources{memory: account, guard: types.NewGuard(account), spill: spill.NewFile(e.store), kept: account.NewHold()}
}

// MemoryHeld returns the bytes that all sessions are charged for.
func (e *Engine) MemoryHeld() int64 { return e.memory.Used() }

// makeRoom fails unless so many more bytes may be kept.
func (r *resources) makeRoom(bytes int) error { return r.kept.Cover(r.keptBytes + bytes) }

// keep charges for something that outlives its statement.
func (r *resources) keep(bytes int) error {
	if err := r.makeRoom(bytes); err != nil {
		return err
	}
	r.keptBytes += bytes
	return nil
}

// forget reverses keep.
func (r *resources) forget(bytes int) {
	r.keptBytes -= bytes
	_ = r.kept.Set(r.keptBytes) // lowering cannot fail
}

func (s *Session) releaseResources() {
	s.env.Settle()
	s.resources.kept.Release()
	s.resources.spill.Close()
}

// workMem is the work_mem setting, as far as the bound on a statement allows.
func (s *Session) workMem() int64 {
	return max(min(s.settings.WorkMem, s.engine.options.StatementMemory/4), 1)
}

// keptBytes is the charge for a statement or a portal. An unnamed one is free, since the next replaces it.
func keptBytes(name, sql string, params []types.Value) int {
	if name == "" {
		return 0
	}
	// A text this long is mostly literals, which make no tree.
	const longText = 1 << 20
	size := planBytes + planBytesPerChar*min(len(sql), longText) + 2*len(sql)
	for _, param := range params {
		size += param.Footprint()
	}
	return size
}

// storePrepared gives a statement a name that is not in use.
func (s *Session) storePrepared(name string, p *prepared) error {
	if err := s.resources.keep(keptBytes(name, p.sql, nil)); err != nil {
		return err
	}
	s.prepared[name] = p
	return nil
}

// CloseStatement forgets a prepared statement, if there is one.
func (s *Session) CloseStatement(name string) {
	if p := s.prepared[name]; p != nil {
		delete(s.prepared, name)
		s.resources.forget(keptBytes(name, p.sql, nil))
	}
}

func (s *Session) closeNamedStatements() {
	for name := range s.prepared {
		if name != "" {
			s.CloseStatement(name)
		}
	}
}

// keepSetting charges for a setting's new value.
func (s *Session) keepSetting(name, value string) error {
	r, size := &s.resources, settingBytes+len(name)+len(value)
	if len(s.transaction.savepoints) > 0 && size > memory.Step {
		// Each savepoint may keep a value of its own.
		if err := s.transaction.CoverTemporary(size); err != nil {
			return err
		}
	}
	if size <= r.settingSizes[name] {
		return nil
	}
	if err := r.keep(size - r.settingSizes[name]); err != nil {
		return err
	}
	if r.settingSizes == nil {
		r.settingSizes = map[string]int{}
	}
	r.settingSizes[name] = size
	return nil
}
