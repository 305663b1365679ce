package txn

import (
	"errors"
	"io/fs"
	"syscall"

	"xpg/internal/sqlerr"
	"xpg/nativestore/fault"
)

var storeFaults = []struct {
	cause error
	code  sqlerr.Code
	hint  string
}{
	{fault.ErrWritesStopped, sqlerr.IOError, "Mend the disk and restart the server. A commit that got this error may or may not be there afterwards."},
	{fault.ErrCorrupt, sqlerr.DataCorrupted, `Stop the server and run "xpg check" on its data folder.`},
	{fault.ErrDiskFull, sqlerr.DiskFull, "Reading still works. Free some space on the data folder's disk."},
	{syscall.ENOSPC, sqlerr.DiskFull, ""},
	{fault.ErrLimit, sqlerr.ProgramLimitExceeded, ""},
	{fault.ErrUnsupported, sqlerr.FeatureNotSupported, ""},
	{fault.ErrArgument, sqlerr.InvalidParameterValue, ""},
	{fault.ErrDocument, sqlerr.InvalidXMLDocument, ""},
	{fault.ErrContent, sqlerr.InvalidXMLContent, ""},
	{fault.ErrComment, sqlerr.InvalidXMLComment, ""},
	{fault.ErrInstruction, sqlerr.InvalidXMLProcessingInstruction, ""},
	{fault.ErrDeadlock, sqlerr.DeadlockDetected, "The transaction might succeed if retried."},
	{fault.ErrSerialization, sqlerr.SerializationFailure, "The transaction might succeed if retried."},
	{fault.ErrLockBusy, sqlerr.LockNotAvailable, ""},
}

// Translate gives the store's errors their SQLSTATEs, even where a layer above
// has wrapped one as an error of unknown cause.
func Translate(err error) *sqlerr.Error {
	failure := sqlerr.From(err)
	if failure.Code != sqlerr.InternalError {
		return failure
	}
	translated := *failure
	if _, onFile := errors.AsType[*fs.PathError](err); onFile {
		translated.Code = sqlerr.IOError
	}
	for _, known := range storeFaults {
		if errors.Is(err, known.cause) {
			translated.Code, translated.Hint = known.code, known.hint
			break
		}
	}
	if refusal, isRefusal := errors.AsType[*fault.Refusal](err); isRefusal {
		translated.Hint = refusal.Hint
	}
	return &translated
}

// ErrConcurrentUpdate is for a write that a transaction's one snapshot is too old for.
func ErrConcurrentUpdate() error {
	return sqlerr.New(sqlerr.SerializationFailure, "could not serialize access due to concurrent update")
}
