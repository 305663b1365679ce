// Package formatting has to_char, to_date, to_timestamp and to_number, over the templates of picture.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package formatting

import (
	"cmp"
	"math"
	"strconv"

	"xpg/internal/builtin"
	"xpg/internal/builtin/picture"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

// value is short, for the tables.
type value = types.Value

// Functions returns the family, in the order of its OIDs.
func Functions() []builtin.Function {
	return builtin.Scalars(builtin.Family{
		"to_char(int4, text) text stable; to_char(int8, text) text stable; to_char(numeric, text) text stable; " +
			"to_char(float4, text) text stable; to_char(float8, text) text stable": numberToChar,
		"to_char(timestamp, text) text stable; to_char(timestamptz, text) text stable; to_char(interval, text) text stable": dateToChar,
		"to_number(text, text) numeric stable": func(c *builtin.Call, args []value) (value, error) {
			template, err := builtin.Prepared(c, args[1].Text(), picture.CompileNumber)
			if err != nil || args[1].Text() == "" {
				return types.Null, err
			}
			return builtin.NumericResult(template.Parse(args[0].Text()))
		},
		"to_date(text, text) date stable; to_timestamp(text, text) timestamptz stable": parseByPicture,
	})
}

func numberToChar(c *builtin.Call, args []value) (value, error) {
	template, err := builtin.Prepared(c, args[1].Text(), picture.CompileNumber)
	if err != nil {
		return types.Null, err
	}
	n, significant := args[0].Decimal(), 0
	switch t, f := c.ArgTypes[0], args[0].Float(); {
	case builtin.IsInteger(t):
		n = decimal.FromInt(args[0].Int())
	case t == types.Numeric:
	case math.IsNaN(f) || builtin.IsInf(f):
		n = decimal.FromFloat(f, 1)
	default:
		// C rounds a float's exact value, with ties to even.
		significant = 15
		if t == types.Float4 {
			significant = 6
		}
		n, err = decimal.Parse(strconv.FormatFloat(f, 'f', template.Decimals(decimal.FromFloat(f, 17), significant), 64))
	}
	return c.TextResult(template.Append(c.Scratch(), n, significant, significant > 0 && args[0].Float() < 0), err)
}

func compileDate(template string) (*picture.Date, error) { return picture.CompileDate(template), nil }

func dateToChar(c *builtin.Call, args []value) (value, error) {
	template, err := builtin.Prepared(c, args[1].Text(), compileDate)
	instant := args[0].Int()
	switch {
	case err != nil || args[1].Text() == "":
		return types.Null, err
	case c.ArgTypes[0] == types.Interval:
		return c.TextResult(template.Append(c.Scratch(), picture.FieldsOfInterval(args[0].Span())))
	case calendar.IsInfinite(instant):
		return types.Null, nil
	}
	zone, offset := "", 0
	if c.ArgTypes[0] == types.Timestamptz {
		zone, offset = calendar.ZoneAt(instant, c.Env.Zone)
	}
	return c.TextResult(template.Append(c.Scratch(), picture.FieldsOfTimestamp(instant+int64(offset)*calendar.Second, zone, offset)))
}

func parseByPicture(c *builtin.Call, args []value) (value, error) {
	template, err := builtin.Prepared(c, args[1].Text(), compileDate)
	if err != nil {
		return types.Null, err
	}
	date, clock, zone, err := template.Parse(args[0].Text())
	switch {
	case err != nil:
		return types.Null, err
	case c.Result == types.Date:
		return builtin.IntResult(calendar.CheckDate(date))
	}
	return builtin.IntResult(calendar.LocalInstant(date, clock, cmp.Or(zone, c.Env.Zone)))
}
