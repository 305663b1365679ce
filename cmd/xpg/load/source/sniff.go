package source

import (
	"bytes"
	"path"
	"regexp"
	"slices"
	"strings"

	"xpg/internal/xmltext"
)

var compressedExtensions = []string{".gz", ".gzip", ".bz2", ".xz", ".zst", ".zstd", ".zip"}

// WithoutCompression takes an ending such as .gz off a name.
func WithoutCompression(name string) string {
	if extension := path.Ext(name); slices.Contains(compressedExtensions, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

func extensionOf(name string) string { return strings.ToLower(path.Ext(WithoutCompression(name))) }

// hasXMLName reports whether a file is XML whatever it holds, so that a damaged one is an error.
func hasXMLName(name string) bool { return extensionOf(name) == ".xml" }

func isHidden(name string) bool { return strings.HasPrefix(path.Base(name), ".") }

// isSpareCopy reports whether a name is one that editors and transfers give a copy of another file.
func isSpareCopy(name string) bool {
	spare := []string{".bak", ".orig", ".old", ".tmp", ".part", ".partial", ".filepart", ".crdownload"}
	return strings.HasSuffix(name, "~") || slices.Contains(spare, extensionOf(name))
}

// mayOnlyStartWithTag reports whether a name is that of prose or a template, which may begin as XML does.
func mayOnlyStartWithTag(name string) bool {
	return slices.Contains([]string{
		"", ".txt", ".md", ".markdown", ".rst", ".log", ".csv", ".conf", ".html", ".htm", ".php", ".jsp", ".asp", ".aspx",
		".erb", ".vue", ".svelte", ".tmpl", ".tpl", ".j2", ".dtd", ".ent", ".mod",
	}, extensionOf(name))
}

// The reasons for leaving a file out.
const (
	notXML      = "not XML"
	isHTML      = "HTML"
	isDTD       = "a DTD"
	hidden      = "hidden"
	spareCopy   = "a backup or an unfinished copy"
	notPlain    = "not a plain file"
	excluded    = "by --include or --exclude"
	isDataStore = "the data folder"
)

var (
	// miscellany is what may come before a DOCTYPE, a root element or a DTD's first declaration.
	miscellany  = regexp.MustCompile(`^(?s:\s+|<!--.*?-->|<\?.*?\?>)*`)
	declaration = regexp.MustCompile(`<\?xml\s+version`)
	dtdStart    = regexp.MustCompile(`^(?:<!(?:ENTITY|ELEMENT|ATTLIST|NOTATION|\[)|%\S+;)`)
	htmlStart   = regexp.MustCompile(`^(?i:<!DOCTYPE\s+html|<html[\s>])`)
	rootStart   = regexp.MustCompile(`^<(?:(?i:!DOCTYPE)|[A-Za-z_:]|[^\x00-\x7f])`)
)

// whyNotXML tells by the first bytes of a file why it is no XML document, or returns "" if it seems to be one.
func whyNotXML(head []byte) string {
	head = narrowed(head)
	if bytes.IndexByte(head, '<') < 0 {
		return notXML
	}
	// An exporter may write a few lines before the declaration.
	const fewLines = 1024
	declared := declaration.FindIndex(head[:min(len(head), fewLines)])
	if declared != nil && bytes.IndexByte(head[:declared[0]], 0) < 0 {
		head = head[declared[0]:]
	}
	rest := head[len(miscellany.Find(head)):]
	switch {
	case dtdStart.Match(rest):
		return isDTD
	case declared != nil && bytes.HasPrefix(head, []byte("<?xml")):
		return ""
	case htmlStart.Match(rest) && !bytes.Contains(rest, []byte("http://www.w3.org/1999/xhtml")):
		return isHTML
	case rootStart.Match(rest), bytes.HasPrefix(rest, []byte("<!--")):
		return ""
	}
	return notXML
}

// narrowed drops a byte-order mark, and the zero bytes of UTF-16 and UTF-32, which leaves their markup readable.
func narrowed(head []byte) []byte {
	for _, start := range []string{"\xff\xfe", "\xfe\xff", "\x00\x00\xfe\xff", "<\x00", "\x00<", "\x00\x00\x00<"} {
		if !bytes.HasPrefix(head, []byte(start)) {
			continue
		}
		narrow := bytes.ReplaceAll(head, []byte{0}, nil)
		if narrow[0] != '<' {
			return narrow[2:]
		}
		// Without a mark, only a declaration tells such text from binary data.
		if bytes.HasPrefix(narrow, []byte("<?xml")) {
			return narrow
		}
	}
	return bytes.TrimPrefix(head, []byte(xmltext.ByteOrderMark))
}
