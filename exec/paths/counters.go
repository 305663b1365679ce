package paths

import "fmt"

// Counters say what a path's plans have done.
type Counters struct {
	RecordsRead, ExtentEntries, IndexHits, Spills, Ranges int64
	Workers                                               int
}

func (c Counters) String() string {
	return fmt.Sprintf("Records Read: %d  Extent Entries: %d  Index Hits: %d  Spills: %d  Ranges: %d  Workers: %d",
		c.RecordsRead, c.ExtentEntries, c.IndexHits, c.Spills, c.Ranges, c.Workers)
}
