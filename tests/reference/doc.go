// Package reference starts a throwaway PostgreSQL, which judges xpg's answers in tests
// and is its rival in benchmarks.
package reference
