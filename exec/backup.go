package exec

import (
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// backup is xpg_backup(): its rows, joined in order, are a backup of the latest commit.
func backup(c *builtin.Call, _ []types.Value) (builtin.Rows, error) {
	s := ownSession.In(c.Services)
	if scope := s.Scope(); !scope.IsSuperuser(scope.User) {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "must be superuser to take a backup")
	}
	view := s.transaction.Store().Latest()
	parts, err := view.Backup()
	return func() (types.Value, bool, error) {
		part, err := parts.Next()
		if part == nil {
			view.Release()
		}
		return types.OwnedText(part), part != nil, err
	}, err
}
