package load

import (
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"

	"xpg/internal/xmltext"
)

// Inputs are files, by table, for a caller that stores them in a way of its own.
// Each can be read more than once.
type Inputs struct {
	Tables []InputTable
	found  finder
}

// InputTable is a table and the documents that go into it.
type InputTable struct {
	Name      pgx.Identifier
	Documents []*Document
	progress  func() io.WriteCloser
}

// Document is one file.
type Document struct {
	// Name is for its row.
	Name string
	// Size is the size of its text, once it has been read.
	Size int64

	source *source
	reader *reader
	hash   uint64
}

// Open finds the files that Files would load. Of the options, those on reading apply.
func Open(args []string, options Options) (_ *Inputs, err error) {
	inputs := &Inputs{found: finder{stdin: options.Stdin, spool: true}}
	defer func() {
		if err != nil {
			inputs.Close()
		}
	}()
	targets, err := findTargets(&inputs.found, args, &options)
	if err != nil {
		return nil, err
	}
	l := &loader{Options: &options, reader: reader{options: &options}}
	for _, t := range targets {
		t.Name = t.identifier[len(t.identifier)-1]
		table := InputTable{Name: t.identifier, progress: func() io.WriteCloser { return l.progress(t) }}
		for _, s := range t.sources {
			if !l.skips(t, s) {
				table.Documents = append(table.Documents, &Document{Name: s.name, source: s, reader: &l.reader})
			}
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
func (in *Inputs) Close() { in.found.close() }

// Read passes each document's tokens to use, which must read them all. It fails
// if a file is not what it was the first time.
func (t *InputTable) Read(interrupted func() error, use func(number int, tokens *xmltext.Tokenizer) error) error {
	progress := t.progress()
	defer func() { _ = progress.Close() }()
	for i, d := range t.Documents {
		hash, counted := xxhash.New(), &countingReader{interrupted: interrupted}
		err := d.reader.read(d.source, io.MultiWriter(hash, progress), func(text io.Reader) error {
			counted.Reader = text
			return use(i, d.reader.tokens(counted))
		})
		if err == nil && d.Size > 0 && hash.Sum64() != d.hash {
			err = ErrChanged
		}
		if err != nil {
			return &FileError{d.source.label, err}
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
