// Package activity lets sessions see and stop each other: pg_stat_activity, cancel requests and
// termination. Of exec it imports frontend. A Registry and its Backends may be shared.
package activity
