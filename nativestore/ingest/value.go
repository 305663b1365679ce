package ingest

import (
	"io"
	"strings"
	"sync"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// valueParser parses values that are in no table. Its trees share their names, so
// that a small value costs little more than its record.
type valueParser struct {
	*parser
	empty *xmltree.Tree
}

var valueParsers = sync.Pool{New: func() any {
	empty := xmltree.New(record.NewForest(nil, record.NewDictionary(), record.DefaultRecordBytes))
	return valueParser{newParser(&empty.Forest), empty}
}}

// ParseTree parses a value that is in no table, and returns its document's code.
func ParseTree(text string, mode xmltext.Mode) (*xmltree.Tree, record.Code, error) {
	return ReadTree(strings.NewReader(text), mode)
}

// SizedReader is a text that knows its length, as a strings.Reader does.
type SizedReader interface {
	io.Reader
	Size() int64
}

// ReadTree is ParseTree for a text that is read, so that its reader can end the parsing with an error.
func ReadTree(text SizedReader, mode xmltext.Mode) (*xmltree.Tree, record.Code, error) {
	pooled := valueParsers.Get()
	p := pooled.(valueParser)
	p.begin(p.empty, blocks.InMemory())
	p.last, p.limit = 0, record.Everything.End
	code, err := p.parse(text, mode, 0)
	if err != nil {
		return nil, 0, err
	}
	parsed, err := p.finish()
	if err != nil {
		return nil, 0, err
	}
	// A parser that has grown large buffers is not kept.
	const fewNames, smallText = 2000, 1 << 20
	if len(p.dictionary.All()) < fewNames && text.Size() < smallText {
		valueParsers.Put(pooled)
	}
	return xmltree.New(p.empty.Holding(parsed.Records, parsed.Documents)), code, nil
}
