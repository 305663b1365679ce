package rows

import (
	"encoding/binary"
	"slices"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Row is a whole row, on its way to or from the store.
type Row struct {
	ID, Version uint64
	Values      []types.Value
	// Documents has the code of each xml value that is in its column, and 0 elsewhere.
	Documents []record.Code
}

// NewRow returns a row of NULLs.
func NewRow(table *catalog.Relation) *Row {
	return &Row{Values: make([]types.Value, len(table.Columns)), Documents: make([]record.Code, len(table.Columns))}
}

// Set gives a column a value that is not yet stored.
func (r *Row) Set(position int, value types.Value) {
	r.Values[position], r.Documents[position] = value, 0
}

// IsNull reports whether a column is NULL. A document that was streamed in has no value.
func (r *Row) IsNull(position int) bool {
	return r.Values[position].IsNull() && r.Documents[position] == 0
}

// Encode appends the row's stored form. Its documents must have been stored.
func (r *Row) Encode(dst []byte, table *catalog.Relation) (out []byte, err error) {
	dst = binary.AppendUvarint(dst, r.Version)
	next := int16(1)
	for position, column := range table.Columns {
		if r.IsNull(position) {
			continue
		}
		for ; next < column.Number; next++ {
			dst = append(dst, 0)
		}
		next++
		at := len(dst)
		dst = append(dst, 0)
		if column.Store != 0 {
			dst = binary.AppendUvarint(dst, uint64(r.Documents[position]))
		} else if dst, err = column.Type.AppendStored(dst, r.Values[position]); err != nil {
			return nil, err
		}
		if size := len(dst) - at - 1; size < 0x80 {
			dst[at] = byte(size)
		} else {
			dst = slices.Replace(dst, at, at+1, binary.AppendUvarint(nil, uint64(size))...)
		}
	}
	return dst, nil
}

// uvarint reads a number from the front of a string; size is 0 if there is none.
func uvarint(s string) (n uint64, size int) {
	for i := 0; i < len(s) && i < binary.MaxVarintLen64; i++ {
		n |= uint64(s[i]&0x7f) << (7 * i)
		if s[i] < 0x80 {
			return n, i + 1
		}
	}
	return 0, 0
}

func errMalformed(table *catalog.Relation) error {
	return sqlerr.New(sqlerr.DataCorrupted, `a row of table "%s" is malformed`, table.Name)
}

// decoder reads some columns of stored rows, allocating nothing.
type decoder struct {
	table    *catalog.Relation
	snapshot *txn.Snapshot
	// fields is in the order of the columns.
	fields []field
}

type field struct {
	*catalog.Column
	// slot is where the value goes.
	slot int
	// tree is an xml column, once a row has needed it.
	tree *xmltree.Tree
}

func newDecoder(snapshot *txn.Snapshot, table *catalog.Relation, positions []int) decoder {
	d := decoder{table: table, snapshot: snapshot, fields: make([]field, len(positions))}
	for slot, position := range positions {
		d.fields[slot] = field{Column: table.Columns[position], slot: slot}
	}
	slices.SortFunc(d.fields, func(a, b field) int { return int(a.Number - b.Number) })
	return d
}

// decode fills values and, unless it is nil, documents.
func (d *decoder) decode(data string, values []types.Value, documents []record.Code) (version uint64, err error) {
	version, size := uvarint(data)
	if size == 0 {
		return 0, errMalformed(d.table)
	}
	data = data[size:]
	var stored string
	number := int16(0)
	for i := range d.fields {
		f := &d.fields[i]
		for ; number < f.Number; number++ {
			stored = ""
			if data == "" {
				continue
			}
			length, size := uvarint(data)
			if size == 0 || length > uint64(len(data)-size) {
				return 0, errMalformed(d.table)
			}
			stored, data = data[size:size+int(length)], data[size+int(length):]
		}
		var code uint64
		switch {
		case f.Column == catalog.RowVersion:
			values[f.slot] = catalog.VersionValue(version)
		case stored == "":
			values[f.slot] = types.Null
		case f.Store == 0:
			values[f.slot], _, err = f.Type.ReadStored(stored)
		default:
			if f.tree == nil {
				f.tree, err = d.snapshot.Column(nativestore.ColumnID(f.Store))
			}
			code, _ = uvarint(stored)
			values[f.slot] = types.XMLNode(f.tree, code)
		}
		if err != nil {
			return 0, err
		}
		if documents != nil {
			documents[f.slot] = record.Code(code)
		}
	}
	return version, nil
}
