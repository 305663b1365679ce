package settings

import (
	"time"

	"xpg/catalog"
	"xpg/exec/paths"
	"xpg/internal/charset"
	"xpg/internal/types"
)

// Settings is one state of the parameters. Its fields are the values that xpg
// acts on, in usable form; they must not be changed.
type Settings struct {
	// Env lacks its clock and its Names.
	Env        types.Env
	SearchPath []string
	Encoding   *charset.Charset
	WorkMem    int64
	// Paths has the switches and the number of workers.
	Paths paths.Options

	StatementTimeout, LockTimeout, IdleInTransactionTimeout, IdleTimeout time.Duration

	// SessionUser and User are session_user and current_user.
	SessionUser, User catalog.OID
	// DefaultModes are those of a new transaction.
	DefaultModes  Modes
	DisabledRules string
	// Portable makes the catalogs describe only what PostgreSQL can restore.
	Portable bool

	// quietBelow is the rank of client_min_messages.
	quietBelow int
	// changed has the text of each parameter that is not at its default, by lower-case name.
	changed map[string]string
}

// Modes are a transaction's characteristics.
type Modes struct {
	Isolation            string
	ReadOnly, Deferrable bool
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
