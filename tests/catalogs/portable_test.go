package catalogs

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"xpg/cmd/xpg/load"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

var awkwardFiles = map[string]string{
	"mark.xml":     "\uFEFF<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<a><b>é</b></a>",
	"marked.xml":   "\uFEFF<!DOCTYPE a><a><b>1</b></a>",
	"latin.xml":    "<?xml version='1.0' encoding='ISO-8859-1'?><a><b>\xe9</b></a>",
	"wide.xml":     "\xff\xfe<\x00a\x00>\x00\xe9\x00<\x00/\x00a\x00>\x00",
	"internal.xml": `<!DOCTYPE a [<!ENTITY e "<b>2</b>">]><a>&e;</a>`,
	"external.xml": `<?xml version="1.0" standalone="no"?><!DOCTYPE a SYSTEM "a.dtd"><a><b>&e;</b></a>`,
	"a.dtd":        `<!ENTITY e "&#233;\">`,
}

const needsXPG = `
	CREATE TABLE mixed (id int PRIMARY KEY, doc xml CHECK (xpath_text('/a', doc) <> 'no') CHECK (doc IS DOCUMENT),
		b text GENERATED ALWAYS AS (xpath_text('//b', doc)) STORED UNIQUE,
		wild bool GENERATED ALWAYS AS (xpath_exists('//*:b', doc)) STORED,
		plain bool GENERATED ALWAYS AS (xpath_exists('//b[. != "*:"]', doc)) STORED,
		blank xml DEFAULT xml_delete('<a><b/></a>', '//b'));
	INSERT INTO mixed VALUES (1, '<a><b>1</b></a>'), (2, '<?xml version="1.0" encoding="unheard-of"?><!DOCTYPE a><a><b>2</b></a>');
	CREATE INDEX ON mixed (xpath_text('/a', doc));
	CREATE INDEX ON mixed (id) WHERE xpath_exists('/a[has-words(., "x")]', doc);
	CREATE INDEX ON mixed USING words (doc);
	CREATE MATERIALIZED VIEW stored AS SELECT xml_rename(doc, '/a', 'r') AS doc FROM mixed;
	CREATE VIEW over_stored AS SELECT count(*) FROM stored;
	CREATE VIEW defaulted AS SELECT xpath('/a', doc, ARRAY[['', 'u']]), 1 AS one FROM mixed;
	CREATE VIEW defaulted_too AS SELECT xpath('/a', doc, '{{"",u}}') FROM mixed;
	CREATE VIEW tested AS SELECT xmlexists('//*:b' PASSING doc) FROM mixed;
	CREATE MATERIALIZED VIEW standard AS SELECT xpath('//b/text()', doc)::text FROM mixed;
	CREATE TABLE large (at_limit xml, deep xml CHECK (deep IS DOCUMENT), long xml);
	INSERT INTO large VALUES ((repeat('<a>', 256) || repeat('</a>', 256))::xml, (repeat('<a>', 257) || repeat('</a>', 257))::xml,
		('<a><![CDATA[' || repeat('x', 10000001) || ']]></a>')::xml);
	CREATE VIEW over_large AS SELECT xpath_exists('/a', deep) FROM large`

// followRecipe runs the manual's commands, and returns the dump and what they print.
func followRecipe(t *testing.T, server harness.Endpoint) (script, report string) {
	manual, err := os.ReadFile("../../docs/sql.md")
	harness.Must(t, err)
	recipe := regexp.MustCompile("(?s)```sh\n(export PGHOST.*?)```").FindSubmatch(manual)[1]
	command := exec.Command("sh", "-ec", strings.Replace(string(recipe), "5432", strconv.Itoa(server.Port), 1))
	command.Dir = t.TempDir()
	command.Env = append(os.Environ(), "PATH="+filepath.Dir(reference.Program(t, "pg_dump"))+":"+os.Getenv("PATH"))
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	written, err := os.ReadFile(filepath.Join(command.Dir, "portable.sql"))
	harness.Must(t, err)
	return string(written), string(output)
}

func TestRecipeBringsEveryDocumentToPostgreSQL(t *testing.T) {
	original, restored := harness.Start(t), reference.Start(t)
	c, folder := original.Connect(t), t.TempDir()
	for name, content := range awkwardFiles {
		harness.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	_, err := load.Files(t.Context(), c.Conn, []string{folder}, load.Options{Table: "files", Views: true, Messages: io.Discard})
	harness.Must(t, err)
	c.Run(needsXPG)
	c.Want("SELECT xpg_only_views()", "files_a", "stored", "over_stored", "defaulted", "defaulted_too", "tested")

	script, report := followRecipe(t, original.Endpoint)
	restore(t, restored, script)
	for _, change := range []string{
		"view public.files_a is left out", "public.stored becomes a table", "public.mixed.b becomes a plain one",
		"default of column public.mixed.blank", "constraint mixed_doc_check of", "index mixed_doc_idx of", "public.large.deep becomes text",
	} {
		if strings.Count(report, change) != 1 {
			t.Errorf("want one line with %q in:\n%s", change, report)
		}
	}
	copied := restored.Connect(t)
	for _, sql := range []string{
		"SELECT id, name, ltrim(doc::text, '\uFEFF'), xpath('string(/)', doc) FROM files", "SELECT id, doc, b, wild, plain, blank FROM mixed",
		"TABLE stored", "TABLE over_stored", "TABLE standard", "SELECT md5(at_limit::text), md5(deep::text), md5(long::text) FROM large",
	} {
		agree(t, copied, c, sql, false)
	}
	copied.Want("SELECT pg_typeof(at_limit), pg_typeof(deep), pg_typeof(long) FROM large", "xml|text|text")
	copied.Want("SELECT relname FROM pg_class WHERE relkind IN ('v', 'm') AND relnamespace = 'public'::regnamespace ORDER BY 1", "over_stored", "standard")
	copied.Want("INSERT INTO mixed VALUES (3, '<b/>') RETURNING b, plain", "NULL|t")
	copied.WantError("INSERT INTO mixed VALUES (4, 'text')", "2200M")
	copied.WantError("INSERT INTO mixed VALUES (4, '<a/>', '1')", "23505")

	// Other sessions see the definitions as they are.
	c.Want("SELECT count(*) FROM pg_attribute WHERE attgenerated = 's'", "3")
}
