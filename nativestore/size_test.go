package nativestore

import (
	"errors"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

func TestValuePastTheLimit(t *testing.T) {
	for _, document := range []string{"<r/>", "<r>" + strings.Repeat("<i k='1'>text</i>", 40_000) + "</r>"} {
		tree, code, err := ParseTree(document, xmltext.Document)
		must(t, err)
		reader := tree.NewReader()
		for _, code := range []Code{code, reader.FirstChild(reader.Node(code)).Start()} {
			if text, err := tree.appendXML([]byte("before"), code, len(document)); err != nil || len(text) != len("before")+len(document) {
				t.Errorf("at the limit: %d bytes, %v", len(text), err)
			}
			for _, limit := range []int{len(document) - 1, len(document) / 3} {
				if _, err := tree.appendXML(nil, code, limit); !errors.Is(err, fault.ErrLimit) {
					t.Errorf("%d bytes under a limit of %d: %v", len(document), limit, err)
				}
			}
		}
	}
}
