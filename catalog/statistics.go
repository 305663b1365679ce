package catalog

// Statistics is what ANALYZE found in a table. It holds none of the table's values, so
// no estimate can give one away. It is stored as JSON under these names.
type Statistics struct {
	Rows float64
	// Columns has an entry for each column that can be compared, by its Number.
	Columns map[int16]ColumnStatistics
}

// ColumnStatistics describes the values of one column.
type ColumnStatistics struct {
	// Distinct leaves out NULL.
	Distinct     float64
	NullFraction float64
	// Width is the mean bytes of a value.
	Width int
}

// HasStatistics reports whether ANALYZE reads the relation.
func (r *Relation) HasStatistics() bool {
	return (r.Kind == KindTable || r.Kind == KindMaterialized) && r.Storage != 0
}
