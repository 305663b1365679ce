package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"
	"github.com/jackc/pgx/v5"
	"golang.org/x/term"

	"xpg/cmd/xpg/load"
	"xpg/nativestore"
)

type backupCommand struct {
	destination
	File string `arg:"" help:"The file to write, or - for standard output."`
}

func (c *backupCommand) Run(ctx context.Context) error {
	if c.File == "-" {
		if term.IsTerminal(int(os.Stdout.Fd())) {
			return errors.New("a backup is binary: send it to a file or a pipe")
		}
		_, err := c.write(ctx, os.Stdout)
		return err
	}
	if err := requireReplaceable(c.File); err != nil {
		return err
	}
	// An earlier backup stays whole until this one is.
	partial, err := os.CreateTemp(filepath.Dir(c.File), filepath.Base(c.File)+".partial-*")
	if err != nil {
		return err
	}
	size, err := c.write(ctx, partial)
	if err = errors.Join(err, partial.Sync(), partial.Close()); err == nil {
		err = os.Rename(partial.Name(), c.File)
	}
	if err != nil {
		return errors.Join(err, os.Remove(partial.Name()))
	}
	if err := nativestore.SyncFolder(filepath.Dir(c.File)); err != nil {
		return err
	}
	_, err = fmt.Printf("wrote %s (%s)\n", c.File, humanize.IBytes(uint64(size)))
	return err
}

func (c *backupCommand) write(ctx context.Context, out io.Writer) (size int, err error) {
	if c.URL == "" {
		if err := requireDataFolder(c.folder()); err != nil {
			return 0, err
		}
	}
	err = c.connect(ctx, func(conn *pgx.Conn) error {
		parts, err := conn.Query(ctx, "SELECT xpg_backup()")
		if err != nil {
			return err
		}
		var part []byte
		_, err = pgx.ForEachRow(parts, []any{&part}, func() error {
			written, err := out.Write(part)
			size += written
			return err
		})
		return err
	})
	return size, err
}

// requireReplaceable lets a backup take the place of another, but of nothing else.
func requireReplaceable(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return nil
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		if nativestore.IsBackup(file) {
			return nil
		}
	}
	return load.Advise(fmt.Errorf("%s exists and is not a backup", path), "Choose another name, or remove it first.")
}
