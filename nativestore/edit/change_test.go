package edit_test

import (
	"errors"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/update"
)

func TestChangesLeaveTheirBaseAlone(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{RecordBytes: 64})
	texts := []string{"<a>first</a>", "<b k='1'>second</b>", "<a>third</a>", "<c/>"}
	codes := s.Add(texts...)
	base := s.Column()
	changed, err := edit.Apply(base, []edit.Change{&edit.Deletion{Document: codes[2]}, &edit.Deletion{Document: codes[1]}})
	storetest.Must(t, err)
	storetest.Must(t, changed.Check(t.Context()))
	if changed.Documents() != 2 {
		t.Errorf("%d documents are left", changed.Documents())
	}
	storetest.ExpectDocument(t, changed, codes[3], texts[3])
	for i, code := range codes {
		storetest.ExpectDocument(t, base, code, texts[i])
	}
}

func TestARevisionFitsOnlyTheDocumentThatItWasMadeOf(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{})
	document := s.Add("<a><b/></a>")[0]
	before := s.Column()
	renamed, err := update.Apply(before, document, []record.Code{storetest.NthNamed(before, "b", 0)},
		update.Update{Action: update.Rename, Name: xmltext.Name{Local: "a"}})
	storetest.Must(t, err)
	revision := []edit.Change{&edit.Revision{Document: renamed.Edits.Document, Steps: renamed.Edits.Steps}}

	s.Add("<neighbour/>")
	replayed, err := edit.Apply(s.Column(), revision)
	storetest.Must(t, err)
	storetest.Must(t, replayed.Check(t.Context()))
	storetest.ExpectDocument(t, replayed, document, "<a><a/></a>")
	if _, err := edit.Apply(replayed, revision); !errors.Is(err, fault.ErrSerialization) {
		t.Errorf("a second time gives %v", err)
	}
}
