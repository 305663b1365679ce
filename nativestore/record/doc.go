// Package record keeps XML nodes as OrientStore+ records: codes, names, the record and its
// packer, and the Reader that moves between the nodes of a Forest. It imports btree and blocks.
//
// A Record, a Node, a Forest and a Dictionary may be shared. A Reader and a Packer belong
// to one goroutine.
package record
