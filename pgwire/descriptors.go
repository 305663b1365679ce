package pgwire

import (
	"errors"
	"math"
	"os"
	"syscall"
)

// descriptors is the state of the process's file descriptors.
type descriptors struct{ open, limit int }

// countDescriptors asks the system, since the store holds one for each of its
// files, and their number grows with the data.
func countDescriptors() descriptors {
	d := descriptors{limit: math.MaxInt32}
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) == nil {
		d.limit = int(min(limit.Cur, math.MaxInt32))
	}
	open, err := listOpenDescriptors()
	switch {
	case err == nil:
		d.open = len(open)
	case errors.Is(err, syscall.EMFILE):
		d.open = d.limit
	default: // The system does not list them.
		d.open = d.limit / 2
	}
	return d
}

func listOpenDescriptors() ([]string, error) {
	folder, err := os.Open("/dev/fd")
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }()
	return folder.Readdirnames(0)
}

// socketRoom returns how many sockets there may be, given how many there are. The
// store's new files and spills are left a quarter of the limit, or half of what is
// free if that is less.
func (d descriptors) socketRoom(sockets int) int {
	free := d.limit - max(d.open-sockets, 0)
	return free - min(d.limit/4, free/2)
}
