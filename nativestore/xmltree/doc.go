// Package xmltree puts a record.Forest and an index.Set together as a Tree: one version of an
// xml column, or a parsed value. It also has the forms in which changes to a Tree are handed
// about. It imports record, index and serialize.
//
// A Tree never changes, and may be shared. A Reader belongs to one goroutine.
package xmltree
