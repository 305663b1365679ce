package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/schollz/progressbar/v3"
)

// copyIn streams a table's sources through one COPY.
func (l *loader) copyIn(ctx context.Context, t *target, firstID int64) error {
	in, out := io.Pipe()
	rows := &RowWriter{out: out, nextID: firstID}
	progress := l.progress(t)
	defer func() { _ = progress.Close() }()
	written := make(chan error, 1)
	go func() {
		err := l.writeRows(t, rows, progress)
		// A message cut by the protocol would be no use: the error goes by the channel.
		written <- err
		if err != nil {
			err = errors.New("the client could not read a file")
		}
		out.CloseWithError(err)
	}()
	_, refusal := l.conn.PgConn().CopyFrom(ctx, in, "COPY "+t.Name+" (id, name, doc) FROM STDIN")
	in.CloseWithError(errRefused)
	var err error
	select {
	case err = <-written:
	case <-ctx.Done():
		// The writer may be waiting on standard input.
		return ctx.Err()
	}
	t.Rows = rows.nextID - firstID
	switch {
	case err != nil && !errors.Is(err, errRefused):
		return err
	case refusal != nil:
		return l.blame(t, refusal)
	case t.Rows == 0:
		return fmt.Errorf("no element is named %s, so --split gives no rows for %s", strings.Join(l.Split, " or "), t.Name)
	}
	return nil
}

var errRefused = errors.New("the server ended the COPY")

func (l *loader) writeRows(t *target, rows *RowWriter, progress io.Writer) error {
	entries := l.ledger.table(t.Name)
	for _, s := range t.sources {
		hash, firstID := xxhash.New(), rows.nextID
		t.Files++
		err := l.reader.read(s, io.MultiWriter(hash, progress), func(text io.Reader) error {
			if len(l.Split) == 0 {
				return rows.writeDocument(s.name, text)
			}
			return (&splitter{names: l.Split, rows: rows}).split(s.name, l.reader.tokens(text))
		})
		if err != nil {
			return &FileError{s.label, err}
		}
		if s.Origin != "" {
			entries[s.name] = append(entries[s.name], &entry{
				place: s.place, Size: s.size, Modified: s.modified, Hash: hash.Sum64(),
				FirstID: firstID, LastID: rows.nextID - 1, reading: l.reading(),
			})
		}
	}
	return rows.Flush()
}

// blame finds the file behind the server's refusal. Files are parsed here only
// now, so a good load parses each once.
func (l *loader) blame(t *target, refusal error) error {
	known, ok := errors.AsType[*pgconn.PgError](refusal)
	if ok && (strings.HasPrefix(known.Code, "22") || strings.HasPrefix(known.Code, "54")) {
		var stream *source
		for _, s := range t.sources[:t.Files] {
			if s.isStream {
				stream = s
			} else if err := l.reader.check(s); err != nil {
				return &FileError{s.label, err}
			}
		}
		if stream != nil {
			return &FileError{stream.label, errors.New(known.Message)}
		}
	}
	return fmt.Errorf("cannot load into %s: %w", t.Name, refusal)
}

type noProgress struct{ io.Writer }

func (noProgress) Close() error { return nil }

// progress counts the bytes written to it.
func (l *loader) progress(t *target) io.WriteCloser {
	if !isTerminal(l.Messages) {
		return noProgress{io.Discard}
	}
	var total int64
	for _, s := range t.sources {
		total += s.size
		if s.size < 0 {
			total = -1
			break
		}
	}
	if total == 0 {
		return noProgress{io.Discard}
	}
	return progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(l.Messages), progressbar.OptionSetDescription(Printable(t.Name)),
		progressbar.OptionShowBytes(true), progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
}
