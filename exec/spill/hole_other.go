//go:build !linux

package spill

import "os"

// punchHole does nothing here: the space is used again, and comes back when the file is closed.
func punchHole(*os.File, int64, int64) {}
