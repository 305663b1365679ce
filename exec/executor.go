package exec

import (
	"xpg/exec/advisory"
	"xpg/exec/copying"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/state"
)

// executor starts any statement, by handing it to the part of the session that runs its kind.
type executor struct {
	session      *state.Session
	runner       *queries.Runner
	definer      *definer
	copier       *copying.Copier
	transactions *transactionControl
	portals      *portals.Table
	prepared     *prepared.Table
	sequences    *sequenceMemory
	advisory     *advisory.Holder
}
