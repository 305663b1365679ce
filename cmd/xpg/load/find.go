package load

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/document"
	"xpg/cmd/xpg/load/source"
	"xpg/internal/xmltext"
)

func (l *loader) newFinder() *source.Finder {
	// A repair could make XML of prose, so a doubtful file is judged as it is.
	strict := &document.Reader{Options: document.Options{DTD: l.DTD, Encoding: l.Encoding}}
	return &source.Finder{
		Stdin: l.Stdin, CopiesStreams: l.skipsBad(), Include: l.Include, Exclude: l.Exclude, DataFolder: l.DataFolder,
		Check: func(file *source.File) error {
			_, err := strict.Check(file, document.Series)
			if cause, ok := errors.AsType[*xmltext.SyntaxError](err); ok {
				return cause
			}
			return err
		},
	}
}

// findTargets sorts the files of all arguments by table, and names those that it leaves out.
func (l *loader) findTargets(ctx context.Context, finder *source.Finder, args []string) (targets []*target, err error) {
	if l.DTD != "" {
		if _, err := os.Stat(l.DTD); err != nil {
			return nil, fmt.Errorf("cannot read DTD %s: %w", l.DTD, errors.Unwrap(err))
		}
	}
	for i, arg := range args {
		if arg == "-" && slices.Contains(args[:i], "-") {
			return nil, errors.New("standard input (-) can be given only once")
		}
		found, err := finder.Find(ctx, arg)
		identifier := pgx.Identifier{tableName(found.Base, found.IsFolder)}
		if err == nil && l.Table != "" {
			identifier, err = ParseTable(l.Table)
		}
		if err != nil {
			return nil, err
		}
		l.noteLeftOut(arg, found.LeftOut)
		// A feed may have days on which nothing comes.
		isQuietFeed := found.IsFolder && len(found.LeftOut) == 0 && (len(l.Key) > 0 || l.Rejects != "")
		if len(found.Files) == 0 && !isQuietFeed {
			return nil, fmt.Errorf("%s holds no XML file", arg)
		}
		at := slices.IndexFunc(targets, func(t *target) bool { return slices.Equal(t.identifier, identifier) })
		if at < 0 {
			at, targets = len(targets), append(targets, &target{identifier: identifier})
		}
		targets[at].files = append(targets[at].files, found.Files...)
	}
	return targets, nil
}

func (l *loader) noteLeftOut(arg string, files []source.LeftOut) {
	if len(files) > 0 {
		l.note("left out %s of %s:", Count(int64(len(files)), "file"), arg)
	}
	for _, file := range files {
		l.note("  %s (%s)", file.Label, file.Reason)
	}
}
