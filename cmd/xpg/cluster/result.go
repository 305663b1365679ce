package cluster

// Table reports on one of a cluster's tables.
type Table struct {
	Name   string
	Views  []string
	Shares []Share
}

// Share is what one site has of a table.
type Share struct {
	Address string
	// Documents counts its rows, and Subtrees what was dealt to it from divided documents.
	Documents, Subtrees, Bytes int64
	// Err is why the coordinator cannot read it. Only Status sets it.
	Err error
}
