// Package paged has lists that grow a page at a time, for the millions of keys of a sort or a
// hash table. It imports nothing of xpg. A list belongs to one goroutine.
package paged
