package files

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"xpg/tests/harness"
)

// zipped takes names and contents in turn.
func zipped(t *testing.T, members ...string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for ; len(members) > 0; members = members[2:] {
		member, err := archive.Create(members[0])
		harness.Must(t, err)
		_, err = io.WriteString(member, members[1])
		harness.Must(t, err)
	}
	harness.Must(t, archive.Close())
	return packed.String()
}

// wantTexts loads an argument twice, and checks the texts of the documents of table d.
func (s *shell) wantTexts(arg, texts string) {
	s.t.Helper()
	args := []string{"query", "--data", "store", "--format", "csv", arg, "-c"}
	s.want("t\n"+texts+"\n", append(args, "SELECT string_agg(t, ' ' ORDER BY t) AS t FROM d, xpath_text('/a', doc) t")...)
	ids, _, err := s.try("query", "--data", "store", "--format", "csv", "-c", "SELECT id, doc FROM d ORDER BY id")
	harness.Must(s.t, err)
	if messages := s.want(ids, append(args, "SELECT id, doc FROM d ORDER BY id")...); messages != "" {
		s.t.Errorf("a second run said %s", messages)
	}
}

func TestEveryMemberLoadsOnce(t *testing.T) {
	s := newShell(t, nil)
	members := []string{"\x82.xml", "<a>1</a>", "\x83.xml", "<a>2</a>", "x.xml", "<a>3</a>", "x.xml", "<a>4</a>", "x.xml", "<a>4</a>", "n\x00.xml", "<a>5</a>"}
	s.write("d.zip", zipped(t, members...))
	s.wantTexts("d.zip", "1 2 3 4 4 5")

	members[3], members[7] = "<a>6</a>", "<a>7</a>"
	s.write("d.zip", zipped(t, members...))
	s.wantTexts("d.zip", "1 3 4 5 6 7")

	s.write("d.zip", zipped(t, append([]string{"x.xml", "<a>8</a>", "\x81.xml", "<a>1</a>"}, members...)...))
	s.wantTexts("d.zip", "1 1 3 4 5 6 7 8")
}

// The first release loaded only the first member of each row name, and listed it as this does.
func TestMembersThatWereDroppedAreAdded(t *testing.T) {
	s := newShell(t, map[string]string{"d.zip": zipped(t, "\x82.xml", "<a>1</a>", "x.xml", "<a>3</a>")})
	s.wantTexts("d.zip", "1 3")
	s.write("d.zip", zipped(t, "\x82.xml", "<a>1</a>", "\x83.xml", "<a>2</a>", "x.xml", "<a>3</a>", "x.xml", "<a>3</a>"))
	s.wantTexts("d.zip", "1 2 3 3")
}

// The first release's load command stored every member, and did not number the repeated ones.
func TestUnnumberedMembersAreKnown(t *testing.T) {
	s := newShell(t, map[string]string{"d.zip": zipped(t, "x.xml", "<a>3</a>", "x.xml", "<a>4</a>", "x.xml", "<a>3</a>")})
	s.wantTexts("d.zip", "3 3 4")
	s.moveLedgerToFile()
	s.wantTexts("d.zip", "3 3 4")
}

// moveLedgerToFile turns the ledger into the file that the first release kept. That numbered no
// repeated member, and had only the lossy spelling of a path that is not UTF-8.
func (s *shell) moveLedgerToFile() {
	s.t.Helper()
	listed, _, err := s.try("query", "--data", "store", "--format", "json", "-c", "TABLE xpg_load.files")
	harness.Must(s.t, err)
	var rows []struct {
		Name, Path           string
		Size, Modified, Hash int64
		FirstID              int64 `json:"first_id"`
		LastID               int64 `json:"last_id"`
	}
	harness.Must(s.t, json.Unmarshal([]byte(listed), &rows))
	byName := map[string][]map[string]any{}
	for _, row := range rows {
		if unquoted, err := strconv.Unquote(row.Path); err == nil {
			row.Path = unquoted
		}
		byName[row.Name] = append(byName[row.Name], map[string]any{
			"origin": row.Path, "size": row.Size, "modified": row.Modified, "hash": uint64(row.Hash), "first_id": row.FirstID, "last_id": row.LastID,
		})
	}
	file, err := json.Marshal(map[string]any{"d": byName, "dropped": byName})
	harness.Must(s.t, err)
	s.write("store/loaded-files.json", string(file))
	s.want("DROP SCHEMA\n", "query", "--data", "store", "-c", "DROP SCHEMA xpg_load CASCADE")
}

func TestTheFirstReleasesLedgerIsHonoured(t *testing.T) {
	s := newShell(t, map[string]string{"d/a.xml": "<a>1</a>", "d/b.xml": "<a>2</a>", "d/c.xml": "<a>3</a>"})
	s.wantTexts("d", "1 2 3")
	s.moveLedgerToFile()
	s.write("d/a.xml", "<a>10</a>")
	s.move("d/b.xml", "d/done/b.xml")
	s.wantTexts("d", "10 2 3")
	if _, err := os.Stat(filepath.Join(s.dir, "store/loaded-files.json")); err == nil {
		t.Error("the old file is still there")
	}
}

func TestDTDBesideMemberWithLegacyName(t *testing.T) {
	s := newShell(t, map[string]string{"d.zip": zipped(t, "\x82/a.xml", `<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>`, "\x82/a.dtd", `<!ENTITY e "1">`)})
	s.wantCSV("t\n1\n", "SELECT xpath_text('/a', doc) AS t FROM d", "d.zip")
}

func TestFileNamesThatAreNotUTF8(t *testing.T) {
	s := newShell(t, map[string]string{"d/plain.xml": "<a>0</a>"})
	if err := os.WriteFile(filepath.Join(s.dir, "d/\xe8.xml"), []byte("<a>1</a>"), 0o600); err != nil {
		t.Skipf("the file system takes only UTF-8: %v", err)
	}
	s.write("d/\xe9.xml", "<a>2</a>")
	s.wantTexts("d", "0 1 2")

	s.moveLedgerToFile()
	s.wantTexts("d", "0 1 2")

	s.write("d/\xe9.xml", "<a>33</a>")
	s.write("d/\xe7.xml", "<a>1</a>")
	s.wantTexts("d", "0 1 1 33")
}
