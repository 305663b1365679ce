// Package reports asks a BI tool's questions of many small invoices and of one large batch of
// them, beside the same rows in PostgreSQL. Its tests compare the answers, and its benchmarks the times.
package reports
