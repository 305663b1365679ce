package frontend

import (
	"io"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Client receives what a session's statements produce.
type Client interface {
	// Describe comes before the rows of each statement of Session.SimpleQuery.
	Describe(Result)
	// Row must not keep row. An error from it ends the statement.
	Row(result Result, row []types.Value) error
	Complete(tag string)
	// Empty stands for Complete after a statement with no words.
	Empty()
	Notice(severity string, notice *sqlerr.Error)
	// CopyIn returns the client's data; io.EOF means that all of it has come.
	CopyIn(binary bool, columns int) (io.Reader, error)
	// CopyOut returns a writer to the client, which is closed only on success.
	CopyOut(binary bool, columns int) CopyWriter
	// Interrupt wakes the connection from waiting on its client, for good. It is
	// the one method that other goroutines call.
	Interrupt()
}

// MaxCopyMessage is the most data that one message of a COPY carries. Its length is a
// signed 32-bit number, and clients need some room beside it.
const MaxCopyMessage = 1<<31 - 1<<20

// CopyWriter sends each Write as one message, if it is no more than MaxCopyMessage.
type CopyWriter interface {
	io.WriteCloser
	// BeginMessage makes one message of the next size bytes, however many Writes bring
	// them. If the statement fails before they have all come, the connection ends.
	BeginMessage(size int)
}

// Status is the transaction's state, as ReadyForQuery spells it.
type Status byte

// The states.
const (
	Idle              Status = 'I'
	InTransaction     Status = 'T'
	FailedTransaction Status = 'E'
)
