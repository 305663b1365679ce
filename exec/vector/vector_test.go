package vector

import (
	"errors"
	"slices"
	"testing"

	"xpg/internal/types"
)

func integers(v Vector, rows Selection) (list []int64) {
	for _, row := range rows {
		list = append(list, v.At(row).Int())
	}
	return list
}

func TestABuilderGivesBackWhatItDisplaced(t *testing.T) {
	column := Of([]types.Value{types.Int(10), types.Int(11), types.Int(12)})
	b := NewBuilder([]*Vector{&column})
	b.Begin()
	b.AddRow([]types.Value{types.Int(7)})
	b.Gather([]int32{2, 2, 0, 1, 1})
	batch := b.Publish(nil)
	if got := integers(column, batch.Rows); !slices.Equal(got, []int64{7, 12, 12, 10, 11, 11}) {
		t.Errorf("published %v", got)
	}
	b.Begin()
	if got := integers(column, First(3)); !slices.Equal(got, []int64{10, 11, 12}) {
		t.Errorf("gave back %v", got)
	}
}

func TestAPinnedRowIsAtEveryPosition(t *testing.T) {
	column := Of([]types.Value{types.Int(10), types.Int(11)})
	pins := NewPins([]*Vector{&column})
	pins.Remember()
	pins.Pin(1)
	if got := integers(column, Selection{0, 900}); !slices.Equal(got, []int64{11, 11}) {
		t.Errorf("pinned %v", got)
	}
	pins.Unpin()
	if got := integers(column, First(2)); !slices.Equal(got, []int64{10, 11}) {
		t.Errorf("unpinned %v", got)
	}
}

func TestACutKeepsTheRowsBeforeIt(t *testing.T) {
	batch, broken := Batch{Rows: Selection{1, 4, 6}}, errors.New("broken")
	batch.Cut(4, broken)
	if !slices.Equal(batch.Rows, Selection{1}) || !batch.IsLast() {
		t.Errorf("got %v", batch)
	}
}

func TestABufferDropsOldValuesThatMayBeLarge(t *testing.T) {
	b := Buffer{MayBeLarge: true}
	b.For(Selection{2})[2] = types.Text("large")
	if old := b.For(Selection{3})[2]; !old.IsNull() {
		t.Errorf("%q is still there", old.Text())
	}
}

func TestOneRowCostsNoAllocation(t *testing.T) {
	var column Vector
	row := []types.Value{types.Int(1)}
	builders := []Builder{NewBuilder([]*Vector{&column}), NewBuilder([]*Vector{&column})}
	buffers := make([]Buffer, len(builders))
	allocations := testing.AllocsPerRun(1, func() {
		builders[0].AddRow(row)
		buffers[0].For(builders[0].Publish(nil).Rows)
		builders, buffers = builders[1:], buffers[1:]
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}
