package document

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"xpg/cmd/xpg/load/source"
	"xpg/internal/xmltext"
)

const (
	// maxProlog is how far into a document its DOCTYPE is looked for.
	maxProlog = 4 << 20
	// maxDTD bounds a DTD's file.
	maxDTD = 32 << 20
)

// prolog is the start of a document, and where in it the DOCTYPE is or would be.
type prolog struct {
	text *bufio.Reader
	head []byte
	// isAll is set if head is the whole document, and isSound if start and end are known.
	isAll, isSound bool
	start, end     int
}

func (p *prolog) look() (err error) {
	p.head, p.isAll, err = peek(p.text, p.text.Size())
	if !p.isSound {
		p.start, p.end, p.isSound = xmltext.FindDoctype(p.head)
	}
	return err
}

// lookFurther makes head as long as it may be.
func (p *pass) lookFurther(at *prolog) error {
	switch {
	case at.isAll || at.text.Size() >= maxProlog:
		return nil
	case p.long == nil:
		p.long = bufio.NewReaderSize(at.text, maxProlog)
	default:
		p.long.Reset(at.text)
	}
	at.text = p.long
	return at.look()
}

// with reads as the document does, with another DOCTYPE.
func (p *prolog) with(doctype []byte) (*bufio.Reader, error) {
	if bytes.Equal(doctype, p.head[p.start:p.end]) {
		return p.text, nil
	}
	return replaceHead(p.text, p.end, slices.Concat(p.head[:p.start], doctype))
}

// settleDoctype repairs a document's DOCTYPE, and copies the entities of an external DTD into it,
// but only if the document cannot do without them: any other is stored byte for byte.
func (p *pass) settleDoctype(text *bufio.Reader) (_ *bufio.Reader, doctype []byte, err error) {
	at := &prolog{text: text}
	p.unread = nil
	if err = at.look(); err == nil && !at.isSound {
		err = p.lookFurther(at)
	}
	if err != nil {
		return nil, nil, err
	}
	doctype = bytes.Clone(at.head[at.start:at.end])
	if !at.isSound && p.Repair {
		doctype = p.repairDoctype(at)
	}
	if len(doctype) > 0 {
		p.doctype = doctype
	}
	if at.isSound && !p.isProbe && (p.doctype != nil || p.DTD != "") {
		if doctype, err = p.withEntities(at, doctype); err != nil {
			return nil, nil, err
		}
	}
	text, err = at.with(doctype)
	return text, doctype, err
}

// withEntities returns the DOCTYPE that a document needs, given the one that it has.
func (p *pass) withEntities(at *prolog, own []byte) ([]byte, error) {
	if at.isAll && bytes.IndexByte(at.head, '&') < 0 {
		return own, nil
	}
	doctype := p.doctype
	if doctype == nil {
		root := at.head[at.start+1:]
		doctype = fmt.Appendf(nil, "<!DOCTYPE %s>", root[:max(0, bytes.IndexAny(root, " \t\r\n/>"))])
	}
	found := p.inline(doctype)
	p.unread = found.unread
	if found.err == nil && bytes.Equal(found.doctype, own) {
		return own, nil
	}
	if err := p.lookFurther(at); err != nil {
		return nil, err
	}
	if !p.mayLackEntities(at, own) {
		return own, nil
	}
	return found.doctype, found.err
}

// mayLackEntities reports whether a document needs more entities than its own DOCTYPE has, or cannot be read twice to tell.
func (p *pass) mayLackEntities(at *prolog, own []byte) bool {
	probe := &pass{Reader: &Reader{Options: p.Options, isProbe: true, tokenizer: p.tokenizer}}
	var err error
	switch {
	case at.isAll:
		var text io.Reader = bytes.NewReader(slices.Concat(at.head[:at.start], own, at.head[at.end:]))
		if p.Repair {
			text = probe.newRepairer(bufio.NewReader(text), own)
		}
		err = probe.parse(text)
	case p.Documents == 1 && !p.file.IsStream:
		_, err = probe.Read(p.file, Single, io.Discard, probe.parse)
	default:
		return true
	}
	p.tokenizer = probe.tokenizer
	cause, ok := errors.AsType[*xmltext.SyntaxError](err)
	return ok && cause.Entity != ""
}

