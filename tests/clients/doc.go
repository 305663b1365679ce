// Package clients runs real drivers against xpg. README.md lists them.
package clients
