package xpath

import (
	"regexp"
	"strings"
)

var (
	quotedString = regexp.MustCompile(`"[^"]*"|'[^']*'`)
	extension    = regexp.MustCompile(`\*:|(^|[^\pL\pN_.:-])(` + strings.Join([]string{
		signatures[FuncHasWords].name, signatures[FuncNodeID].name, signatures[FuncNodePath].name, signatures[FuncReadCell].name,
	}, "|") + `)\s*\(`)
)

// UsesExtensions reports whether text goes beyond XPath 1.0. It does not parse, so it
// needs no namespaces, and text may be a piece of a path.
func UsesExtensions(text string) bool {
	return extension.MatchString(quotedString.ReplaceAllString(text, "''"))
}
