package aggregates

import (
	"fmt"
	"math"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

// spread is a measure of dispersion: a variance or its root, of a population or a sample.
type spread struct {
	name string
	// lost is the degrees of freedom that a sample loses.
	lost int64
	root bool
}

var spreads = []spread{
	{"var_pop", 0, false}, {"var_samp", 1, false}, {"variance", 1, false},
	{"stddev_pop", 0, true}, {"stddev_samp", 1, true}, {"stddev", 1, true},
}

// regressions are the aggregates of (y, x). Each is NULL where it is undefined.
var regressions = []struct {
	name   string
	result func(m *moments) (result float64, defined bool)
}{
	{"regr_avgx", func(m *moments) (float64, bool) { return m.x / m.n, true }},
	{"regr_avgy", func(m *moments) (float64, bool) { return m.y / m.n, true }},
	{"regr_sxx", func(m *moments) (float64, bool) { return m.xx, true }},
	{"regr_syy", func(m *moments) (float64, bool) { return m.yy, true }},
	{"regr_sxy", func(m *moments) (float64, bool) { return m.xy, true }},
	{"covar_pop", func(m *moments) (float64, bool) { return m.xy / m.n, true }},
	{"covar_samp", func(m *moments) (float64, bool) { return m.xy / (m.n - 1), m.n > 1 }},
	{"corr", func(m *moments) (float64, bool) { return m.xy / math.Sqrt(m.xx*m.yy), m.xx != 0 && m.yy != 0 }},
	{"regr_slope", func(m *moments) (float64, bool) { return m.xy / m.xx, m.xx != 0 }},
	{"regr_intercept", func(m *moments) (float64, bool) { return (m.y - m.x*m.xy/m.xx) / m.n, m.xx != 0 }},
	{"regr_r2", func(m *moments) (float64, bool) {
		if m.yy == 0 {
			return 1, m.xx != 0
		}
		return m.xy * m.xy / (m.xx * m.yy), m.xx != 0
	}},
}

func statisticalAggregates() (functions []builtin.Function) {
	for _, s := range spreads {
		for _, t := range builtin.NumberTypes {
			if t != types.Float4 && t != types.Float8 {
				functions = append(functions, builtin.Aggregate(fmt.Sprintf("%s(%s) numeric", s.name, t.Name), builtin.StartWith(decimalMoments{spread: &s})))
				continue
			}
			functions = append(functions, builtin.Aggregate(fmt.Sprintf("%s(%s) float8", s.name, t.Name), builtin.StartWith(moments{result: s.ofFloats})))
		}
	}
	for _, r := range regressions {
		functions = append(functions, builtin.Aggregate(r.name+"(float8, float8) float8", builtin.StartWith(moments{result: r.result})))
	}
	return functions
}

func (s spread) ofFloats(m *moments) (float64, bool) {
	result := m.yy / (m.n - float64(s.lost))
	if s.root {
		result = math.Sqrt(result)
	}
	return result, m.n > float64(s.lost)
}

// moments holds sums, and sums of products of deviations, by the method of Youngs and
// Cramer. PostgreSQL uses it too, so the last digits agree.
type moments struct {
	n, x, y, xx, yy, xy float64
	result              func(m *moments) (float64, bool)
}

func (m *moments) Add(_ *builtin.Call, args []value) error {
	y, x := args[0].Float(), builtin.OptionalArg(args, 1, types.Float(0)).Float()
	wasInfinite := builtin.IsInf(m.x) || builtin.IsInf(m.y) || builtin.IsInf(x) || builtin.IsInf(y)
	m.n, m.x, m.y = m.n+1, m.x+x, m.y+y
	dx, dy := float64(x*m.n)-m.x, float64(y*m.n)-m.y
	scale := 1 / max(m.n*(m.n-1), 1)
	if len(args) == 1 {
		m.yy += dy * dy / max(m.n*(m.n-1), 1)
	} else {
		m.xx, m.yy, m.xy = m.xx+float64(dx*dx*scale), m.yy+float64(dy*dy*scale), m.xy+float64(dx*dy*scale)
	}
	_, err := builtin.CheckOverflow(max(m.xx, m.yy), wasInfinite)
	return err
}

func (m *moments) Result(*builtin.Call, []value) (value, error) {
	if result, defined := m.result(m); defined && m.n > 0 {
		return types.Float(result), nil
	}
	return types.Null, nil
}

type decimalMoments struct {
	*spread
	count        int64
	sum, squares decimal.Number
}

func (m *decimalMoments) Add(c *builtin.Call, args []value) error {
	x := args[0].Decimal()
	if c.ArgTypes[0] != types.Numeric {
		x = decimal.FromInt(args[0].Int())
	}
	m.count, m.sum, m.squares = m.count+1, m.sum.Add(x), m.squares.Add(x.Mul(x))
	return nil
}

func (m *decimalMoments) Result(*builtin.Call, []value) (value, error) {
	if m.count <= m.lost {
		return types.Null, nil
	}
	n := decimal.FromInt(m.count)
	deviation := n.Mul(m.squares).Sub(m.sum.Mul(m.sum))
	if deviation.Sign() <= 0 {
		return types.Decimal(decimal.Number{}), nil
	}
	result, err := deviation.Div(n.Mul(decimal.FromInt(m.count - m.lost)))
	if m.root {
		result = result.SqrtAt(result.Scale())
	}
	return builtin.NumericResult(result, err)
}
