package operators

import (
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// noRow ends a chain of right rows, and stands for the NULLs beside a left row without a match.
const noRow = -1

// prober pairs the left rows of a hash join with the rows of its table, in the order of the left.
type prober struct {
	run   *execution.State
	kind  plan.JoinKind
	left  *buffer.KeyedInput
	table *joinTable
	on    expr.Condition
	// used marks the right rows that have had a match, if the join keeps the others.
	used []bool

	leftOutput, rightOutput execution.Output
	// rest is the left rows that are not done, and candidates has the next right row to try for each.
	rest       vector.Batch
	candidates []int32
	// lastMatched is the last left row of the batch that has passed the condition.
	lastMatched int32

	candidateSpace, leftRows, rightRows []int32
	tested, kept                        vector.Selection
}

func (p *prober) keepsLeft() bool {
	return p.kind == plan.LeftJoin || p.kind == plan.FullJoin || p.kind == plan.AntiJoin
}

func (p *prober) keepsRight() bool { return p.kind == plan.RightJoin || p.kind == plan.FullJoin }

func (p *prober) start() {
	p.rest = vector.Batch{}
	if p.keepsRight() {
		p.used = append(p.used[:0], make([]bool, p.table.rows.Count)...)
	}
}

func (p *prober) beginOutput() {
	p.leftOutput.Begin()
	p.rightOutput.Begin()
}

// probe returns the next joined rows of the left side's current partition.
func (p *prober) probe(want int) vector.Batch {
	for ; ; want = p.run.MoreThan(want) {
		p.beginOutput()
		if len(p.rest.Rows) == 0 && p.rest.Err == nil {
			p.readLeft(want)
		}
		if len(p.rest.Rows) == 0 {
			return p.rest
		}
		var batch vector.Batch
		switch {
		case onlyTests(p.kind):
			batch = p.testLeft()
		case p.table.index.IsUnique() && p.on.IsEmpty() && !p.keepsRight() && len(p.rest.Rows) <= want:
			batch = p.extendLeft()
		default:
			batch = p.pairUp(want)
		}
		if batch.Err == nil {
			batch.Err = p.run.Interrupted()
		}
		if len(batch.Rows) > 0 || batch.Err != nil {
			return batch
		}
	}
}

func (p *prober) readLeft(want int) {
	p.rest, p.lastMatched = p.left.Next(want), noRow
	p.candidateSpace = slices.Grow(p.candidateSpace[:0], len(p.rest.Rows))
	p.candidates = p.candidateSpace[:len(p.rest.Rows)]
	// No key with a NULL is in the table, unless NULLs match.
	firstRows := p.left.Numbers
	for i, number := range firstRows {
		firstRows[i] = p.table.index.First(number)
	}
	for i := range p.candidates {
		p.candidates[i] = firstRows[p.left.KeyOf[i]]
	}
}

// publishPairs makes a batch of the rows that leftRows and rightRows list.
func (p *prober) publishPairs() vector.Batch {
	p.leftOutput.Gather(p.leftRows)
	p.leftOutput.Publish(nil)
	return p.publishRight(vector.First(len(p.rightRows)), p.rightRows)
}

// publishRight gives the right columns, at some positions, the values of some of the table's rows.
func (p *prober) publishRight(positions vector.Selection, rows []int32) vector.Batch {
	if len(positions) > 0 {
		p.rightOutput.Extend(int(positions[len(positions)-1]) + 1)
	}
	for column := range p.rightOutput.Width() {
		values := p.rightOutput.Values(column)
		for i, row := range rows {
			if row == noRow {
				values[positions[i]] = types.Null
			} else {
				values[positions[i]] = p.table.rows.Value(int(row), column)
			}
		}
	}
	p.rightOutput.Publish(nil)
	return vector.Batch{Rows: positions}
}

// extendLeft joins all the waiting left rows, of which none has more than one match. They stay where they are.
func (p *prober) extendLeft() vector.Batch {
	kept, rights := slices.Grow(p.kept[:0], len(p.candidates)), slices.Grow(p.rightRows[:0], len(p.candidates))
	keepsLeft := p.keepsLeft()
	for i, candidate := range p.candidates {
		if candidate != noRow || keepsLeft {
			kept, rights = append(kept, p.rest.Rows[i]), append(rights, candidate)
		}
	}
	p.kept, p.rightRows, p.rest.Rows = kept, rights, nil
	return p.publishRight(kept, rights)
}

// pairUp joins some of the waiting left rows.
func (p *prober) pairUp(want int) vector.Batch {
	p.listPairs(want)
	batch := p.publishPairs()
	if !p.on.IsEmpty() {
		batch = p.applyCondition()
	}
	if p.keepsRight() {
		for _, pair := range batch.Rows {
			if row := p.rightRows[pair]; row != noRow {
				p.used[row] = true
			}
		}
	}
	return batch
}

// listPairs lists left rows with their candidates. Where it is kept without a match, a left row
// is paired with noRow too: always if the condition is still to decide, and last.
func (p *prober) listPairs(want int) {
	lefts, rights, done := p.leftRows[:0], p.rightRows[:0], 0
	keepsLeft, isUndecided := p.keepsLeft(), p.keepsLeft() && !p.on.IsEmpty()
	for done < len(p.candidates) && len(lefts) < want {
		candidate := p.candidates[done]
		if candidate != noRow || keepsLeft {
			lefts, rights = append(lefts, p.rest.Rows[done]), append(rights, candidate)
		}
		if candidate != noRow {
			p.candidates[done] = p.table.index.Next(candidate)
		}
		if candidate == noRow || p.candidates[done] == noRow && !isUndecided {
			done++
		}
	}
	p.leftRows, p.rightRows, p.rest.Rows, p.candidates = lefts, rights, p.rest.Rows[done:], p.candidates[done:]
}

// applyCondition keeps the pairs that pass, and those with noRow whose left row has had none that did.
func (p *prober) applyCondition() vector.Batch {
	p.tested = p.tested[:0]
	for pair, row := range p.rightRows {
		if row != noRow {
			p.tested = append(p.tested, int32(pair))
		}
	}
	passed, decided := p.on.FilterCounting(p.tested)
	end := len(p.rightRows)
	if passed.Err != nil {
		end = int(p.tested[decided])
	}
	p.kept = p.kept[:0]
	for _, pair := range vector.First(end) {
		if len(passed.Rows) > 0 && passed.Rows[0] == pair {
			p.kept, p.lastMatched, passed.Rows = append(p.kept, pair), p.leftRows[pair], passed.Rows[1:]
		} else if p.rightRows[pair] == noRow && p.leftRows[pair] != p.lastMatched {
			p.kept = append(p.kept, pair)
		}
	}
	return vector.Batch{Rows: p.kept, Err: passed.Err}
}

// testLeft decides all the waiting left rows of a semi-join or an anti-join.
func (p *prober) testLeft() vector.Batch {
	if !p.on.IsEmpty() {
		p.advanceToMatches()
	}
	p.kept = p.kept[:0]
	for i, row := range p.rest.Rows {
		if hasMatch := p.candidates[i] != noRow; hasMatch == (p.kind == plan.SemiJoin) {
			p.kept = append(p.kept, row)
		}
	}
	p.rest.Rows = nil
	return vector.Batch{Rows: p.kept, Err: p.rest.Err}
}

// advanceToMatches moves each left row's candidate on to the first that passes the
// condition, or to noRow. Each round tries one candidate of every row that is undecided.
func (p *prober) advanceToMatches() {
	// undecided has indexes of candidates.
	undecided := p.tested[:0]
	for i, candidate := range p.candidates {
		if candidate != noRow {
			undecided = append(undecided, int32(i))
		}
	}
	p.tested = undecided
	for len(undecided) > 0 {
		p.leftRows, p.rightRows = p.leftRows[:0], p.rightRows[:0]
		for _, i := range undecided {
			p.leftRows, p.rightRows = append(p.leftRows, p.rest.Rows[i]), append(p.rightRows, p.candidates[i])
		}
		passed, decided := p.on.FilterCounting(p.publishPairs().Rows)
		p.beginOutput()
		if passed.Err != nil {
			p.rest.Cut(p.leftRows[decided], passed.Err)
		} else if err := p.run.Interrupted(); err != nil {
			p.rest = vector.Failed(err)
			return
		}
		tried := undecided[:decided]
		undecided = undecided[:0]
		for pair, i := range tried {
			if len(passed.Rows) > 0 && int(passed.Rows[0]) == pair {
				passed.Rows = passed.Rows[1:]
				continue
			}
			p.candidates[i] = p.table.index.Next(p.candidates[i])
			if p.candidates[i] != noRow {
				undecided = append(undecided, i)
			}
		}
	}
}
