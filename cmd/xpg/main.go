// Command xpg is a PostgreSQL-compatible SQL server over a native XML store,
// with commands that load and query files.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
	_ "time/tzdata" // time zones work on a machine that has none installed

	"github.com/alecthomas/kong"

	"xpg/cmd/xpg/load"
	"xpg/nativestore"
)

// version is set by the release build.
var version string

type commands struct {
	Serve   serveCommand   `cmd:"" help:"Serve a data folder to PostgreSQL clients."`
	Load    loadCommand    `cmd:"" help:"Load XML files into tables."`
	Query   queryCommand   `cmd:"" help:"Run SQL on files, a data folder or a server, and print the result."`
	Design  designCommand  `cmd:"" help:"Print the design of a table's views, to edit and give back with --design."`
	Cluster clusterCommand `cmd:"" help:"Spread tables over several xpg servers behind a PostgreSQL."`

	Check   checkCommand   `cmd:"" help:"Verify a data folder's records, directories, indexes and counts."`
	Backup  backupCommand  `cmd:"" help:"Write a data folder, or a running server's, to one file."`
	Restore restoreCommand `cmd:"" help:"Make a data folder from a backup."`
	Salvage salvageCommand `cmd:"" help:"Make a data folder from what is left in a damaged one."`

	Version versionCommand `cmd:"" help:"Name the build and the storage format."`
}

func main() {
	command := kong.Parse(&commands{}, kong.Name("xpg"), kong.ShortUsageOnError(),
		kong.Description("A PostgreSQL-compatible SQL server over a native XML store."))

	// The first signal asks the command to stop cleanly; a second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	command.BindTo(ctx, (*context.Context)(nil))

	if err := command.Run(); err != nil {
		fmt.Fprintln(os.Stderr, "xpg:", load.Describe(err))
		os.Exit(1)
	}
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("xpg %s (%s, %s/%s), storage format %d\n",
		buildName(), runtime.Version(), runtime.GOOS, runtime.GOARCH, nativestore.FormatVersion)
	return err
}

func buildName() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	return "development build"
}
