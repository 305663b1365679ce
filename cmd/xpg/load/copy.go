package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/schollz/progressbar/v3"

	"xpg/cmd/xpg/load/document"
	"xpg/cmd/xpg/load/source"
)

// sentFile is a file and the rows that it gave.
type sentFile struct {
	file            *source.File
	firstID, lastID int64
	hash            uint64
	// repairs lists what was mended, and lost names something that a split left out.
	repairs, lost string
}

// fileOf returns the file that gave a row.
func (b *batch) fileOf(id int64) *sentFile {
	after, _ := slices.BinarySearchFunc(b.sent, id+1, func(sent *sentFile, id int64) int { return cmp.Compare(sent.firstID, id) })
	return b.sent[max(after-1, 0)]
}

var (
	errRefused          = errors.New("the server ended the COPY")
	errSeveralDocuments = errors.New("a file holds several documents")
)

// copyIn streams a batch through one COPY, and counts its rows.
func (l *loader) copyIn(ctx context.Context, t *target, b *batch, into string, firstID int64) (int64, error) {
	in, out := io.Pipe()
	rows := &RowWriter{out: out, nextID: firstID}
	progress := l.progress(t.Name, b.files)
	defer func() { _ = progress.Close() }()
	written := make(chan error, 1)
	go func() {
		err := l.writeRows(b, t.layout, rows, progress)
		// A message cut by the protocol would be no use: the error goes by the channel.
		written <- err
		if err != nil {
			err = errors.New("the client could not read a file")
		}
		out.CloseWithError(err)
	}()
	_, refusal := l.conn.PgConn().CopyFrom(ctx, in, "COPY "+into+" (id, name, doc) FROM STDIN")
	in.CloseWithError(errRefused)
	var err error
	select {
	case err = <-written:
	case <-ctx.Done():
		// The writer may be waiting on standard input.
		return 0, ctx.Err()
	}
	if err != nil && !errors.Is(err, errRefused) {
		return 0, l.blame(t, b.sent[len(b.sent)-1].file, err)
	}
	if refusal != nil {
		return 0, l.blameRefusal(t, b, refusal)
	}
	return rows.nextID - firstID, nil
}

func (l *loader) writeRows(b *batch, layout document.Layout, rows *RowWriter, progress io.Writer) error {
	split := &splitter{names: l.Split, rows: rows, context: newSplitContext(l.Keep)}
	defer split.context.rest.discard()
	for _, file := range b.files {
		hash, sent := xxhash.New(), &sentFile{file: file, firstID: rows.nextID}
		b.sent = append(b.sent, sent)
		outcome, err := l.reader.Read(file, layout, io.MultiWriter(hash, progress), func(text io.Reader) error {
			if len(l.Split) == 0 {
				return rows.writeDocument(file.Name, text)
			}
			return split.split(file.Name, l.reader.Tokens(text))
		})
		if err != nil {
			return err
		}
		sent.lastID, sent.hash, sent.repairs, sent.lost = rows.nextID-1, hash.Sum64(), outcome.Repairs.String(), split.context.lost
	}
	return rows.Flush()
}

var lineOfCopy = regexp.MustCompile(`, line (\d+)(?:$|[,:\n])`)

// blameRefusal finds the file behind the server's refusal, if that names a line of the COPY.
func (l *loader) blameRefusal(t *target, b *batch, refusal error) error {
	known, _ := errors.AsType[*pgconn.PgError](refusal)
	if !isFaultOfData(refusal) || !lineOfCopy.MatchString(known.Where) {
		return refusal
	}
	line, _ := strconv.ParseInt(lineOfCopy.FindStringSubmatch(known.Where)[1], 10, 64)
	id := b.sent[0].firstID + line - 1
	sent := b.fileOf(id)
	if sent.file.IsStream && strings.HasPrefix(known.Message, "invalid XML document") {
		refusal = errors.New(known.Message)
		if !l.Repair {
			refusal = fmt.Errorf("%w; %s", refusal, document.RepairAdvice)
		}
	}
	if id > sent.firstID {
		refusal = fmt.Errorf("document %d: %w", id-sent.firstID+1, refusal)
	}
	return l.blame(t, sent.file, refusal)
}

// blame parses a file that has failed, to place its fault. Files are parsed here only now, so a good load parses each once.
func (l *loader) blame(t *target, file *source.File, failure error) error {
	if file.IsStream {
		return badFiles{{file, l.reader.Explain(file, failure)}}
	}
	documents := 0
	_, err := l.reader.Read(file, document.Series, io.Discard, func(text io.Reader) error {
		documents++
		if documents > 1 && t.layout == document.Single {
			return errSeveralDocuments
		}
		return l.reader.Tokens(text).Drain()
	})
	if err == errSeveralDocuments {
		return err
	}
	return badFiles{{file, cmp.Or(l.reader.Explain(file, err), failure)}}
}

type noProgress struct{ io.Writer }

func (noProgress) Close() error { return nil }

// progress counts the bytes written to it.
func (l *loader) progress(table string, files []*source.File) io.WriteCloser {
	if !isTerminal(l.Messages) {
		return noProgress{io.Discard}
	}
	var total int64
	for _, file := range files {
		total += file.Size
		if file.Size < 0 {
			total = -1
			break
		}
	}
	if total == 0 {
		return noProgress{io.Discard}
	}
	return progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(l.Messages), progressbar.OptionSetDescription(Printable(table)),
		progressbar.OptionShowBytes(true), progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
}
