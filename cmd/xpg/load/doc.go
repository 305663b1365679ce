// Package load is the client side of the command line: it turns files into rows,
// and query results into a table, CSV or JSON. It reaches a store only as any
// client does, over the protocol, so a local folder and a remote server take one
// code path. Documents stream through COPY and are never whole in memory.
// Package source finds the files, and package document reads them.
package load
