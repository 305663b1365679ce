package text

import (
	"bytes"
	"strconv"
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/builtin/compare"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// BitFunctions returns the functions and operators of bit strings, in the order of their OIDs.
// A bit string is its digits, so those that only cut and join are the same as for bytes.
func BitFunctions() []builtin.Function {
	family := builtin.Family{
		"length(bit) int4; bit_length(bit) int4": octetLength,
		"octet_length(bit) int4": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntValue((len(args[0].Text()) + 7) / 8), nil
		},
		"bit_count(bit) int8": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntValue(strings.Count(args[0].Text(), "1")), nil
		},
		"position(bit, bit) int4": func(c *builtin.Call, args []value) (value, error) {
			if args[0].Text() == "" {
				return types.Int(0), nil
			}
			return octets.position(c, args)
		},
		"substring(bit, int4) bit; substring(bit, int4, int4) bit":       octets.substring,
		"overlay(bit, bit, int4) bit; overlay(bit, bit, int4, int4) bit": octets.overlay,
		"||(varbit, varbit) varbit": func(c *builtin.Call, args []value) (value, error) {
			return c.Env.Concat(args[0].Text(), args[1].Text())
		},
		"get_bit(bit, int4) int4; set_bit(bit, int4, int4) bit": getOrSetBit,
		"bit(int4, int4) bit; bit(int8, int4) bit":              lowBits,
		"~(bit) bit":        builtin.NeedingMemory(1, builtin.OfText(strings.NewReplacer("0", "1", "1", "0").Replace)),
		"<<(bit, int4) bit": func(c *builtin.Call, args []value) (value, error) { return shiftLeft(c, args[0].Text(), args[1].Int()) },
		">>(bit, int4) bit": func(c *builtin.Call, args []value) (value, error) {
			return shiftLeft(c, args[0].Text(), -args[1].Int())
		},
	}
	for name, outcome := range compare.Outcomes {
		family[name+"(bit, bit) bool; "+name+"(varbit, varbit) bool"] = func(_ *builtin.Call, args []value) (value, error) {
			return compare.Holds(outcome, types.Bit.Compare(args[0], args[1])), nil
		}
	}
	var aggregates []builtin.Function
	for _, o := range bitOperations {
		family[o.operator+"(bit, bit) bit"] = func(c *builtin.Call, args []value) (value, error) { return o.apply(c, args[0], args[1]) }
		aggregates = append(aggregates, builtin.Aggregate("bit_"+strings.ToLower(o.name)+"(bit) bit", builtin.StartWith(bitFold{operation: o})))
	}
	return append(builtin.Scalars(family), aggregates...)
}

type bitOperation struct {
	name, operator string
	combine        func(a, b byte) byte
}

var bitOperations = []*bitOperation{
	{"AND", "&", func(a, b byte) byte { return a & b }},
	{"OR", "|", func(a, b byte) byte { return a | b }},
	{"XOR", "#", func(a, b byte) byte { return a ^ b }},
}

func (o *bitOperation) apply(c *builtin.Call, left, right value) (value, error) {
	a, b := left.Text(), right.Text()
	if len(a) != len(b) {
		return types.Null, sqlerr.New(sqlerr.StringDataLengthMismatch, "cannot %s bit strings of different sizes", o.name)
	}
	if err := c.Env.Reserve(len(a)); err != nil {
		return types.Null, err
	}
	digits := make([]byte, len(a))
	for i := range digits {
		digits[i] = '0' | o.combine(a[i], b[i])
	}
	return types.OwnedText(digits), nil
}

type bitFold struct {
	operation *bitOperation
	current   value
}

func (f *bitFold) Add(c *builtin.Call, args []value) (err error) {
	if f.current.IsNull() {
		f.current, c.Retained = args[0], c.Retained+args[0].Footprint()
		return nil
	}
	f.current, err = f.operation.apply(c, f.current, args[0])
	return err
}

func (f *bitFold) Result(*builtin.Call, []value) (value, error) { return f.current, nil }

// shiftLeft shifts to the right by a negative count.
func shiftLeft(c *builtin.Call, digits string, count int64) (value, error) {
	if err := c.Env.Reserve(len(digits)); err != nil {
		return types.Null, err
	}
	shifted, lost := bytes.Repeat([]byte{'0'}, len(digits)), min(max(count, -count), int64(len(digits)))
	if count > 0 {
		copy(shifted, digits[lost:])
	} else {
		copy(shifted[lost:], digits)
	}
	return types.OwnedText(shifted), nil
}

func getOrSetBit(c *builtin.Call, args []value) (value, error) {
	digits, index := args[0].Text(), args[1].Int()
	switch {
	case index < 0 || index >= int64(len(digits)):
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "bit index %d out of valid range (0..%d)", index, len(digits)-1)
	case len(args) == 2:
		return types.Int(int64(digits[index] & 1)), nil
	case args[2].Int()&^1 != 0:
		return types.Null, builtin.ErrParameter("new bit must be 0 or 1")
	}
	return c.Env.Concat(digits[:index], strconv.FormatInt(args[2].Int(), 2), digits[index+1:])
}

// lowBits takes so many bits of an integer, and extends its sign.
func lowBits(c *builtin.Call, args []value) (value, error) {
	n, count := args[0].Int(), int(max(args[1].Int(), 1))
	if err := c.Env.Reserve(count); err != nil {
		return types.Null, err
	}
	digits := make([]byte, count)
	for i := range digits {
		digits[i] = '0' + byte(n>>(count-1-i)&1)
	}
	return types.OwnedText(digits), nil
}
