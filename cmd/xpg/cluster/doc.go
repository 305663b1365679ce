// Package cluster shares documents out among xpg sites, and installs in a stock
// PostgreSQL the plain SQL objects that query them as one through postgres_fdw.
//
// A load reads its files twice: survey.go learns their paths and types, and deal.go
// writes each site's share. site.go and coordinator.go hold what is made on each
// side. Both are reached only as any client reaches them.
package cluster
