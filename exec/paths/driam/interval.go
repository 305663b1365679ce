package driam

import (
	"math"

	"xpg/nativestore/record"
)

type (
	// Region is a node's code.
	Region = record.Region
	// Code is a place in document order.
	Code = record.Code
)

// Never is after every code.
const Never Code = math.MaxUint64

// interval is an ancestor, with its number in the order of adding.
type interval struct {
	start, end Code
	number     uint64
}

// bucket has ancestors of one depth.
type bucket struct {
	depth     uint16
	intervals []interval
	unsorted  bool
	// at is where the last probe ended.
	at int
}
