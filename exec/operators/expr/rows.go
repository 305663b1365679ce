package expr

import (
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// EvalInto evaluates a list, and reports whether any value is NULL.
func EvalInto(values []types.Value, evals []Eval) (hasNull bool, err error) {
	for i, eval := range evals {
		if values[i], err = eval(); err != nil {
			return false, err
		}
		hasNull = hasNull || values[i].IsNull()
	}
	return hasNull, nil
}

// once evaluates at the first use, so that an error in a branch that is not taken is not raised.
func once(eval Eval) Eval {
	var memo struct {
		value   types.Value
		isKnown bool
	}
	return func() (_ types.Value, err error) {
		if !memo.isKnown {
			memo.value, err = eval()
			memo.isKnown = err == nil
		}
		return memo.value, err
	}
}

func constant(value []types.Value) kernel {
	return func(*vector.Batch) vector.Vector { return vector.Constant(value) }
}

// forCurrentRow runs a kernel on a batch of one row.
func forCurrentRow(compute kernel) Eval {
	var batch vector.Batch
	return func() (types.Value, error) {
		batch = vector.Batch{Rows: vector.First(1)}
		result := compute(&batch)
		if batch.Err != nil {
			return types.Null, batch.Err
		}
		return result.At(0), nil
	}
}

// forAllRows evaluates what reads no column once for a batch.
func forAllRows(eval Eval) kernel {
	var value [1]types.Value
	return func(batch *vector.Batch) vector.Vector {
		if len(batch.Rows) > 0 {
			var err error
			if value[0], err = eval(); err != nil {
				*batch = vector.Failed(err)
			}
		}
		return vector.Constant(value[:])
	}
}

// forEachRow pins each row of a batch in turn, and evaluates e for it.
func (c *Compiler) forEachRow(e plan.Expr, eval Eval) kernel {
	var reads []*vector.Vector
	for column := range plan.Free(e) {
		reads = append(reads, c.Vector(column))
	}
	if len(reads) == 0 && !plan.IsVolatile(e) {
		return forAllRows(eval)
	}
	pins, buffer := vector.NewPins(reads), c.newBuffer(e.Type())
	return func(batch *vector.Batch) vector.Vector {
		results, bytes, parsedBefore := buffer.For(batch.Rows), 0, c.Env.ParsedBytes()
		pins.Remember()
		for _, row := range batch.Rows {
			err := c.checkRoom(bytes)
			if err == nil {
				pins.Pin(row)
				results[row], err = eval()
			}
			if err != nil {
				batch.Cut(row, err)
				break
			}
			if buffer.MayBeLarge {
				parsed := c.Env.ParsedBytes()
				bytes, parsedBefore = bytes+results[row].Footprint()-types.ValueBytes+parsed-parsedBefore, parsed
			}
		}
		pins.Unpin()
		return vector.Of(results)
	}
}
