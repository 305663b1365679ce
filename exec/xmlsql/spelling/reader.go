package spelling

import (
	"slices"
	"strings"

	"xpg/internal/types"
	"xpg/internal/types/calendar"
)

// Rules say how a column's texts are read, where that is not the usual way.
type Rules struct {
	// Format is a template as to_timestamp() has them, a sample number such as 1.234,56, or two words such as yes/no.
	Format string `json:"format,omitempty"`
	// Null has the texts that stand for no value.
	Null []string `json:"null,omitempty"`
	// Lenient takes what the type's own input function does, though something is lost: 007 as 7, or a timestamp as its day.
	Lenient bool `json:"lenient,omitempty"`
	// KeepEmpty leaves an empty text as it is, in a column of a string type.
	KeepEmpty bool `json:"keep_empty,omitempty"`
	// Offset gives, as an interval, how far east of UTC a date or a timestamp was written.
	Offset bool `json:"offset,omitempty"`
}

// Reader reads the texts of one column.
type Reader struct {
	typ    *types.Type
	typmod int32
	rules  Rules
	holds  Set
	format format
}

// NewReader fails if the format does not suit the type.
func NewReader(typ *types.Type, typmod int32, rules Rules) (*Reader, error) {
	r := &Reader{typ: typ, typmod: typmod, rules: rules, holds: HeldBy(typ)}
	var err error
	switch {
	case rules.Format == "":
	case rules.Offset:
		r.format, err = compileFormat(types.Timestamptz, rules.Format)
	default:
		r.format, err = compileFormat(typ, rules.Format)
	}
	return r, err
}

// Read returns the value of a text, or false if the text does not fit the column.
func (r *Reader) Read(text string, env *types.Env) (_ types.Value, fits bool) {
	trimmed := Trim(text)
	switch {
	case slices.Contains(r.rules.Null, trimmed):
		return types.Null, true
	case r.typ.Category == types.StringCategory && (text != "" || r.rules.KeepEmpty):
		return r.parse(text, env)
	case trimmed == "":
		return types.Null, true
	}
	class, m := Other, moment{}
	if r.format.readMoment != nil {
		m, fits = r.format.readMoment(trimmed)
	} else {
		class, m = classify(trimmed)
		fits = m.hasDate || m.hasClock
	}
	switch {
	case r.rules.Offset && fits && m.hasZone:
		return types.Span(calendar.Interval{Micros: int64(m.offset) * calendar.Second}), true
	case r.rules.Offset:
		return types.Null, true
	case r.format.respell != nil:
		if respelled, ok := r.format.respell(trimmed); ok {
			return r.parse(respelled, env)
		}
		return types.Null, false
	case r.holds != 0 && !r.holds.Has(class) && !r.rules.Lenient && r.rules.Format == "":
		return types.Null, false
	case r.typ.Category == types.DateTimeCategory:
		// The input function would guess which number is the month.
		if !fits {
			return types.Null, false
		}
		return r.fromMoment(m, env)
	case class == Duration && r.typ == types.Interval && trimmed[0] == '-':
		return r.negatedDuration(trimmed[1:], env)
	case class == NotFinite:
		trimmed = strings.Replace(trimmed, "INF", "Infinity", 1)
	}
	return r.parse(trimmed, env)
}

func (r *Reader) parse(text string, env *types.Env) (types.Value, bool) {
	value, err := r.typ.Parse(text, r.typmod, env)
	return value, err == nil
}

func (r *Reader) negatedDuration(text string, env *types.Env) (types.Value, bool) {
	value, fits := r.parse(text, env)
	if !fits {
		return types.Null, false
	}
	i := value.Span()
	return types.Span(calendar.Interval{Months: -i.Months, Days: -i.Days, Micros: -i.Micros}), true
}

// fromMoment takes a moment with no zone to be in the session's, if the type needs one.
func (r *Reader) fromMoment(m moment, env *types.Env) (types.Value, bool) {
	if isClock := r.typ == types.Time || r.typ == types.Timetz; isClock && !m.hasClock || !isClock && !m.hasDate {
		return types.Null, false
	}
	var n int64
	var err error
	switch {
	case r.typ == types.Date:
		n = m.date
	case r.typ == types.Time:
		n = m.clock
	case r.typ == types.Timestamp:
		n, err = calendar.TimestampOf(m.date, m.clock)
	case r.typ == types.Timetz && !m.hasZone:
		return types.Null, false
	case r.typ == types.Timetz:
		n = types.ZonedTime(m.clock, m.offset).Int()
	case m.hasZone:
		n, err = calendar.TimestampOf(m.date, m.clock-int64(m.offset)*calendar.Second)
	default:
		n, err = calendar.LocalInstant(m.date, m.clock, env.Zone)
	}
	if err != nil {
		return types.Null, false
	}
	value, err := r.typ.ApplyTypmod(types.Int(n), r.typmod, false)
	return value, err == nil
}
