package exec

import (
	"encoding/binary"
	"fmt"
	"os"
	"sort"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

const spoolPageSize = 64 << 10

// spool keeps rows in order, in pages that go to a file once memory is used up.
// A page is its rows, each a length and the stored form of its values.
type spool struct {
	columns []Column
	memory  int64 // what is left of the budget
	dir     string
	file    *os.File
	size    int64

	pages []spoolPage
	// filling is the page being written, whose first row is fillingFrom.
	filling            []byte
	fillingFrom, count int64

	// loaded has the rows of the page read last, whose first is loadedFrom.
	loaded     []string
	loadedFrom int64
	row        []types.Value
}

// spoolPage is in memory, or at an offset of the file.
type spoolPage struct {
	firstRow, offset int64
	length           int
	data             string
}

func newSpool(columns []Column, memory int64, dir string) *spool {
	return &spool{columns: columns, memory: memory, dir: dir, row: make([]types.Value, len(columns))}
}

func (s *spool) add(row []types.Value) (err error) {
	start := len(s.filling)
	data := append(s.filling, make([]byte, 8)...)
	for i, column := range s.columns {
		if data, err = column.Type.AppendStored(data, row[i]); err != nil {
			return err
		}
	}
	binary.LittleEndian.PutUint64(data[start:], uint64(len(data)-start-8))
	s.filling, s.count = data, s.count+1
	if len(s.filling) < spoolPageSize {
		return nil
	}
	return s.seal()
}

func (s *spool) seal() (err error) {
	page := spoolPage{firstRow: s.fillingFrom, offset: s.size, length: len(s.filling)}
	if s.memory -= int64(page.length); s.memory >= 0 {
		page.data = string(s.filling)
	} else if err := s.writePage(); err != nil {
		return fmt.Errorf("could not write a cursor's temporary file: %w", err)
	}
	s.pages, s.filling, s.fillingFrom = append(s.pages, page), s.filling[:0], s.count
	return nil
}

func (s *spool) writePage() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, "cursor-"); err != nil {
			return err
		}
	}
	_, err = s.file.WriteAt(s.filling, s.size)
	s.size += int64(len(s.filling))
	return err
}

// get returns a row, counting from 0. It is valid until the next call.
func (s *spool) get(index int64) (row []types.Value, err error) {
	if index < s.loadedFrom || index >= s.loadedFrom+int64(len(s.loaded)) {
		if err := s.load(index); err != nil {
			return nil, err
		}
	}
	rest := s.loaded[index-s.loadedFrom]
	for i, column := range s.columns {
		if s.row[i], rest, err = column.Type.ReadStored(rest); err != nil {
			return nil, err
		}
	}
	return s.row, nil
}

func (s *spool) load(index int64) error {
	var page spoolPage
	if index >= s.fillingFrom {
		page = spoolPage{firstRow: s.fillingFrom, data: string(s.filling)}
	} else {
		page = s.pages[sort.Search(len(s.pages), func(i int) bool { return s.pages[i].firstRow > index })-1]
	}
	if page.data == "" {
		data := make([]byte, page.length)
		if _, err := s.file.ReadAt(data, page.offset); err != nil {
			return sqlerr.New(sqlerr.IOError, "could not read a cursor's temporary file: %w", err)
		}
		page.data = types.OwnedText(data).Text()
	}
	s.loaded, s.loadedFrom = s.loaded[:0], page.firstRow
	for rest := page.data; rest != ""; {
		end := 8 + binary.LittleEndian.Uint64([]byte(rest[:8]))
		s.loaded, rest = append(s.loaded, rest[8:end]), rest[end:]
	}
	return nil
}

func (s *spool) close() {
	if s.file != nil {
		// What a failure leaves behind goes with the folder at the next start.
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
