package rows

import (
	"encoding/binary"
	"slices"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore"
	"xpg/nativestore/xmltree"
)

// Tables reads the tables of one snapshot.
type Tables struct {
	snapshot *txn.Snapshot
	session  catalog.Session
}

// NewTables returns the tables that a statement reads. The session produces the virtual ones.
func NewTables(snapshot *txn.Snapshot, session catalog.Session) *Tables {
	return &Tables{snapshot, session}
}

// Column returns the xml column at a position of a table. Reading it counts as reading the table.
func (t *Tables) Column(table *catalog.Relation, position int) (*xmltree.Tree, error) {
	if err := requirePopulated(table); err != nil {
		return nil, err
	}
	t.snapshot.NoteRead(spaceOf(table.Storage))
	return t.snapshot.Column(nativestore.ColumnID(table.Columns[position].Store))
}

// IsCommitted reports whether the snapshot has no change of its own transaction.
func (t *Tables) IsCommitted() bool { return t.snapshot.IsCommitted() }

// OpenTable returns a cursor over the columns at some positions of a table.
func (t *Tables) OpenTable(table *catalog.Relation, positions []int) (Cursor, error) {
	switch {
	case table.Rows != nil:
		return &virtualCursor{produce: table.Rows, session: t.session, positions: positions}, nil
	case table.Kind == catalog.KindSequence:
		return &virtualCursor{produce: sequenceRow(table), session: t.session, positions: positions}, nil
	case table.Kind != catalog.KindTable:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `cannot read %s "%s"`, table.Kind, table.Name)
	}
	if err := requirePopulated(table); err != nil {
		return nil, err
	}
	return &cursor{session: t.session, decoder: newDecoder(t.snapshot, table, positions), rows: t.snapshot.Scan(spaceOf(table.Storage))}, nil
}

func requirePopulated(table *catalog.Relation) error {
	if table.View != nil && table.View.Unpopulated {
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `materialized view "%s" has not been populated`, table.Name).
			WithHint("Use the REFRESH MATERIALIZED VIEW command.")
	}
	return nil
}

// cursor reads a stored table: all of it, the rows with some ids, or a range of an index.
type cursor struct {
	decoder
	rows    *nativestore.Cursor
	advance func(*cursor) bool
	// started is set once advance has been called for the selection.
	started bool

	ids []uint64
	// onRow says that rows is on a row, and id which.
	onRow bool
	id    uint64
	key   [8]byte

	inIndex indexCursor

	// session, if it is not nil, gets the counts of scans and rows when the cursor is done with scanned, which is a table or an index.
	session     catalog.Session
	scanned     catalog.OID
	scans, read int64
}

// count notes the start of a scan. Rows that are picked by their ids count as one scan of the table.
func (c *cursor) count(selection Selection) {
	scanned := c.table.OID
	if selection.Index != nil {
		scanned = selection.Index.OID
	}
	if scanned != c.scanned {
		c.Close()
		c.scanned = scanned
	}
	if !selection.ByID || c.scans == 0 {
		c.scans++
	}
}

func (c *cursor) Select(selection Selection) error {
	c.started = false
	c.count(selection)
	switch {
	case selection.ByID:
		c.advance, c.ids = (*cursor).nextByID, selection.RowIDs
	case selection.Index != nil:
		c.advance = (*cursor).nextInIndex
		c.inIndex.start(c.snapshot, selection)
	default:
		c.advance = (*cursor).nextInTable
	}
	return nil
}

func (c *cursor) noteRowAtCursor(found bool) bool {
	c.onRow = found
	if found {
		c.id = txn.Uint64(c.rows.Key())
	}
	return found
}

func (c *cursor) nextInTable() bool {
	if c.started {
		return c.noteRowAtCursor(c.rows.Next())
	}
	return c.noteRowAtCursor(c.rows.Seek(""))
}

func (c *cursor) moveTo(id uint64) bool {
	if c.onRow && c.id+1 == id {
		return c.noteRowAtCursor(c.rows.Next()) && c.id == id
	}
	binary.BigEndian.PutUint64(c.key[:], id)
	return c.noteRowAtCursor(c.rows.Seek(borrowKey(c.key[:]))) && c.id == id
}

func (c *cursor) nextByID() bool {
	for len(c.ids) > 0 && c.rows.Err() == nil {
		id := c.ids[0]
		c.ids = c.ids[1:]
		if c.moveTo(id) {
			return true
		}
	}
	return false
}

func (c *cursor) nextInIndex() bool {
	for c.rows.Err() == nil && c.inIndex.next() {
		if c.moveTo(entryRow(c.inIndex.entries)) {
			return true
		}
	}
	return false
}

func (*cursor) nextAfterEnd() bool { return false }

func (c *cursor) Next(row []types.Value) (id uint64, ok bool, err error) {
	ok, c.started = c.advance(c), true
	if !ok {
		c.advance = (*cursor).nextAfterEnd
		if err = c.rows.Err(); err == nil {
			err = c.inIndex.err()
		}
		return 0, false, err
	}
	c.read++
	if len(row) > 0 {
		_, err = c.decode(c.rows.Value(), row, nil)
	}
	return c.id, err == nil, err
}

func (c *cursor) Close() {
	if c.scans > 0 && c.session != nil {
		counters := c.session.Counters(c.scanned)
		counters[catalog.Scans].Add(c.scans)
		counters[catalog.RowsRead].Add(c.read)
	}
	c.scans, c.read = 0, 0
}

// virtualCursor computes its rows once, however often it is started.
type virtualCursor struct {
	produce   catalog.RowProducer
	session   catalog.Session
	positions []int

	produced bool
	// values has the wanted columns of count rows.
	values      []types.Value
	count, next int
}

func (c *virtualCursor) Select(Selection) error {
	c.next = 0
	if c.produced {
		return nil
	}
	c.produced = true
	return c.produce(c.session, func(row []types.Value) {
		c.values, c.count = slices.Grow(c.values, len(c.positions)), c.count+1
		for _, position := range c.positions {
			c.values = append(c.values, row[position])
		}
	})
}

func (c *virtualCursor) Next(row []types.Value) (id uint64, ok bool, err error) {
	if c.next == c.count {
		return 0, false, nil
	}
	copy(row[:len(c.positions)], c.values[c.next*len(c.positions):])
	c.next++
	return uint64(c.next), true, nil
}

func (*virtualCursor) Close() {}

func sequenceRow(sequence *catalog.Relation) catalog.RowProducer {
	return func(session catalog.Session, emit func([]types.Value)) error {
		last, called, err := session.SequenceState(sequence)
		emit([]types.Value{types.Int(last), types.Int(0), types.Bool(called)})
		return err
	}
}
