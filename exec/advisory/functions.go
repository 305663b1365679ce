package advisory

import (
	"xpg/exec/state"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

// Functions returns pg_advisory_lock and its kin, in the order of their oids.
func Functions() []builtin.Function {
	void := types.Text("")
	functions := []builtin.Function{holderService.Scalar("pg_advisory_unlock_all() void volatile", func(h *Holder, _ []types.Value) (types.Value, error) {
		h.ReleaseSessionLocks()
		return void, nil
	})}
	define := func(name, result string, code func(*Holder, lockKey) (types.Value, error)) {
		for _, parameters := range []string{"(int8) ", "(int4, int4) "} {
			functions = append(functions, holderService.Scalar(name+parameters+result+" volatile", func(h *Holder, args []types.Value) (types.Value, error) {
				return code(h, lockKey{first: args[0].Int(), second: args[len(args)-1].Int(), pair: len(args) == 2})
			}))
		}
	}
	defineLock := func(name string, lasts state.Extent) {
		define("pg_"+name, "void", func(h *Holder, key lockKey) (types.Value, error) {
			if err := h.session.Budget.MakeRoom(lockBytes); err != nil {
				return types.Null, err
			}
			return void, h.await(key, lasts)
		})
		define("pg_try_"+name, "bool", func(h *Holder, key lockKey) (types.Value, error) {
			if err := h.session.Budget.MakeRoom(lockBytes); err != nil {
				return types.Null, err
			}
			return types.Bool(h.take(key, lasts) == nil), nil
		})
	}
	define("pg_advisory_unlock", "bool", (*Holder).unlock)
	defineLock("advisory_lock", state.ForSession)
	defineLock("advisory_xact_lock", state.ForTransaction)
	return functions
}
