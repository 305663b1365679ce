package operators

import "xpg/sqlxml/plan"

// hashJoin hashes its right side and streams its left. If the right side outgrows work_mem,
// both sides are split by hash into batches on disk, which are joined pair by pair.
type hashJoin struct {
	builder     *Builder
	kind        plan.JoinKind
	left, right *keyedInput
	on          condition
	outside     *watch

	rows  rowSlab
	index rowIndex
	// used marks the right rows that have had a match, if the join keeps the others.
	used []bool
	// whole is set when rows holds the entire right side, so that another Open can keep it.
	whole bool

	phase          joinPhase
	candidate      int32
	inRow, matched bool
	leftover       int
}

type joinPhase uint8

const (
	probing joinPhase = iota
	listingLeftovers
	betweenBatches
)

func (b *Builder) hashJoin(node *plan.Join, need plan.ColumnSet) Operator {
	j := &hashJoin{builder: b, kind: node.Kind}
	left, right := b.Build(node.Left, need), b.Build(node.Right, need)
	leftKey, rightKey := b.joinEncoders(node.Keys)
	j.left = b.keyedInput(left, b.neededLayout(node.Left, need), leftKey, &j.index.keys)
	j.right = b.keyedInput(right, b.neededLayout(node.Right, need), rightKey, &j.index.keys)
	j.left.warmKeys = func(numbers []int32) (sum uint64) {
		for _, number := range numbers {
			sum += j.rows.touch(int(j.index.first(number)))
		}
		return sum
	}
	j.on, j.rows.layout = b.condition(node.On), j.right.layout
	// What the keys read from enclosing rows shapes the table too.
	keyed := &plan.Distinct{Input: node.Right}
	for _, key := range node.Keys {
		keyed.Keys = append(keyed.Keys, key.Right)
	}
	j.outside = b.watch(keyed, plan.FreeInNode(keyed))
	return j
}

func (j *hashJoin) keepsLeft() bool {
	return j.kind == plan.LeftJoin || j.kind == plan.FullJoin || j.kind == plan.AntiJoin
}

func (j *hashJoin) keepsRight() bool { return j.kind == plan.RightJoin || j.kind == plan.FullJoin }

func (j *hashJoin) Open() error {
	if j.outside.changed() || !j.whole {
		if err := j.right.Open(); err != nil {
			return err
		}
		if err := j.build(); err != nil {
			return err
		}
		j.whole = j.right.postponed == nil
	}
	if j.whole && j.rows.count == 0 && !j.keepsLeft() {
		j.phase = betweenBatches
		return nil
	}
	if err := j.left.Open(); err != nil {
		return err
	}
	return j.startProbing()
}

// build hashes the current batch of the right side, or splits it if it is too big.
func (j *hashJoin) build() error {
	j.rows.reset()
	j.index.reset()
	return drain(j.right, func() error {
		switch {
		case j.right.hasNull && !j.keepsRight():
			return nil
		case j.right.postponed != nil:
			return j.right.postponeRow()
		}
		j.rows.save()
		j.index.add(j.right.keyEncoder)
		isFull, err := j.right.full(j.rows.size + j.index.size())
		// Splitting cannot part the rows of a single key.
		if err == nil && isFull && j.index.keys.len() > 1 {
			return j.postponeTable()
		}
		return err
	})
}

// postponeTable ends with the newest row in the slots, as the input expects.
func (j *hashJoin) postponeTable() error {
	for i := range j.rows.count {
		j.rows.restore(i)
		if err := j.right.encodeHashed(); err != nil {
			return err
		}
		if err := j.right.postponeRow(); err != nil {
			return err
		}
		if err := j.builder.Tick(); err != nil {
			return err
		}
	}
	j.index.reset()
	return nil
}

// startProbing starts on the current batch of the left side, or splits it as the right side was.
func (j *hashJoin) startProbing() error {
	if j.right.postponed == nil {
		j.phase, j.inRow, j.leftover = probing, false, 0
		if j.keepsRight() {
			j.used = append(j.used[:0], make([]bool, j.rows.count)...)
		}
		return nil
	}
	j.phase = betweenBatches
	j.left.split()
	return drain(j.left, j.left.postponeRow)
}

func (j *hashJoin) Next() (bool, error) {
	for {
		switch j.phase {
		case probing:
			if ok, err := j.probe(); ok || err != nil {
				return ok, err
			}
			j.phase = listingLeftovers
		case listingLeftovers:
			for j.leftover < len(j.used) {
				if j.leftover++; !j.used[j.leftover-1] {
					j.left.layout.clear()
					j.rows.restore(j.leftover - 1)
					return true, j.builder.Tick()
				}
			}
			j.phase = betweenBatches
		case betweenBatches:
			if ok, err := j.nextBatch(); !ok || err != nil {
				return false, err
			}
		}
	}
}

func (j *hashJoin) nextBatch() (bool, error) {
	if ok, err := j.right.advance(); !ok || err != nil {
		return false, err
	}
	if _, err := j.left.advance(); err != nil {
		return false, err
	}
	if err := j.build(); err != nil {
		return false, err
	}
	return true, j.startProbing()
}

func (j *hashJoin) probe() (bool, error) {
	for {
		if !j.inRow {
			if ok, err := j.left.Next(); !ok || err != nil {
				return false, err
			}
			j.candidate, j.inRow, j.matched = j.index.find(j.left.keyEncoder), true, false
		}
		row := j.candidate
		if row < 0 {
			if j.inRow = false; !j.matched && j.keepsLeft() {
				j.rows.clear()
				return true, nil
			}
			continue
		}
		j.candidate = j.index.next(row)
		j.rows.restore(int(row))
		ok, err := j.on.holds()
		if err == nil {
			err = j.builder.Tick()
		}
		if err != nil {
			return false, err
		}
		if ok {
			j.matched, j.inRow = true, j.kind != plan.SemiJoin && j.kind != plan.AntiJoin
			if j.keepsRight() {
				j.used[row] = true
			}
			if j.kind != plan.AntiJoin {
				return true, nil
			}
		}
	}
}

func (j *hashJoin) counters() []string {
	return diskUsage(j.left.file.Written() + j.right.file.Written())
}
