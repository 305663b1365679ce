package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"xpg/cmd/xpg/load/document"
	"xpg/cmd/xpg/load/source"
)

// batch is some files that are stored together, or not at all.
type batch struct {
	files []*source.File
	// sent has those whose sending began.
	sent []*sentFile
	// added, replaced and same count rows; see Table.
	added, replaced, same int64
	// superseded counts the documents that gave way to a later one with their key, such as supersededKey.
	superseded    int64
	supersededKey string
}

// badFiles is the error of a batch that would succeed without them.
type badFiles []*FileError

func (b badFiles) Error() string { return b[0].Error() }

// storeFiles stores a table's files, as a rule in one batch. When one fails it is undone, and
// tried again with what the failure has taught: that a file holds several documents, or is bad.
func (l *loader) storeFiles(ctx context.Context, t *target) error {
	// A stream cannot be tried again, and the other two look at every tag anyway.
	if len(l.Split) > 0 || l.Repair || slices.ContainsFunc(t.files, func(file *source.File) bool { return file.IsStream }) {
		t.layout = document.Series
	}
	if err := l.passOverBad(ctx, t, document.Series); err != nil {
		return err
	}
	for size := len(t.files); len(t.files) > 0; {
		b := &batch{files: t.files[:min(size, len(t.files))]}
		err := l.tryBatch(ctx, t, b)
		if err == nil {
			l.accept(t, b)
			t.files, size = t.files[len(b.files):], 2*len(b.files)
			continue
		}
		if size, err = l.learnFrom(ctx, t, b, err); err != nil {
			return err
		}
	}
	return nil
}

// passOverBad parses the files first if bad ones are to be skipped, which is cheaper than a batch for each.
func (l *loader) passOverBad(ctx context.Context, t *target, layout document.Layout) error {
	if !l.skipsBad() {
		return nil
	}
	t.files = slices.DeleteFunc(t.files, func(file *source.File) bool {
		if ctx.Err() != nil {
			return false
		}
		outcome, err := l.reader.Check(file, layout)
		if err != nil {
			l.skip(t, &FileError{file, err})
		} else if outcome.Documents > 1 {
			t.layout = document.Series
		}
		return err != nil
	})
	return ctx.Err()
}

func (l *loader) skip(t *target, bad *FileError) {
	l.note("skipped %v", bad)
	t.Skipped++
	t.rejected = append(t.rejected, bad)
}

func (l *loader) tryBatch(ctx context.Context, t *target, b *batch) error {
	if err := l.exec(ctx, "SAVEPOINT batch"); err != nil {
		return err
	}
	err := l.dropOldRows(ctx, t, b.files)
	switch {
	case err != nil:
	case l.key != nil:
		err = l.mergeByKey(ctx, t, b)
	default:
		b.added, err = l.copyIn(ctx, t, b, t.Name, t.nextID)
	}
	if err == nil {
		return l.exec(ctx, "RELEASE batch")
	}
	if l.exec(ctx, "ROLLBACK TO batch; RELEASE batch") != nil {
		// The session is lost, so no file may take the blame and be skipped.
		return fmt.Errorf("cannot load into %s: %s", t.Name, Describe(err))
	}
	return err
}

// learnFrom returns the size of the batch to try after a failure, or the error that ends the load.
func (l *loader) learnFrom(ctx context.Context, t *target, b *batch, failure error) (size int, err error) {
	bad, hasCulprits := errors.AsType[badFiles](failure)
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case errors.Is(failure, errSeveralDocuments):
		t.layout = document.Series
		return len(b.files), nil
	case hasCulprits:
	case !isFaultOfData(failure) || len(b.files) > 1 && !l.skipsBad():
		return 0, fmt.Errorf("cannot load into %s: %w", t.Name, failure)
	case len(b.files) > 1:
		return len(b.files) / 2, nil
	default:
		bad = badFiles{{b.files[0], failure}}
	}
	if !l.skipsBad() {
		return 0, bad[0]
	}
	// The files before the first bad one are likely to be good.
	size = max(slices.Index(b.files, bad[0].File), 1)
	isBad := map[*source.File]bool{}
	for _, each := range bad {
		l.skip(t, each)
		isBad[each.File] = true
	}
	t.files = slices.DeleteFunc(t.files, func(file *source.File) bool { return isBad[file] })
	return size, nil
}

// isFaultOfData reports whether the server has refused a value, a constraint's breach or something past a limit.
func isFaultOfData(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && len(refusal.Code) == 5 && slices.Contains([]string{"22", "23", "54"}, refusal.Code[:2])
}

func (l *loader) accept(t *target, b *batch) {
	t.Files, t.Rows, t.nextID = t.Files+len(b.files), t.Rows+b.added, t.nextID+b.added
	t.Replaced, t.Same = t.Replaced+b.replaced, t.Same+b.same
	how, now := l.reading(), time.Now()
	for _, sent := range b.sent {
		l.noteRepairs(sent.file, sent.repairs)
		l.noteEarlierVersions(t, sent.file)
		t.history.add(sent, how, &now)
		if sent.lastID < sent.firstID {
			t.empty = append(t.empty, sent.file)
		}
		if t.lost == "" {
			t.lost = sent.lost
		}
	}
	if b.superseded > 0 {
		l.note("%s gave way to a later one with the same key, such as %q", Count(b.superseded, "document"), b.supersededKey)
	}
}
