// Package files tests the xpg command on files: load, query and serve.
package files
