package main

import (
	"errors"
	"fmt"

	"xpg/cmd/xpg/load"
	"xpg/exec"
	"xpg/nativestore"
	"xpg/nativestore/fault"
)

const defaultData = "./xpg-data"

// openEngine opens a data folder, making it if need be, and says what to do if it cannot.
func openEngine(dir string, options exec.Options) (*exec.Engine, error) {
	engine, err := exec.Open(dir, options)
	switch {
	case errors.Is(err, nativestore.ErrLocked):
		return nil, load.Advise(err, "Stop that process, reach its server with --url, or choose another folder with --data.")
	case err != nil:
		return nil, cannotOpen(dir, err)
	}
	return engine, nil
}

func cannotOpen(dir string, cause error) error {
	err := fmt.Errorf("cannot open the data folder %s: %w", dir, cause)
	if errors.Is(cause, fault.ErrCorrupt) {
		return load.Advise(err, "Restore a backup, or copy what is left into a new folder: xpg salvage --data %s NEW-FOLDER", dir)
	}
	return err
}

// requireDataFolder keeps a mistyped path from being made into an empty database.
func requireDataFolder(dir string) error {
	if !nativestore.IsDataFolder(dir) {
		return load.Advise(fmt.Errorf("%s is not an xpg data folder", dir), "Name the folder with --data.")
	}
	return nil
}
