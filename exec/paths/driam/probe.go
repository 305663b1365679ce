package driam

import (
	"slices"

	"xpg/nativestore/record"
)

// group is those of a probe's nodes that one set of buckets serves.
type group struct {
	nodes []Region
	// places has their positions among all the probe's nodes, unless they lie together from first on.
	places []int
	first  int
}

// probe gives use each of the nodes once, with the buckets that have all its ancestors.
func (j *Join) probe(nodes []Region, use func(*buckets, group)) error {
	s := &j.overflow
	s.noteOrder(&j.resident)
	if s.isJumbled {
		if err := j.mergeParts(); err != nil {
			return err
		}
	}
	switch {
	case len(s.parts) == 0:
		use(j.resident.prepare(), group{nodes: nodes})
		return nil
	case !isSorted(nodes):
		return j.probeUnsorted(nodes, use)
	}
	for first := 0; first < len(nodes); {
		number, rest := s.partOf(nodes[first].Start), nodes[first:]
		if number < len(s.parts) {
			rest = rest[:record.SearchRegions(rest, s.parts[number].cut+1)]
		}
		if err := j.probePart(number, group{nodes: rest, first: first}, use); err != nil {
			return err
		}
		first += len(rest)
	}
	return nil
}

func isSorted(nodes []Region) bool {
	var previous Code
	for i := range nodes {
		if nodes[i].Start < previous {
			return false
		}
		previous = nodes[i].Start
	}
	return true
}

// probeUnsorted groups the nodes by a counting sort.
func (j *Join) probeUnsorted(nodes []Region, use func(*buckets, group)) error {
	j.numbers = slices.Grow(j.numbers[:0], len(nodes))[:len(nodes)]
	j.places = slices.Grow(j.places[:0], len(nodes))[:len(nodes)]
	j.grouped = slices.Grow(j.grouped[:0], len(nodes))[:len(nodes)]
	ends := make([]int, len(j.overflow.parts)+1)
	for i := range nodes {
		j.numbers[i] = j.overflow.partOf(nodes[i].Start)
		ends[j.numbers[i]]++
	}
	first := 0
	for number, count := range ends {
		ends[number], first = first, first+count
	}
	for i, number := range j.numbers {
		j.grouped[ends[number]], j.places[ends[number]] = nodes[i], i
		ends[number]++
	}
	first = 0
	for number, end := range ends {
		if err := j.probePart(number, group{nodes: j.grouped[first:end], places: j.places[first:end]}, use); err != nil {
			return err
		}
		first = end
	}
	return nil
}

func (j *Join) probePart(number int, some group, use func(*buckets, group)) error {
	switch {
	case len(some.nodes) == 0:
	case number == len(j.overflow.parts):
		use(j.resident.prepare(), some)
	default:
		loaded, err := j.overflow.read(number)
		if err != nil {
			return err
		}
		use(loaded, some)
	}
	return nil
}
