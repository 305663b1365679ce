package builtin

import (
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func errOutOfRange(t *types.Type) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", t)
}

func errDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

func errParameter(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

// maxTextBytes is PostgreSQL's limit on one value.
const maxTextBytes = 1<<30 - 5

func errTooLong() error { return sqlerr.New(sqlerr.ProgramLimitExceeded, "requested length too large") }

func errArrayTooLarge() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", types.MaxArrayElements)
}
