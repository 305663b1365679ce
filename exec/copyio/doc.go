// Package copyio reads and writes the text, CSV and binary formats of COPY. It
// hands over a field as a stream, so that no field need fit in memory. It knows
// nothing of tables or types. A Decoder or an Encoder belongs to one goroutine.
package copyio
