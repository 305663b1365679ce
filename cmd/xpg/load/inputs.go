package load

import (
	"context"
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/document"
	"xpg/cmd/xpg/load/source"
	"xpg/internal/xmltext"
)

// Inputs are files, by table, for a caller that stores them in a way of its own.
// Each is one document, and can be read more than once.
type Inputs struct {
	Tables []InputTable
	finder *source.Finder
}

// InputTable is a table and the documents that go into it.
type InputTable struct {
	Name      pgx.Identifier
	Documents []*Document
	loader    *loader
	target    *target
}

// Document is one file.
type Document struct {
	// Name is for its row.
	Name string
	// Size is the size of its text, once it has been read.
	Size int64

	file *source.File
	hash uint64
}

// Open finds the files that Files would load. Of the options, those on reading apply.
func Open(ctx context.Context, args []string, options Options) (_ *Inputs, err error) {
	l := newLoader(nil, &options)
	inputs := &Inputs{finder: l.newFinder()}
	inputs.finder.CopiesStreams = true
	defer func() {
		if err != nil {
			inputs.Close()
		}
	}()
	targets, err := l.findTargets(ctx, inputs.finder, args)
	if err != nil {
		return nil, err
	}
	for _, t := range targets {
		t.Name = t.identifier[len(t.identifier)-1]
		if err := l.passOverBad(ctx, t, document.Single); err != nil {
			return nil, err
		}
		table := InputTable{Name: t.identifier, loader: l, target: t}
		for _, file := range t.files {
			table.Documents = append(table.Documents, &Document{Name: file.Name, file: file})
		}
		if len(table.Documents) > 0 {
			inputs.Tables = append(inputs.Tables, table)
		}
	}
	if len(inputs.Tables) == 0 {
		return nil, errAllSkipped
	}
	return inputs, nil
}

// Close frees the files.
func (in *Inputs) Close() { in.finder.Close() }

// Read passes each document's tokens to use, which must read them all. It fails
// if a file is not what it was the first time.
func (t *InputTable) Read(interrupted func() error, use func(number int, tokens *xmltext.Tokenizer) error) error {
	reader, progress := &t.loader.reader, t.loader.progress(t.target.Name, t.target.files)
	defer func() { _ = progress.Close() }()
	for i, d := range t.Documents {
		hash, counted := xxhash.New(), &countingReader{interrupted: interrupted}
		outcome, err := reader.Read(d.file, document.Single, io.MultiWriter(hash, progress), func(text io.Reader) error {
			counted.Reader = text
			return use(i, reader.Tokens(counted))
		})
		if err == nil && d.Size > 0 && hash.Sum64() != d.hash {
			err = ErrChanged
		}
		if err != nil {
			return &FileError{d.file, reader.Explain(d.file, err)}
		}
		if d.Size == 0 {
			t.loader.noteRepairs(d.file, outcome.Repairs.String())
		}
		d.Size, d.hash = counted.size, hash.Sum64()
	}
	return nil
}

// ErrChanged says that a file that is read twice did not stay the same.
var ErrChanged = errors.New("the file changed while it was being loaded")

type countingReader struct {
	io.Reader
	size        int64
	interrupted func() error
}

func (r *countingReader) Read(p []byte) (int, error) {
	if err := r.interrupted(); err != nil {
		return 0, err
	}
	n, err := r.Reader.Read(p)
	r.size += int64(n)
	return n, err
}
