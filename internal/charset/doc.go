// Package charset converts between UTF-8, in which xpg keeps all text, and the
// encodings that clients may ask for and that documents may declare. A Charset may be shared.
package charset
