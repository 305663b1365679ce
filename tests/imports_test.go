package tests

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// layers lists the packages from the top down. Any other package under internal is a leaf.
var layers = []string{"tests", "cmd", "pgwire", "exec", "sqlxml", "catalog", "nativestore", "internal"}

var libraryHomes = map[string]string{
	"github.com/jackc/pgproto3":        "pgwire",
	"github.com/pganalyze/pg_query_go": "sqlxml",
	"github.com/dgraph-io/badger":      "nativestore",
}

func isUnder(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(layer string) bool { return isUnder(path, layer) })
}

func TestImportsPointDown(t *testing.T) {
	files := 0
	harness.Must(t, filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.HasPrefix(path, "../.") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		path = strings.TrimPrefix(filepath.ToSlash(path), "../")
		if layerOf(path) < 0 {
			t.Errorf("%s is in no layer", path)
		}
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if own, ok := strings.CutPrefix(imported, "xpg/"); ok && layerOf(own) < layerOf(path) {
				t.Errorf("%s imports %s, which is above it", path, imported)
			}
			for library, home := range libraryHomes {
				if isUnder(imported, library) && !isUnder(path, home) {
					t.Errorf("%s imports %s, which belongs to %s", path, imported, home)
				}
			}
		}
		return nil
	}))
	if files == 0 {
		t.Fatal("no source was found")
	}
}
