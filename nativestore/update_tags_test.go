package nativestore

import (
	"errors"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

func TestRenameUnderADTDsNamespaces(t *testing.T) {
	for text, isRefused := range map[string]bool{
		`<!DOCTYPE a [<!ATTLIST a xmlns CDATA "u">]><a><b/></a>`:                             true,
		`<!DOCTYPE a [<!ATTLIST c xmlns CDATA "u">]><a><b/></a>`:                             true,
		`<!DOCTYPE a [<!ATTLIST a xmlns:p CDATA "u">]><a><p:b/></a>`:                         true,
		`<!DOCTYPE a [<!ATTLIST a xmlns CDATA "u">]><a/>`:                                    false,
		`<!DOCTYPE a [<!ATTLIST a xmlns CDATA "u">]><a xmlns="u"><b/></a>`:                   false,
		`<!DOCTYPE a [<!ATTLIST b xmlns:p CDATA "u">]><a><b p:k="1"/></a>`:                   false,
		`<!DOCTYPE a [<!ATTLIST a xmlns CDATA "u"><!ATTLIST c xmlns CDATA "u">]><a><b/></a>`: false,
	} {
		tree, code, err := ParseTree(text, xmltext.Document)
		must(t, err)
		r := tree.NewReader()
		root := r.FirstChild(r.Node(code)).Start()
		renamed, err := tree.Updated(code, []Code{root}, Update{Action: Rename, Name: xmltext.Name{Local: "c"}})
		if isRefused {
			if !errors.Is(err, fault.ErrUnsupported) {
				t.Errorf("%s: got %v, want a refusal", text, err)
			}
			continue
		}
		must(t, err)
		r = renamed.NewReader()
		if got, want := plainOf(r, r.Node(code), new([]Code)).String(), parsePlain(t, textOf(t, renamed, code)).String(); got != want {
			t.Errorf("%s: the nodes are %s, and the text has %s", text, got, want)
		}
	}
}
