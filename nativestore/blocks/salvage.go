package blocks

import (
	"bytes"
	"context"
	"maps"
	"slices"
)

// FoundRoot is a root that Gather found.
type FoundRoot struct {
	Value []byte
	// WritesBehind counts the acknowledged writes that came after the last one that had this root.
	WritesBehind uint64
}

// Gather fills a new DB with every sound block of a damaged folder, which it does not
// change. It returns the sound roots, newest first, of which the caller should commit one.
func (db *DB) Gather(ctx context.Context, damaged string) (roots []FoundRoot, err error) {
	left, err := db.disk.Gather(ctx, damaged)
	if err != nil {
		return nil, err
	}
	acknowledged := left.Acknowledged
	for _, version := range slices.Backward(slices.Sorted(maps.Keys(left.Roots))) {
		// The newest write may never have been acknowledged, but each one before it was.
		acknowledged = max(acknowledged, max(version, 1)-1)
		value, err := db.openRoot(left.Roots[version])
		if err == nil && (len(roots) == 0 || !bytes.Equal(roots[len(roots)-1].Value, value)) {
			roots = append(roots, FoundRoot{Value: value, WritesBehind: acknowledged - min(version, acknowledged)})
		}
	}
	last, err := db.disk.LastID()
	db.raiseLastID(ID(last))
	return roots, err
}
