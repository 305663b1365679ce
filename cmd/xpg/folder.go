package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"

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

// awaitTurn locks a folder itself, which only loads do, until the result is closed.
func awaitTurn(ctx context.Context, dir string) (io.Closer, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, cannotOpen(dir, err)
	}
	folder, err := os.Open(dir)
	if err != nil {
		return nil, cannotOpen(dir, err)
	}
	// Where a folder cannot be locked at all, the store's own lock still keeps a second load out.
	isTaken := func() bool {
		return errors.Is(unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
	}
	if !isTaken() {
		return folder, nil
	}
	fmt.Fprintln(os.Stderr, "waiting for another load into", load.Printable(dir))
	for isTaken() {
		select {
		case <-ctx.Done():
			return nil, errors.Join(errors.New("interrupted"), folder.Close())
		case <-time.After(50 * time.Millisecond):
		}
	}
	return folder, nil
}

// requireDataFolder keeps a mistyped path from being made into an empty database.
func requireDataFolder(dir string) error {
	if !nativestore.IsDataFolder(dir) {
		return load.Advise(fmt.Errorf("%s is not an xpg data folder", dir), "Name the folder with --data.")
	}
	return nil
}
