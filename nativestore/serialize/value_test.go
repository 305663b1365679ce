package serialize_test

import (
	"errors"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
	"xpg/nativestore/storetest"
)

func TestValuePastTheLimit(t *testing.T) {
	for _, document := range []string{"<r/>", "<r>" + strings.Repeat("<i k='1'>text</i>", 40_000) + "</r>"} {
		tree, code, err := ingest.ParseTree(document, xmltext.Document)
		storetest.Must(t, err)
		reader := record.NewReader(&tree.Forest)
		for _, code := range []record.Code{code, reader.FirstChild(reader.Node(code)).Start()} {
			if text, err := serialize.Append([]byte("before"), record.NewReader(&tree.Forest), code, len(document)); err != nil || len(text) != len("before")+len(document) {
				t.Errorf("at the limit: %d bytes, %v", len(text), err)
			}
			for _, limit := range []int{len(document) - 1, len(document) / 3} {
				if _, err := serialize.Append(nil, record.NewReader(&tree.Forest), code, limit); !errors.Is(err, fault.ErrLimit) {
					t.Errorf("%d bytes under a limit of %d: %v", len(document), limit, err)
				}
			}
		}
	}
}

func TestADocumentIsExactAndAnElementIsNormalized(t *testing.T) {
	const text = "<?xml version='1.0'?><r xmlns:p='urn:p'><p:a  k = 'é' >&#65;<![CDATA[<]]></p:a ></r>"
	tree, code, err := ingest.ParseTree(text, xmltext.Document)
	storetest.Must(t, err)
	r := record.NewReader(&tree.Forest)
	element := r.FirstContent(r.FirstChild(r.Node(code)))
	for want, got := range map[string][]byte{
		text: serialize.AppendExact(nil, r, r.Node(code)),
		`<p:a xmlns:p="urn:p" k="&#xE9;">A<![CDATA[<]]></p:a>`: serialize.Alone.Append(nil, r, element),
		`<p:a xmlns:p="urn:p" k="é">A<![CDATA[<]]></p:a>`:      serialize.InDocument.Append(nil, r, element),
		`<p:a k="é">A<![CDATA[<]]></p:a>`:                      serialize.InDocument.Nested().Append(nil, r, element),
	} {
		if string(got) != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
