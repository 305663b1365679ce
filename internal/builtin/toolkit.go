package builtin

import (
	"slices"
	"time"

	"xpg/internal/types"
)

// TextResult makes a value of bytes built in c.Scratch(), and keeps the buffer for the next call.
func (c *Call) TextResult(built []byte, err error) (value, error) {
	switch {
	case err != nil:
		return types.Null, err
	case len(built) > types.MaxValueBytes:
		return types.Null, types.ErrValueTooLarge()
	case cap(built) > types.LargeValue:
		return types.OwnedText(built), nil
	}
	c.scratch = built
	return types.Text(string(built)), nil
}

// Scratch returns an empty buffer in which to build a text for TextResult.
func (c *Call) Scratch() []byte { return c.scratch[:0] }

// Poll returns an error if the statement has been interrupted.
func (c *Call) Poll() error {
	if c.Interrupted == nil {
		return nil
	}
	return c.Interrupted()
}

// ZoneOf is the zone in which the call's argument is a time on the clock.
func (c *Call) ZoneOf(argument int) *time.Location {
	if c.ArgTypes[argument] == types.Timestamptz {
		return c.Env.Zone
	}
	return time.UTC
}

// NeedingMemory announces the memory that a function works in, as a multiple of its first argument's length.
func NeedingMemory(factor int, code ScalarFunc) ScalarFunc {
	return func(c *Call, args []value) (value, error) {
		if err := c.Env.ReserveWork(factor * len(args[0].Text())); err != nil {
			return types.Null, err
		}
		return code(c, args)
	}
}

// Prepared returns build(key), which is kept while the key stays the same: most
// patterns, formats and zones are constants.
func Prepared[K comparable, T any](c *Call, key K, build func(K) (T, error)) (T, error) {
	type entry struct {
		key   K
		built T
	}
	if last, ok := c.State.(*entry); ok && last.key == key {
		return last.built, nil
	}
	size := 0
	switch key := any(key).(type) {
	case string:
		size = len(key)
	case [2]string:
		size = len(key[0])
	}
	if err := c.Hold(types.CompiledBytes * size); err != nil {
		return *new(T), err
	}
	built, err := build(key)
	if err == nil {
		c.State = &entry{key, built}
	}
	return built, err
}

// SortPolling sorts until it is interrupted. Then it takes all items as equal, which ends the sort quickly.
func SortPolling[T any](c *Call, items []T, compare func(a, b T) int) (err error) {
	var comparisons uint8
	slices.SortFunc(items, func(a, b T) int {
		comparisons++
		if comparisons == 0 && err == nil {
			err = c.Poll()
		}
		if err != nil {
			return 0
		}
		return compare(a, b)
	})
	return err
}

// Identity returns its first argument.
func Identity(_ *Call, args []value) (value, error) { return args[0], nil }

// Swapped serves an operator by its mirror image.
func Swapped(code ScalarFunc) ScalarFunc {
	return func(c *Call, args []value) (value, error) {
		c.pair = [2]value{args[1], args[0]}
		return code(c, c.pair[:])
	}
}

// OfText makes a SQL function of one that maps a text to another.
func OfText(function func(string) string) ScalarFunc {
	return func(_ *Call, args []value) (value, error) { return types.Text(function(args[0].Text())), nil }
}

// IntValue is types.Int for a length or a position.
func IntValue(n int) value { return types.Int(int64(n)) }

// OptionalArg returns an argument that only the longer overloads have.
func OptionalArg(args []value, index int, absent value) value {
	if index < len(args) {
		return args[index]
	}
	return absent
}

// CountNulls returns how many of some values are NULL.
func CountNulls(values []value) (count int) {
	for _, v := range values {
		if v.IsNull() {
			count++
		}
	}
	return count
}

// TextArray makes an array of a type that is text inside.
func TextArray(elem *types.Type, texts []string) types.Value {
	values := make([]value, len(texts))
	for i, text := range texts {
		values[i] = types.Text(text)
	}
	return types.NewArray(elem, values)
}

// value is short, for the tables.
type value = types.Value
