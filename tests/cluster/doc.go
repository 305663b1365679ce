// Package cluster tests xpg sites under a real PostgreSQL, whose answers must be
// those of one xpg, and runs the speed-up and scale-up experiments.
package cluster
