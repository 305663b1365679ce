// Package randomsql makes seeded random tables, queries over them whose rows, taken in
// any order, do not depend on the plan, and calls of functions. Its tests put them to
// xpg and to PostgreSQL.
package randomsql
