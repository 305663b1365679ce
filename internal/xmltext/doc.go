// Package xmltext reads and writes XML as text. Its Tokenizer is a streaming,
// non-validating XML 1.0 (fifth edition) parser with namespaces that keeps enough
// of the spelling to write its input again byte for byte. It reads UTF-8 alone,
// whatever encoding is declared, and never opens anything that a document names.
//
// tokenizer.go drives the readers in tags.go, text.go and dtd.go, which share state.go and input.go.
// The DTD's files alone go in a circle: a conditional section holds declarations, and the reverse.
//
// It imports only sqlerr. A Tokenizer belongs to one goroutine.
package xmltext
