package load

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
)

const (
	// maxProlog is how far into a file its DOCTYPE is looked for.
	maxProlog = 4 << 20
	// maxDTD bounds a DTD's file.
	maxDTD = 32 << 20
)

// reader turns sources into documents that stand alone, in UTF-8.
type reader struct {
	options   *Options
	tokenizer *xmltext.Tokenizer
}

// read passes a source's text to use. The raw bytes are also written to tap, if it is set.
func (r *reader) read(s *source, tap io.Writer, use func(text io.Reader) error) error {
	return r.readDecoded(s, tap, func(text *bufio.Reader) error {
		standalone, err := r.inlineDTD(s, text)
		if err != nil {
			return err
		}
		return use(standalone)
	})
}

func (r *reader) readDecoded(s *source, tap io.Writer, use func(text *bufio.Reader) error) error {
	file, err := s.open()
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	raw := io.Reader(file)
	if tap != nil {
		raw = io.TeeReader(file, tap)
	}
	text, err := decompress(raw)
	if err == nil {
		text, err = decode(text, r.options.Encoding)
	}
	if err != nil {
		return err
	}
	return use(text)
}

// check returns the reason why a source cannot be loaded, if there is one.
func (r *reader) check(s *source) error { return r.read(s, nil, r.parse) }

func (r *reader) parse(text io.Reader) error { return r.tokens(text).Drain() }

func (r *reader) tokens(text io.Reader) *xmltext.Tokenizer {
	if r.tokenizer == nil || r.tokenizer.NameCount() > xmltext.MaxNames {
		r.tokenizer = xmltext.NewTokenizer(xmltext.Options{TextPiece: ingest.TextPiece})
	}
	r.tokenizer.Reset(text, xmltext.Document)
	return r.tokenizer
}

// inlineDTD copies the entities of an external DTD into the DOCTYPE, but only for
// a document that cannot do without them: any other is stored byte for byte.
func (r *reader) inlineDTD(s *source, text *bufio.Reader) (io.Reader, error) {
	head, err := text.Peek(text.Size())
	start, end, found := xmltext.FindDoctype(head)
	if !found && err == nil {
		text = bufio.NewReaderSize(text, maxProlog)
		head, err = text.Peek(maxProlog)
		start, end, found = xmltext.FindDoctype(head)
	}
	if err != nil && err != io.EOF {
		return nil, err
	}
	if !found || start == end && r.options.DTD == "" {
		return text, nil
	}
	doctype := head[start:end]
	if start == end {
		root := head[start+1:]
		doctype = fmt.Appendf(nil, "<!DOCTYPE %s>", root[:max(0, bytes.IndexAny(root, " \t\r\n/>"))])
	}
	inlined, err := r.inline(s, doctype)
	if err == nil && bytes.Equal(inlined, doctype) || !s.isStream && !r.lacksEntities(s) {
		return text, nil
	} else if err != nil {
		return nil, err
	}
	return replaceHead(text, end, append(head[:start:start], inlined...))
}

func (r *reader) lacksEntities(s *source) bool {
	err := r.readDecoded(s, nil, func(text *bufio.Reader) error { return r.parse(text) })
	cause, ok := errors.AsType[*xmltext.SyntaxError](err)
	return ok && cause.Entity != ""
}

func (r *reader) inline(s *source, doctype []byte) (_ []byte, err error) {
	var external xmltext.ExternalDTD
	beside, name := s.beside, r.options.DTD
	if name != "" {
		beside = func(sibling string) (io.ReadCloser, error) { return openInFolder(filepath.Dir(r.options.DTD), sibling) }
		if external.Subset, err = readDTD(os.Open(name)); err != nil {
			return nil, fmt.Errorf("cannot read DTD %s: %w", name, err)
		}
	}
	var unreadable error
	external.Read = func(systemID string) ([]byte, bool) {
		if beside == nil {
			return nil, false
		}
		// Wherever the identifier points, only its last part counts.
		base := path.Base(strings.ReplaceAll(systemID, `\`, "/"))
		file, err := beside(base)
		if err != nil {
			return nil, false
		}
		name = base
		text, err := readDTD(file, nil)
		unreadable = errors.Join(unreadable, err)
		return text, err == nil
	}
	inlined, err := external.Inline(doctype)
	if err = errors.Join(unreadable, err); err != nil {
		// The place is in the DTD, so the cause must not pass for the document's own.
		return nil, fmt.Errorf("in DTD %s: %s", name, err.Error())
	}
	return inlined, nil
}

func readDTD(file io.ReadCloser, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	decoded, err := decode(bufio.NewReader(file), "")
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(decoded, maxDTD+1))
	if len(text) > maxDTD {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", maxDTD>>20)
	}
	return text, err
}

// FileError is the reason why a file cannot be loaded.
type FileError struct {
	File string
	Err  error
}

func (e *FileError) Unwrap() error { return e.Err }

func (e *FileError) Error() string {
	cause, ok := errors.AsType[*xmltext.SyntaxError](e.Err)
	switch {
	case !ok:
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	case cause.Entity != "" && !strings.Contains(cause.Cause, "is external"):
		return fmt.Sprintf("%s: %v; put its DTD beside the file, or name it with --dtd", e.File, cause)
	case strings.Contains(cause.Cause, "UTF-8"):
		return fmt.Sprintf("%s: %v; declare the file's encoding, or name it with --encoding", e.File, cause)
	}
	return fmt.Sprintf("%s: %v", e.File, cause)
}
