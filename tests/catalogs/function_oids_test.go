package catalogs

import (
	"os"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// A function's oid follows the order of registration, and a regproc column stores it.
// So a new function is registered last, and gets a new line at the end of the file.
func TestFunctionsKeepTheirOIDs(t *testing.T) {
	pinned, err := os.ReadFile("testdata/function_oids.txt")
	harness.Must(t, err)
	want := strings.Split(strings.TrimSpace(string(pinned)), "\n")
	got := strings.Split(harness.Start(t).Connect(t).Run(`CREATE EXTENSION unaccent;
		SELECT oid || ' ' || proname || '(' || pg_get_function_identity_arguments(oid) || ')'
		FROM pg_proc WHERE oid >= 10000 ORDER BY oid`), "\n")
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("found %s where %s is pinned", got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Errorf("there are %d functions, and %d are pinned; the last is %s", len(got), len(want), got[len(got)-1])
	}
}
