package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
)

func TestRoundTrip(t *testing.T) {
	shop, err := os.ReadFile("../../examples/shop.xml")
	storetest.Must(t, err)
	for _, recordBytes := range []int{16, 64, 500, 0} {
		t.Run(fmt.Sprint(recordBytes), func(t *testing.T) {
			s, g := storetest.Open(t, nativestore.Options{RecordBytes: recordBytes, CacheBytes: 1 << 20}), storetest.NewGenerator(recordBytes)
			texts := []string{string(shop), "", " ", "text", "<a/><b/>", "a<b/>c", "<!--c-->",
				strings.Repeat("<a>", 300) + "deep" + strings.Repeat("</a>", 300),
				"<a k='" + strings.Repeat("v", 40_000) + "'>" + strings.Repeat("long ", 8000) + "</a>"}
			for size := range 40 {
				texts = append(texts, g.Document(size*2))
			}
			codes := s.Add(texts...)
			s.Reopen()
			tree := s.Column()
			for i, code := range codes {
				storetest.ExpectDocument(t, tree, code, texts[i])
				var streamed strings.Builder
				storetest.Must(t, tree.WriteXML(&streamed, uint64(code)))
				if streamed.String() != texts[i] {
					t.Fatalf("streamed %q, want %q", streamed.String(), texts[i])
				}
				if document, _ := record.NewReader(&tree.Forest).DocumentAt(code + 1); document.Owner != uint64(i) {
					t.Fatalf("document %d has owner %d", i, document.Owner)
				}
			}
		})
	}
}

func FuzzRoundTrip(f *testing.F) {
	for seed := range 8 {
		f.Add(storetest.NewGenerator(seed).Document(5))
	}
	f.Fuzz(func(t *testing.T, text string) {
		tree, code, err := ingest.ParseTree(text, xmltext.Content)
		if err != nil {
			return
		}
		storetest.Must(t, tree.Check(context.Background()))
		if got := storetest.TextOf(t, tree, code); got != text {
			t.Fatalf("got %q", got)
		}
	})
}

// failingText is a text whose reader fails, as that of a cancelled statement does.
type failingText struct {
	*strings.Reader
	left int
}

func (f *failingText) Read(buffer []byte) (int, error) {
	f.left--
	if f.left < 0 {
		return 0, context.Canceled
	}
	return f.Reader.Read(buffer)
}

func TestAReaderCanEndTheParsing(t *testing.T) {
	text := &failingText{strings.NewReader(strings.Repeat("<a/>", 1_000_000)), 2}
	if _, _, err := ingest.ReadTree(text, xmltext.Content); !errors.Is(err, context.Canceled) || text.Len() == 0 {
		t.Errorf("got %v, with %d bytes unread", err, text.Len())
	}
}
