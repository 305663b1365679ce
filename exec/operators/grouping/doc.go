// Package grouping is the operator of GROUP BY and aggregates. It finds groups by hashing,
// and keeps a state for each call and group.
//
// Rows go straight to their group's state, unless they must be sorted first, or the states
// have outgrown work_mem. Then they are put aside in a sort by group, which spills, and are added
// when that group's result is asked for. So only one group's array or distinct values need fit in memory.
//
// It imports execution, vector, expr, sorting, buffer and keytable. An operator belongs to one goroutine.
package grouping
