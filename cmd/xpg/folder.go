package main

import (
	"errors"
	"fmt"

	"xpg/exec"
	"xpg/internal/load"
	"xpg/nativestore"
)

// openEngine opens a data folder, and says what to do if it cannot.
func openEngine(dir string, options exec.Options) (*exec.Engine, error) {
	engine, err := exec.Open(dir, options)
	switch {
	case errors.Is(err, nativestore.ErrLocked):
		return nil, load.Advise(err, "Stop that process, reach its server with --url, or choose another folder with --data.")
	case err != nil:
		return nil, fmt.Errorf("cannot open the data folder %s: %w", dir, err)
	}
	return engine, nil
}
