// Package scale tests that SQL over many xmltable rows spills, stops and can be cancelled,
// and times it beside PostgreSQL.
package scale
