// Package document turns a file into XML documents that stand alone, in UTF-8: it parts those
// that follow each other, decodes them, brings in the entities of their DTDs and, if asked,
// repairs them. All of it streams. It imports source, unpack and leaves. A Reader belongs to
// one goroutine at a time.
package document
