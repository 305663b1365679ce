package grouping

import (
	"slices"

	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

// onlyGroup has the group of each row where there is only one.
var onlyGroup [vector.MaxRows]int32

// Add adds rows of the current batch. groups has the group of each, or is nil if there is only one.
func (c *callStates) Add(rows vector.Selection, groups []int32) (err error) {
	if groups == nil {
		groups = onlyGroup[:len(rows)]
	}
	rows, groups = c.counted(rows, groups)
	if c.distinct != nil {
		rows, groups, err = c.unseen(rows, groups)
	}
	switch {
	case err != nil || len(rows) == 0:
	case c.sortsAll || c.isFrozen:
		err = c.putAside(rows, groups)
	default:
		err = c.addToStates(rows, groups)
	}
	c.grown, c.call.Retained = c.grown+c.call.Retained, 0
	c.call.Env.Settle()
	c.growing.Release()
	return err
}

// counted returns the rows that the aggregate takes, with their groups.
func (c *callStates) counted(rows vector.Selection, groups []int32) (vector.Selection, []int32) {
	for i := 0; i < len(c.args) && !c.spec.Call.Func.CallOnNull; i++ {
		arg := *c.args[i]
		if isNull := func(row int32) bool { return arg.At(row).IsNull() }; slices.ContainsFunc(rows, isNull) {
			rows, groups = c.without(rows, groups, isNull)
		}
	}
	if c.filter != nil {
		return c.without(rows, groups, func(row int32) bool { return !c.filter.At(row).Bool() })
	}
	return rows, groups
}

// without returns what is left in the call's own storage, which the arguments may be in too.
func (c *callStates) without(rows vector.Selection, groups []int32, isDropped func(row int32) bool) (vector.Selection, []int32) {
	c.rows, c.groups = c.rows[:0], c.groups[:0]
	for i, row := range rows {
		if !isDropped(row) {
			c.rows, c.groups = append(c.rows, row), append(c.groups, groups[i])
		}
	}
	return c.rows, c.groups
}

// unseen returns the rows whose groups have not had their arguments. A call that is frozen does not remember them.
func (c *callStates) unseen(rows vector.Selection, groups []int32) (vector.Selection, []int32, error) {
	numbers := c.groupValues.For(rows)
	for i, row := range rows {
		numbers[row] = types.Int(int64(groups[i]))
	}
	*c.group = vector.Of(numbers)
	c.rows, c.groups = slices.Grow(c.rows[:0], len(rows)), c.groups[:0]
	for ; len(rows) > 0; rows = rows[len(c.keys.KeyOf):] {
		if err := c.keys.Fill(c.distinct, rows, c.run.BatchBytes()); err != nil {
			return nil, nil, err
		}
		c.numbers = slices.Grow(c.numbers[:0], len(c.keys.Keys))[:len(c.keys.Keys)]
		c.seen.FindAll(c.keys.Keys, c.numbers)
		before := c.seen.Size()
		for i, row := range c.keys.Firsts {
			if c.numbers[i] < 0 && c.isNew(&c.keys.Keys[i]) {
				c.rows, c.groups = append(c.rows, row), append(c.groups, int32(numbers[row].Int()))
			}
		}
		c.call.Retained += c.seen.Size() - before
		if err := c.coverGrowth(c.call.Retained); err != nil {
			return nil, nil, err
		}
	}
	return c.rows, c.groups, nil
}

func (c *callStates) isNew(key *keytable.Key) bool {
	if c.isFrozen {
		return true
	}
	_, isNew := c.seen.Add(key)
	return isNew
}

func (c *callStates) putAside(rows vector.Selection, groups []int32) error {
	if c.aside == nil {
		c.aside = newAsideRows(c.compiler, c.spec)
	}
	for i, row := range rows {
		if err := c.run.Tick(); err != nil {
			return err
		}
		if err := c.aside.add(row, groups[i]); err != nil {
			return err
		}
	}
	return nil
}

func (c *callStates) addToStates(rows vector.Selection, groups []int32) error {
	width := len(c.args)
	var values []types.Value
	if width == 1 {
		values = c.args[0].Run(rows)
	}
	if values == nil {
		c.values = slices.Grow(c.values[:0], len(rows)*width)[:len(rows)*width]
		values = c.values
		defer clear(values)
		for i, arg := range c.args {
			for j, row := range rows {
				values[j*width+i] = arg.At(row)
			}
		}
	}
	if bulk, ok := c.states[0].(builtin.BulkAccumulator); ok {
		return bulk.AddEach(c.call, c.states, groups, values)
	}
	for i, group := range groups {
		if err := c.addTo(c.states[group], values[i*width:][:width]); err != nil {
			return err
		}
	}
	return nil
}
