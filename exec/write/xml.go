package write

import (
	"io"

	"xpg/exec/rows"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// updateInPlace stores only the difference, where node updates made a row's new
// value from its old one.
func (t *Table) updateInPlace(position int, old, row *rows.Row) (bool, error) {
	if old == nil {
		return false, nil
	}
	before, document, _ := old.Values[position].XMLNode()
	after, code, _ := row.Values[position].XMLNode()
	current, _ := before.(*xmltree.Tree)
	next, _ := after.(*xmltree.Tree)
	if current == nil || next == nil || code != document {
		return false, nil
	}
	column := nativestore.ColumnID(t.definition.Columns[position].Store)
	return t.statement.txn.Store().ReplaceDocument(column, old.Documents[position], current, next)
}

// writeXML is the way in which a whole value gets into an xml column, or out of
// it. It replaces a row's document, or 0 for none, and returns the new one's code.
func (t *Table) writeXML(column, owner uint64, previous record.Code, value types.Value) (record.Code, error) {
	store := t.statement.txn.Store()
	if previous != 0 {
		store.DeleteDocument(nativestore.ColumnID(column), previous)
	}
	if value.IsNull() {
		return 0, nil
	}
	text, err := value.XMLText()
	if err != nil {
		return 0, err
	}
	t.text.Reset(text)
	return store.AddDocument(nativestore.ColumnID(column), owner, &t.text, xmltext.Content)
}

// StreamXML stores a new row's document from text of any size, as it is read.
// The row's value stays unset.
func (t *Table) StreamXML(row *rows.Row, position int, text io.Reader) (err error) {
	s, column := t.statement, nativestore.ColumnID(t.definition.Columns[position].Store)
	mode := xmltext.Content
	if s.context.Env.XMLShares {
		mode = xmltext.Share
	} else if s.context.Env.XMLDocument {
		mode = xmltext.Document
	}
	row.Documents[position], err = s.txn.Store().AddDocument(column, row.ID, text, mode)
	return err
}

// StreamReadableXML is StreamXML that sets the row's value too, for the table's expressions.
func (t *Table) StreamReadableXML(row *rows.Row, position int, text io.Reader) error {
	if err := t.StreamXML(row, position, text); err != nil {
		return err
	}
	s, column := t.statement, nativestore.ColumnID(t.definition.Columns[position].Store)
	snapshot, err := s.holdLatest()
	if err != nil {
		return err
	}
	tree, err := snapshot.Column(column)
	row.Values[position] = types.XMLNode(tree, uint64(row.Documents[position]))
	return err
}

// Discard frees the documents of a new row that is not to be inserted after all.
func (t *Table) Discard(row *rows.Row) error { return t.storeDocuments(row, nil) }

// storeDocuments brings a table's xml columns in step with a row. A position
// whose document is set keeps it; any other gets its value stored.
func (t *Table) storeDocuments(old, row *rows.Row) error {
	for position, column := range t.definition.Columns {
		if column.Store == 0 || row != nil && row.Documents[position] != 0 && (old == nil || row.Documents[position] == old.Documents[position]) {
			continue
		}
		if err := t.storeDocument(position, old, row); err != nil {
			return err
		}
	}
	return nil
}

// storeDocument replaces old's document at a position by row's value. Either row may be nil.
func (t *Table) storeDocument(position int, old, row *rows.Row) error {
	column := t.definition.Columns[position].Store
	var previous record.Code
	if old != nil {
		previous = old.Documents[position]
	}
	if row == nil {
		_, err := t.writeXML(column, old.ID, previous, types.Null)
		return err
	}
	inPlace, err := t.updateInPlace(position, old, row)
	if inPlace {
		row.Documents[position] = previous
	} else if err == nil {
		row.Documents[position], err = t.writeXML(column, row.ID, previous, row.Values[position])
	}
	return err
}
