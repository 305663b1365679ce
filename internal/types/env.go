package types

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"xpg/internal/memory"
)

// Env is what reading and writing values depends on in a session.
type Env struct {
	// Zone comes from LoadZone.
	Zone          *time.Location
	DateStyle     DateStyle
	DateOrder     DateOrder
	IntervalStyle IntervalStyle
	// ExtraFloatDigits above 0 prints the shortest text that reads back exactly.
	ExtraFloatDigits int
	// ByteaEscape is bytea_output = escape.
	ByteaEscape bool
	// XMLDocument is xmloption = document.
	XMLDocument bool
	// XMLShares makes COPY read documents as the shares of a cluster.
	XMLShares bool
	// QuoteAll is quote_all_identifiers.
	QuoteAll bool
	// XMLBinaryHex is xmlbinary = hex.
	XMLBinaryHex bool
	// TransactionStart and StatementStart are timestamptz values (see FromTime).
	TransactionStart, StatementStart int64
	// Names serves the reg* types.
	Names Names
	// Guard is nil where nothing bounds the making of large values.
	Guard *Guard
}

// NewEnv returns PostgreSQL's defaults, in UTC.
func NewEnv() *Env {
	now := FromTime(time.Now())
	return &Env{Zone: time.UTC, ExtraFloatDigits: 1, TransactionStart: now, StatementStart: now}
}

// Names maps the names of catalog objects to OIDs and back; kind is a reg* type.
type Names interface {
	ObjectOID(kind *Type, name string) (uint32, error)
	// ObjectName is quoted, and qualified where the search path does not reach.
	ObjectName(kind *Type, oid uint32) (name string, found bool)
}

// DateStyle is the output half of the DateStyle setting.
type DateStyle uint8

// The date styles.
const (
	DateISO DateStyle = iota
	DateSQL
	DatePostgres
	DateGerman
)

// DateOrder is the order of fields in an ambiguous date.
type DateOrder uint8

// The date orders.
const (
	OrderMDY DateOrder = iota
	OrderDMY
	OrderYMD
)

// IntervalStyle is the IntervalStyle setting.
type IntervalStyle uint8

// The interval styles.
const (
	IntervalPostgres IntervalStyle = iota
	IntervalPostgresVerbose
	IntervalSQLStandard
	IntervalISO8601
)

const unixSecondsAt2000 = 946684800

// FromTime converts to a timestamptz: microseconds from 2000.
func FromTime(t time.Time) int64 {
	return (t.Unix()-unixSecondsAt2000)*1e6 + int64(t.Nanosecond()/1e3)
}

// ToTime is the inverse of FromTime, in UTC.
func ToTime(micros int64) time.Time {
	return time.Unix(micros/1e6+unixSecondsAt2000, micros%1e6*1e3).UTC()
}

// Guard watches over the making of large values. Whatever builds one calls Env.Reserve
// or Env.Extend first, and so meets the limit on a value, the statement's bound on
// memory, and its cancellation. A Guard may be shared between goroutines.
type Guard struct {
	account *memory.Account
	ctx     atomic.Pointer[context.Context]

	// building is the charge for the value being made. It lasts until Env.Settle.
	mu         sync.Mutex
	building   memory.Hold
	isBuilding atomic.Bool
	// parsed is the sum that Env.ParsedBytes returns.
	parsed atomic.Int64
}
