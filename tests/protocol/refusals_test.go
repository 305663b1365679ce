package protocol

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

func TestBadInputIsNamedAndStoresNothing(t *testing.T) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE TABLE t (id int, doc xml)")
	const malformed, place = "<a>\n<b></c></a>", "line 2, column 4"
	for _, test := range []struct {
		sql, code, mention string
		position           int32
	}{
		{"INSERT INTO t VALUES (1, '<a/>'), (2, '" + malformed + "')", "2200N", place, 39},
		{"INSERT INTO t SELECT 1, xmlparse(DOCUMENT d) FROM unnest(ARRAY['<a/>', '" + malformed + "']) d", "2200M", place, 0},
		{"INSERT INTO t VALUES (1, '<a/>'); SELECT 'é', nothing FROM t", "42703", "nothing", 47},
		{"INSERT INTO t VALUES (1, '<a/>') RETURNIN id", "42601", "RETURNIN", 34},
		{"SELECT " + strings.Repeat("(", 100_000) + "1", "54001", "", 0},
	} {
		if failure := c.WantError(test.sql, test.code); !strings.Contains(failure.Message, test.mention) || failure.Position != test.position {
			t.Errorf("%.80s\ngot %q at %d", test.sql, failure.Message, failure.Position)
		}
	}
	if _, err := c.Try("INSERT INTO t VALUES (1, '<a/>') RETURNING xpath('//a[', doc)"); harness.Code(err) == "" || !strings.Contains(err.Error(), "XPath") {
		t.Errorf("a bad path gave %v", err)
	}
	_, err := c.PgConn().CopyFrom(t.Context(), strings.NewReader("1,<a/>\n2,\""+malformed+"\"\n"), "COPY t FROM STDIN CSV")
	if harness.Code(err) != "2200N" || !strings.Contains(err.Error(), place) {
		t.Errorf("COPY gave %v", err)
	}
	db := server.DB(t)
	if _, err := db.Exec("INSERT INTO t VALUES (1, $1), (2, $2)", "<a/>", malformed); harness.Code(err) != "2200N" || !strings.Contains(err.Error(), place) {
		t.Errorf("a parameter gave %v", err)
	}
	var count int
	if err := db.QueryRow("SELECT count(*) FROM t").Scan(&count); err != nil || count != 0 {
		t.Errorf("%d rows were stored: %v", count, err)
	}
}

// tests/cases/privileges.sql has the refusals that xpg shares with PostgreSQL.
func TestXPGsOwnFunctionsCheckPrivileges(t *testing.T) {
	server := harness.Start(t)
	admin := server.Connect(t)
	admin.Run("CREATE TABLE t (id int PRIMARY KEY, doc xml); INSERT INTO t VALUES (1, '<a>secret</a>'); CREATE USER analyst")
	analyst := harness.Connect(t, server.URLFor("analyst", ""))
	reading := []string{"SELECT count(*) FROM xpath_nodes('t', '/a')", "SELECT count(*) FROM xml_paths('t')", "SELECT count(*) FROM t WHERE xpath_exists('/a', doc)"}
	for _, sql := range reading {
		analyst.WantError(sql, "42501")
	}
	admin.Run("GRANT pg_read_all_data TO analyst")
	for _, sql := range reading {
		analyst.Want(sql, "1")
	}
	for _, sql := range []string{"SELECT xml_create_views('t')", "SELECT xpg_backup()", "UPDATE t SET doc = xml_delete(doc, '/a/text()')", "TABLE pg_authid"} {
		analyst.WantError(sql, "42501")
	}
	admin.Run("REVOKE pg_read_all_data FROM analyst")
	for _, sql := range reading {
		analyst.WantError(sql, "42501") // though its plan is cached
	}
}

func TestRevokingAllFromTheOwnerOutlastsARestart(t *testing.T) {
	server := harness.Start(t)
	server.Connect(t).Run(`CREATE ROLE owner; CREATE TABLE t (); ALTER TABLE t OWNER TO owner; CREATE SCHEMA s AUTHORIZATION owner;
		REVOKE ALL ON t FROM owner; REVOKE ALL ON SCHEMA s FROM owner`)
	server.Restart(t).Connect(t).Want("SELECT has_table_privilege('owner', 't', 'SELECT') OR has_schema_privilege('owner', 's', 'USAGE')", "f")
}

// PostgreSQL runs all of these, so tests/cases cannot hold them.
func TestWhatIsLeftOutIsNamed(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run("CREATE TABLE t (a int, b int); CREATE TABLE p (n numeric PRIMARY KEY); CREATE VIEW v AS SELECT public.p.n FROM p")
	for sql, mention := range map[string]string{
		"ALTER TABLE t ADD CHECK (tableoid > 0)":                           "system column tableoid",
		"ALTER TABLE t ADD CHECK (t IS NOT NULL)":                          "whole row",
		"CREATE INDEX ON t (a) WHERE t.* IS NULL":                          "whole row",
		"ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES p":                   "from integer to numeric",
		"ALTER TABLE t ALTER a TYPE int USING b, ALTER b TYPE int USING a": "the same statement",
		"ALTER TABLE p RENAME TO q":                                        "view v",
	} {
		if failure := c.WantError(sql, "0A000"); !strings.Contains(failure.Message, mention) {
			t.Errorf("%s\ngot %q", sql, failure.Message)
		}
	}
}
