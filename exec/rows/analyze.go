package rows

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/cespare/xxhash/v2"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/internal/types"
)

// A sample has at most so many rows, and so many values in all.
const sampleRows, sampleValues = 30_000, 3_000_000

// Analyze reads a table, and describes its columns from a sample of its rows. It returns nil for an empty table.
func Analyze(ctx context.Context, snapshot *txn.Snapshot, table *catalog.Relation) (*catalog.Statistics, error) {
	var positions []int
	for position, column := range table.Columns {
		if column.Type.Orderable() {
			positions = append(positions, position)
		}
	}
	decoder, values, samples := newDecoder(snapshot, table, positions), make([]types.Value, len(positions)), make([]columnSample, len(positions))
	wanted := min(sampleRows, sampleValues/max(len(positions), 1))
	// The seed is fixed so that the same table gives the same plans.
	chance, random := float64(wanted)/float64(max(Count(snapshot, table), 1)), rand.New(rand.NewPCG(1, 1))
	var rows, sampled float64
	entries := snapshot.Scan(spaceOf(table.Storage))
	for found := entries.Seek(""); found; found = entries.Next() {
		rows++
		if random.Float64() >= chance {
			continue
		}
		sampled++
		if _, err := decoder.decode(entries.Value(), values, nil); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, context.Cause(ctx))
		}
		for i, position := range positions {
			samples[i].add(table.Columns[position].Type, values[i])
		}
	}
	if sampled == 0 || entries.Err() != nil {
		return nil, entries.Err()
	}
	statistics := &catalog.Statistics{Rows: rows, Columns: map[int16]catalog.ColumnStatistics{}}
	for i, position := range positions {
		statistics.Columns[table.Columns[position].Number] = samples[i].describe(sampled, rows)
	}
	return statistics, nil
}

// columnSample counts the sampled values of a column that are not NULL.
type columnSample struct {
	// counts is by the hash of a value.
	counts        map[uint64]int
	values, bytes int
}

func (s *columnSample) add(typ *types.Type, value types.Value) {
	if value.IsNull() {
		return
	}
	if s.counts == nil {
		s.counts = map[uint64]int{}
	}
	key := typ.AppendKey(nil, value)
	s.counts[xxhash.Sum64(key)]++
	s.values++
	if typ.Size > 0 {
		s.bytes += int(typ.Size)
	} else {
		s.bytes += len(key)
	}
}

// describe uses the Duj1 estimator of Haas and Stokes: the more values the sample has just once, the more it has missed.
func (s *columnSample) describe(sampledRows, rows float64) catalog.ColumnStatistics {
	if s.values == 0 {
		return catalog.ColumnStatistics{NullFraction: 1}
	}
	sampled, once := float64(s.values), 0.0
	for _, count := range s.counts {
		if count == 1 {
			once++
		}
	}
	all := rows * sampled / sampledRows
	distinct := sampled * float64(len(s.counts)) / (sampled - once + once*sampled/all)
	return catalog.ColumnStatistics{Distinct: math.Round(distinct), NullFraction: 1 - sampled/sampledRows, Width: s.bytes / s.values}
}
