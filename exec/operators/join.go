package operators

import (
	"maps"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

func isHashed(node *plan.Join) bool {
	return len(node.Keys) > 0 || node.Kind == plan.RightJoin || node.Kind == plan.FullJoin
}

// onlyTests reports whether a kind of join yields left rows alone, each at most once.
func onlyTests(kind plan.JoinKind) bool { return kind == plan.SemiJoin || kind == plan.AntiJoin }

func (b *Builder) join(node *plan.Join, need plan.ColumnSet) execution.Operator {
	if isHashed(node) {
		return b.hashJoin(node, need)
	}
	if batched := b.joinDocuments(node, need); batched != nil {
		return batched
	}
	rightNeed := withReads(need, node)
	free, leftNeed := plan.FreeInNode(node.Right), rightNeed.Clone()
	maps.Copy(leftNeed, free)
	pinned := execution.Needed(node.Left, leftNeed)
	j := &nestedLoop{run: &b.State, kind: node.Kind, left: b.NewRowReader(b.Build(node.Left, leftNeed), pinned)}
	if slices.ContainsFunc(pinned, func(column *plan.Column) bool { return free[column] }) {
		j.right = b.Build(node.Right, rightNeed)
	} else {
		j.right = b.replay(node.Right, rightNeed, free)
	}
	j.on = b.CompileCondition(node.On)
	var rightColumns []*plan.Column
	if !onlyTests(node.Kind) {
		rightColumns = execution.Needed(node.Right, need)
	}
	j.leftOutput, j.rightOutput = b.NewOutput(execution.Needed(node.Left, need)), b.NewOutput(rightColumns)
	return j
}

// nestedLoop opens its right side for each row of its left. It passes on a large batch
// of the right side as it is, and collects small ones, within one batch of the left.
type nestedLoop struct {
	run   *execution.State
	kind  plan.JoinKind
	left  execution.RowReader
	right execution.Operator
	on    expr.Condition

	leftOutput, rightOutput execution.Output
	// leftRows has the left position of each row of rightOutput.
	leftRows []int32
	// rest is the matches that did not fit in the last batch.
	rest vector.Batch
	// inRow is set while the right side is being read.
	inRow, matched bool
}

// worthPassingOn is the size from which copying a batch costs more than its being short does.
const worthPassingOn = 64

func (j *nestedLoop) Open() error {
	j.inRow, j.rest = false, vector.Batch{}
	return j.left.Open()
}

func (j *nestedLoop) Next(want int) vector.Batch {
	j.leftOutput.Begin()
	j.rightOutput.Begin()
	j.leftRows = j.leftRows[:0]
	if j.inRow {
		j.left.Pin(j.left.Row)
	}
	for !j.rightOutput.IsFull(want) {
		isEmpty := j.rightOutput.Len() == 0
		if !j.inRow {
			if !isEmpty && j.left.EndsBatch() {
				break
			}
			if ok, err := j.openRow(); !ok || err != nil {
				return j.publish(err)
			}
		}
		matches := j.nextMatches(want - j.rightOutput.Len())
		switch {
		case len(matches.Rows) == 0 && matches.Err != nil:
			return j.publish(matches.Err)
		case len(matches.Rows) == 0 || onlyTests(j.kind):
			j.endRow(matches.Rows)
		case isEmpty && len(matches.Rows) >= min(want, worthPassingOn):
			j.matched = true
			return matches
		default:
			j.matched = true
			j.rightOutput.AddRows(matches.Rows)
			for range matches.Rows {
				j.leftRows = append(j.leftRows, j.left.Row)
			}
			if matches.Err != nil {
				return j.publish(matches.Err)
			}
		}
	}
	return j.publish(nil)
}

func (j *nestedLoop) openRow() (bool, error) {
	if ok, err := j.left.Next(); !ok || err != nil {
		return false, err
	}
	j.inRow, j.matched = true, false
	return true, j.right.Open()
}

func (j *nestedLoop) nextMatches(want int) vector.Batch {
	if onlyTests(j.kind) {
		want = 1
	}
	// A right batch may have more rows than were wanted, and they must all fit in the output.
	batch := j.rest
	if len(batch.Rows) == 0 && j.on.IsEmpty() {
		batch = j.right.Next(want)
	} else if len(batch.Rows) == 0 {
		batch = nextKept(j.run, j.right, want, j.on.Filter)
	}
	j.rest = vector.Batch{}
	if room := vector.MaxRows - j.rightOutput.Len(); len(batch.Rows) > room && !onlyTests(j.kind) {
		j.rest = vector.Batch{Rows: batch.Rows[room:], Err: batch.Err}
		return vector.Batch{Rows: batch.Rows[:room]}
	}
	return batch
}

// endRow finishes a left row. A join that only tests it may have just found some matches.
func (j *nestedLoop) endRow(matches vector.Selection) {
	j.inRow = false
	keeps := j.kind == plan.LeftJoin || j.kind == plan.AntiJoin
	if j.matched || len(matches) > 0 {
		keeps = j.kind == plan.SemiJoin
	}
	if keeps {
		j.rightOutput.AddNulls()
		j.leftRows = append(j.leftRows, j.left.Row)
	}
}

func (j *nestedLoop) publish(err error) vector.Batch {
	j.left.Unpin()
	j.leftOutput.Gather(j.leftRows)
	j.leftOutput.Publish(nil)
	return j.rightOutput.Publish(err)
}
