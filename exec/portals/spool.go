package portals

import (
	"encoding/binary"
	"sort"

	"xpg/exec/frontend"
	"xpg/exec/spill"
	"xpg/exec/state"
	"xpg/internal/memory"
	"xpg/internal/types"
)

const spoolPageSize = 64 << 10

// spool keeps rows in order, in pages that go to a file once memory is used up.
// A page is its rows, each a length and the stored form of its values.
type spool struct {
	columns []frontend.Column
	env     *types.Env
	// resident is the size of the pages in memory, which limit bounds.
	resident, limit int
	// pagesHold is the charge for those, and buffersHold for filling and the page read last.
	pagesHold, buffersHold memory.Hold
	disk                   spill.Buffer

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

func newSpool(session *state.Session, columns []frontend.Column) *spool {
	r := session.Budget
	return &spool{
		columns: columns, env: &session.Env, limit: int(session.WorkMem()), row: make([]types.Value, len(columns)),
		pagesHold: r.Memory.NewHold(), buffersHold: r.Memory.NewHold(), disk: r.Spill.NewBuffer(),
	}
}

func (s *spool) add(row []types.Value) (err error) {
	start := len(s.filling)
	data := append(s.filling, make([]byte, 8)...)
	for i, column := range s.columns {
		if data, err = s.env.Grow(data, row[i].Footprint()); err != nil {
			return err
		}
		if data, err = column.Type.AppendStored(data, row[i]); err != nil {
			return err
		}
	}
	binary.LittleEndian.PutUint64(data[start:], uint64(len(data)-start-8))
	s.filling, s.count = data, s.count+1
	s.env.Settle()
	if err := s.buffersHold.Cover(cap(data) + len(data)); err != nil {
		return err
	}
	if len(s.filling) < spoolPageSize {
		return nil
	}
	return s.seal()
}

func (s *spool) seal() error {
	page := spoolPage{firstRow: s.fillingFrom, offset: s.disk.Size(), length: len(s.filling)}
	if size := s.resident + page.length; size <= s.limit && s.pagesHold.TryCover(size) {
		page.data, s.resident = string(s.filling), size
	} else if err := s.disk.Append(s.filling); err != nil {
		return err
	}
	s.pages, s.filling, s.fillingFrom = append(s.pages, page), s.filling[:0], s.count
	return nil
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
		var err error
		if page.data, err = s.disk.ReadString(page.offset, page.length); err != nil {
			return err
		}
	}
	s.loaded, s.loadedFrom = s.loaded[:0], page.firstRow
	for rest := page.data; rest != ""; {
		end := 8 + binary.LittleEndian.Uint64([]byte(rest[:8]))
		s.loaded, rest = append(s.loaded, rest[8:end]), rest[end:]
	}
	return nil
}

func (s *spool) close() {
	s.disk.Reset()
	s.pagesHold.Release()
	s.buffersHold.Release()
}
