package update_test

import (
	"errors"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/update"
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
		tree, code, err := ingest.ParseTree(text, xmltext.Document)
		storetest.Must(t, err)
		r := record.NewReader(&tree.Forest)
		root := r.FirstChild(r.Node(code)).Start()
		renamed, err := update.Apply(tree, code, []record.Code{root}, update.Update{Action: update.Rename, Name: xmltext.Name{Local: "c"}})
		if isRefused {
			if !errors.Is(err, fault.ErrUnsupported) {
				t.Errorf("%s: got %v, want a refusal", text, err)
			}
			continue
		}
		storetest.Must(t, err)
		r = record.NewReader(&renamed.Forest)
		if got, want := plainOf(r, r.Node(code), new([]record.Code)).String(), parsePlain(t, storetest.TextOf(t, renamed, code)).String(); got != want {
			t.Errorf("%s: the nodes are %s, and the text has %s", text, got, want)
		}
	}
}