// dtdCache spares the documents that share a DTD the reading of it.
type dtdCache map[dtdKey]inlining

type dtdKey struct {
	tree            *source.Tree
	folder, doctype string
}

// inlining is a DOCTYPE with the entities of its external DTD.
type inlining struct {
	doctype []byte
	unread  []string
	err     error
}

func (p *pass) inline(doctype []byte) inlining {
	const fewDTDs = 16
	key := dtdKey{p.file.Tree, path.Dir(p.file.Path), string(doctype)}
	if found, isKnown := p.dtds[key]; isKnown {
		return found
	}
	if p.dtds == nil || len(p.dtds) >= fewDTDs {
		p.dtds = dtdCache{}
	}
	finder := dtdFinder{tree: key.tree, folder: key.folder, named: p.DTD}
	p.dtds[key] = finder.inline(doctype)
	return p.dtds[key]
}

// dtdFinder reads the files of one DTD. What a document names must lie in its tree.
type dtdFinder struct {
	tree   *source.Tree
	folder string
	// named is the DTD that the user gave. It is trusted, so its own parts may lie anywhere.
	named string

	// last is the file that was read last.
	last       string
	unread     []string
	unreadable error
}

func (f *dtdFinder) inline(doctype []byte) inlining {
	external := xmltext.ExternalDTD{Read: f.read}
	if f.named != "" {
		absolute, err := filepath.Abs(f.named)
		if err != nil {
			return inlining{err: err}
		}
		f.tree, f.folder = source.FolderTree(filepath.Dir(absolute)), "."
		file, err := os.Open(absolute)
		if err != nil {
			return inlining{err: fmt.Errorf("cannot read DTD %s: %w", f.named, err)}
		}
		external.Subset = f.readFile(file, absolute)
	}
	inlined, err := external.Inline(doctype)
	if err = errors.Join(f.unreadable, err); err != nil {
		// The place is in the DTD, so the cause must not pass for the document's own.
		return inlining{err: fmt.Errorf("in DTD %s: %s", f.last, err.Error())}
	}
	return inlining{doctype: inlined, unread: f.unread}
}

// read follows an identifier from the file that declares it. Failing that, as for a URL, it
// tries ever shorter ends of the identifier there, and then its last part beside the document.
func (f *dtdFinder) read(systemID, base string) *xmltext.DTDFile {
	if f.tree == nil {
		return nil
	}
	id, from := strings.ReplaceAll(systemID, `\`, "/"), f.folder
	if unescaped, err := url.PathUnescape(id); err == nil {
		id = unescaped
	}
	if base != "" {
		from = path.Dir(base)
	}
	const mostFolders = 8
	locations, parts := []string{path.Join(from, id)}, strings.Split(id, "/")
	for i := max(len(parts)-mostFolders, 1); i < len(parts); i++ {
		locations = append(locations, path.Join(from, path.Join(parts[i:]...)))
	}
	for _, location := range append(locations, path.Join(f.folder, path.Base(id))) {
		if file, err := f.open(location); err == nil {
			return f.readFile(file, location)
		}
	}
	if base != "" && len(f.unread) < 3 {
		f.unread = append(f.unread, systemID)
	}
	return nil
}

// open takes an absolute location to be a part of the named DTD, since nothing else leads to one.
func (f *dtdFinder) open(location string) (io.ReadCloser, error) {
	if f.named == "" || !path.IsAbs(location) {
		return f.tree.Open(location)
	}
	if info, err := os.Stat(location); err != nil || !info.Mode().IsRegular() {
		return nil, os.ErrNotExist
	}
	return os.Open(location)
}

func (f *dtdFinder) readFile(file io.ReadCloser, location string) *xmltext.DTDFile {
	defer func() { _ = file.Close() }()
	f.last = location
	var text []byte
	decoded, err := decode(bufio.NewReader(file), "")
	if err == nil {
		text, err = io.ReadAll(io.LimitReader(decoded, maxDTD+1))
	}
	if len(text) > maxDTD {
		err = fmt.Errorf("it is larger than the limit of %d MiB", maxDTD>>20)
	}
	if err != nil {
		f.unreadable = errors.Join(f.unreadable, err)
		return &xmltext.DTDFile{}
	}
	return &xmltext.DTDFile{Text: text, Location: location}
}
