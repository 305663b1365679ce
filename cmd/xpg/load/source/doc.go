// Package source finds the XML files that arguments name, in folders and archives, by
// their content. It imports unpack and xmltext. A Finder and its files belong to one
// goroutine at a time.
package source
