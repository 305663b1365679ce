package types

import (
	"bytes"
	"encoding/binary"

	"xpg/internal/sqlerr"
)

func recordCodec() codec {
	errAnonymous := func() error {
		return sqlerr.New(sqlerr.FeatureNotSupported, "input of anonymous composite types is not implemented")
	}
	return codec{
		parse:        func(string, *Env) (Value, error) { return Null, errAnonymous() },
		parseBinary:  func([]byte, *Env) (Value, error) { return Null, errAnonymous() },
		appendText:   appendRecordText,
		appendBinary: appendRecordBinary,
		compare:      compareRecords,
		appendKey:    appendRecordKey,
		storage:      storage{appendStoredRecord, readStoredRecord},
	}
}

func appendRecordText(dst []byte, v Value, env *Env) (_ []byte, err error) {
	record := v.Record()
	dst = append(dst, '(')
	for i, field := range record.Fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if field.IsNull() {
			continue
		}
		if dst, err = env.Extend(dst, roomFor(field)); err != nil {
			return nil, err
		}
		start := len(dst)
		if dst, err = record.Types[i].appendText(dst, field, env); err != nil {
			return nil, err
		}
		if recordSpecials.needsQuotes(dst[start:]) {
			if dst, err = quoteTail(dst, start, doubled, env); err != nil {
				return nil, err
			}
		}
	}
	return env.Append(dst, ")")
}

func appendRecordBinary(dst []byte, v Value, env *Env) (_ []byte, err error) {
	record := v.Record()
	dst = appendInt32(dst, len(record.Fields))
	for i, t := range record.Types {
		if dst, err = t.appendFramed(appendInt32(dst, int(t.OID)), record.Fields[i], env); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// CheckComparable refuses records that Record's Compare would order only arbitrarily:
// their fields are not known until they are seen.
func (r *RecordData) CheckComparable(other *RecordData) error {
	if len(r.Types) != len(other.Types) {
		return sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare record types with different numbers of columns")
	}
	for i, t := range r.Types {
		if t != other.Types[i] {
			return sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare dissimilar column types %s and %s at record column %d", t, other.Types[i], i+1)
		}
		if !t.Orderable() {
			return sqlerr.New(sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", t)
		}
	}
	return nil
}

func compareRecords(a, b Value) int {
	x, y := a.Record(), b.Record()
	for i, t := range x.Types {
		if i == len(y.Types) || t != y.Types[i] || !t.Orderable() {
			return bytes.Compare(appendRecordKey(nil, a), appendRecordKey(nil, b))
		}
		if order := t.compareNullsLast(x.Fields[i], y.Fields[i]); order != 0 {
			return order
		}
	}
	return len(x.Fields) - len(y.Fields)
}

func appendRecordKey(dst []byte, v Value) []byte {
	record := v.Record()
	for i, t := range record.Types {
		field := record.Fields[i]
		if !t.Orderable() {
			// A node that cannot be read fails the query when it is sent or stored.
			stored, _ := t.AppendStored(nil, field)
			t, field = Bytea, OwnedText(stored)
		}
		dst = t.AppendKey(dst, field)
	}
	return append(dst, 0)
}

// A stored record is | field count | then for each | type OID | counted name | value |.
func appendStoredRecord(dst []byte, v Value) (_ []byte, err error) {
	record := v.Record()
	dst = binary.AppendUvarint(dst, uint64(len(record.Fields)))
	for i, t := range record.Types {
		dst = appendCounted(binary.AppendUvarint(dst, uint64(t.OID)), record.Name(i))
		if dst, err = t.AppendStored(dst, record.Fields[i]); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func readStoredRecord(src string) (Value, string, error) {
	count, src, err := readUvarint(src)
	if err != nil || count > uint64(len(src)) {
		return Null, "", errCorrupt()
	}
	shape, fields := &Shape{Names: make([]string, count), Types: make([]*Type, count)}, make([]Value, count)
	for i := range fields {
		oid, rest, errOID := readUvarint(src)
		name, rest, errName := readCounted(rest)
		shape.Names[i], shape.Types[i] = name, ByOID(uint32(oid))
		if errOID != nil || errName != nil || shape.Types[i] == nil {
			return Null, "", errCorrupt()
		}
		if fields[i], src, err = shape.Types[i].ReadStored(rest); err != nil {
			return Null, "", err
		}
	}
	return NewRecord(shape, fields), src, nil
}
