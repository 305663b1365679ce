package txn

import (
	"encoding/binary"

	"xpg/catalog"
	"xpg/nativestore"
)

// The spaces that are not a table's or an index's. All numbers are big-endian.
//
//	catalog:    | OID (4) |                   ->  catalog.Encode
//	            | "counters" |                ->  | generation (8) | last OID (8) | last storage id (8) |
//	sequences:  | storage (8) | stamp (8) |   ->  | last value (8) | is called (1) |
//	statistics: | storage (8) |               ->  a catalog.Statistics, as JSON
const (
	catalogSpace nativestore.SpaceID = iota + 1
	sequenceSpace
	// These two only name locks.
	objectLocks
	nameLocks
	statisticsSpace

	firstStorage = 16
	countersKey  = "counters"
)

// Key spells a number so that keys sort as numbers do.
func Key(n uint64) string {
	var key [8]byte
	binary.BigEndian.PutUint64(key[:], n)
	return string(key[:])
}

// Uint64 reads the number that Key put at the front of a string.
func Uint64(key string) uint64 { return binary.BigEndian.Uint64([]byte(key[:8])) }

func oidKey(oid catalog.OID) string { return string(binary.BigEndian.AppendUint32(nil, oid)) }
