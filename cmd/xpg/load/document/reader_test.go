package document

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"xpg/cmd/xpg/load/source"
	"xpg/internal/xmltext"
)

func fileOf(text string) *source.File {
	return &source.File{Open: func() (io.ReadCloser, error) {
		return io.NopCloser(iotest.OneByteReader(strings.NewReader(text))), nil
	}}
}

func documentsOf(file *source.File, options Options) (documents []string, outcome Outcome, err error) {
	outcome, err = (&Reader{Options: options}).Read(file, Series, io.Discard, func(text io.Reader) error {
		whole, err := io.ReadAll(text)
		documents = append(documents, string(whole))
		return err
	})
	return documents, outcome, err
}

var wellFormed = []string{
	"<a/>", "<a b='/>' c=\"'\"><a/></a>\n<!-- <b/> --><?p <b/>?>\n", "\uFEFF<?xml version='1.0'?><a><![CDATA[</a><?xml version='1.0'?>&]]></a>",
	`<!DOCTYPE a [<!-- it's ]> --><?p '?><!ENTITY nbsp "]><a/>">]><a>&nbsp;&#65;&amp;</a >`, "<é>" + strings.Repeat("<b>é]]</b>", 5000) + "</é>",
}

func TestDocumentsAreParted(t *testing.T) {
	for _, options := range []Options{{}, {Repair: true}} {
		got, outcome, err := documentsOf(fileOf(strings.Join(wellFormed, "")), options)
		if err != nil || !slices.Equal(got, wellFormed) || outcome.Repairs.String() != "" {
			t.Errorf("got %.80q, repairs %q and error %v", got, outcome.Repairs.String(), err)
		}
	}
}

func TestElementsWithNoRootShareTheProlog(t *testing.T) {
	got, _, err := documentsOf(fileOf("<?xml version='1.0' encoding='latin1'?><!DOCTYPE a [<!ENTITY e 'x'>]><a/><a>\xe9</a><a>&e;</a>"), Options{})
	if err != nil || !slices.Equal(got[1:], []string{"<a>é</a>", "<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>"}) {
		t.Errorf("got %q and error %v", got, err)
	}
}

var repairs = map[string]string{
	"<a b='\x01'\x02>\v\x00&#x1F;&#0;\uFFFF</a>":               "<a b='\uFFFD' > \uFFFD\uFFFD\uFFFD\uFFFD</a>",
	"<a b='x&y=1<2'>R&D & &#; a < b ]]></a>":                   "<a b='x&amp;y=1&lt;2'>R&amp;D &amp; &amp;#; a &lt; b ]]&gt;</a>",
	"<a>&nbsp;&LT;&semi;&notit;&what;&#X41;</a>":               "<a>\u00a0&#60;&#59;&amp;notit;&amp;what;&#x41;</a>",
	"<a>&#55357;&#56832;&#55357; caf\xe9 \x93</a>":             "<a>😀\uFFFD café “</a>",
	"<a><!-- a -- b --><![CDATA[&\x01]]></a>\x1a\x00\n":        "<a><!-- a - - b --><![CDATA[&\uFFFD]]></a>\n",
	"\n <?xml version='1.0' encoding='latin1'?><a>\xe9</a>":    "<?xml version='1.0' encoding='UTF-8'?><a>é</a>",
	"<br />\n<b>Warning</b>: x\n<?xml version='1.0'?><a/>":     "<?xml version='1.0'?><a/>",
	"HTTP/1.1 200\n\n<a><![CDATA[<?xml version='1.0'?>]]></a>": "<a><![CDATA[<?xml version='1.0'?>]]></a>",
	"<!doctype a><a/>": "<!DOCTYPE a []><a/>",
	"<!DOCTYPE a [\n<!ENTITY e '<b/>'>\n<!ATTLIST a k CDATA 'v'\n<!ELEMENT>>\n]><a>&e;</a>": "<!DOCTYPE a  [<!ENTITY e '<b/>'><!ATTLIST a k CDATA 'v'\n>\n\n\n]><a>&e;</a>",
	`<!DOCTYPE a SYSTEM "a.dtd"<a/>`: `<!DOCTYPE a SYSTEM "a.dtd" []><a/>`,
}

func TestRepairs(t *testing.T) {
	for flawed, want := range repairs {
		got, outcome, err := documentsOf(fileOf(flawed), Options{Repair: true})
		if err != nil || !slices.Equal(got, []string{want}) || outcome.Repairs.String() == "" {
			t.Errorf("%q: got %q and error %v, want %q", flawed, got, err, want)
		}
		if _, err := xmltext.Check(want, xmltext.Document); err != nil {
			t.Errorf("%q: %v", want, err)
		}
		if _, err := new(Reader).Check(fileOf(flawed), Series); err == nil || !strings.Contains(err.Error(), "--repair") {
			t.Errorf("%q without a repair: %v", flawed, err)
		}
	}
}

func TestPartsOfADTD(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"in/dtd/a.dtd": `<!ENTITY % s SYSTEM "sets/one.ent">%s;`, "in/dtd/sets/one.ent": `<!ENTITY % t SYSTEM "../more/two.ent">%t;`,
		"in/dtd/more/two.ent": `<!ENTITY e "found">`, "in/lacking.dtd": `<!ENTITY % s SYSTEM "sets/gone.ent">%s;`,
		"in/docs/local/c.dtd": `<!ENTITY e "local">`, "named/b.dtd": `<!ENTITY % s SYSTEM "../outside.ent">%s;`, "outside.ent": `<!ENTITY e "outside">`,
	} {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct{ doctype, named, want string }{
		{`SYSTEM "../dtd/a.dtd"`, "", `<!ENTITY e "found">`},
		{`SYSTEM "http://example.org/v1/local/c.dtd"`, "", `<!ENTITY e "local">`},
		{`SYSTEM "../lacking.dtd"`, "", "needs sets/gone.ent"},
		{`SYSTEM "../../outside.ent"`, "", "is not declared"},
		{`SYSTEM "b.dtd"`, filepath.Join(folder, "named/b.dtd"), `<!ENTITY e "outside">`},
		{`[<!ENTITY % s SYSTEM "../outside.ent">%s;]`, filepath.Join(folder, "in/lacking.dtd"), "is not declared"},
	} {
		for _, options := range []Options{{DTD: c.named}, {DTD: c.named, Repair: true}} {
			file := fileOf("<!DOCTYPE a " + c.doctype + "><a>&e;</a>")
			file.Tree, file.Path = source.FolderTree(filepath.Join(folder, "in")), "docs/a.xml"
			got, _, _ := documentsOf(file, options)
			if _, err := (&Reader{Options: Options{DTD: c.named}}).Check(file, Series); err != nil {
				got = []string{err.Error()}
			}
			if !strings.Contains(got[0], c.want) {
				t.Errorf("%s: got %q, want %q", c.doctype, got, c.want)
			}
		}
	}
}

// FuzzRead holds that parting and repairing leave a well-formed document as it is, and end on anything else.
func FuzzRead(f *testing.F) {
	for _, text := range wellFormed[:4] {
		f.Add(text)
	}
	for flawed := range repairs {
		f.Add(flawed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, malformed := xmltext.Check(text, xmltext.Document)
		for _, options := range []Options{{}, {Repair: true}} {
			got, _, err := documentsOf(fileOf(text), options)
			if malformed == nil && !strings.Contains(text, "encoding") && (err != nil || !slices.Equal(got, []string{text})) {
				t.Errorf("got %q and error %v", got, err)
			}
		}
	})
}
