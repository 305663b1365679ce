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

// layers has every package but those under tests, from the top down. A package may import only
// from later lines. The line "a: / /b /c" stands for the packages a, a/b and a/c.
const layers = `
	cmd/xpg
	cmd/xpg/cluster
	cmd/xpg/load
	cmd/xpg/load/document
	cmd/xpg/load/source
	cmd/xpg/load/unpack
	pgwire

	exec/exectest
	exec
	exec: /advisory /copying /ddl /portable /portals /prepared
	exec/ddl: /access /alter /schemas
	exec/ddl: /drop /views
	exec/ddl/tables
	exec/ddl: /constraints /sequences
	exec/ddl/sqltext
	exec: /ddl/draft /queries
	exec/state
	exec: /activity /copyio /resources /settings /write
	exec: /frontend /operators
	exec/operators: /grouping /windows
	exec/operators/sorting
	exec/operators: /buffer /explain
	exec/operators/expr
	exec/operators/keytable
	exec: /operators/paged /execution /rows /xmlsql
	exec: /paths /txn /xmlsql/share /xmlsql/viewset
	exec/xmlsql/infer
	exec/xmlsql/cell
	exec: /xmlsql/held
	exec: /paths/driam /paths/follow /paths/walk /xmlsql/plain /xmlsql/spelling
	exec: /parallel /spill /vector

	sqlxml: / /command /rewrite /stored
	sqlxml/bind
	sqlxml/bind/scalar
	sqlxml/bind/lookup
	sqlxml/bind/typing
	sqlxml/bind/effort
	sqlxml: /bind/fail /rewrite/twig /xpath/xpathtest
	sqlxml: /plan /syntax /xpath

	catalog: /system /schemagraph
	catalog

	nativestore/storetest
	nativestore: / /update
	nativestore: /edit /ingest /lock
	nativestore/xmltree
	nativestore: /index /serialize
	nativestore/extent
	nativestore/record
	nativestore/btree
	nativestore/blocks
	nativestore/disk
	nativestore: /codec /fault

	internal/builtin/standard
	internal/builtin: /aggregates /arrays /builtintest /datetime /formatting /json /numbers /text
	internal/builtin: /compare /libm /picture /regex
	internal: /builtin /charset /lexical
	internal/types
	internal/types/jsonpath
	internal/types/jsontext
	internal: /memory /types/calendar /types/decimal /xmltext
	internal/words
	internal: /collation /crashpoint /password /recent /search /spare /sqlerr`

// libraryHomes has the only folders that may import each library.
var libraryHomes = map[string]string{
	"github.com/jackc/pgproto3":        "pgwire",
	"github.com/pganalyze/pg_query_go": "sqlxml",
	"github.com/dgraph-io/badger":      "nativestore/disk",
}

// mostFiles is about where a package's list of files begins to hide its parts.
const mostFiles = 27

func isUnder(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

// depths returns the line of layers that each package is on.
func depths() map[string]int {
	lineOf := map[string]int{}
	for number, line := range strings.Split(layers, "\n") {
		parent, children, hasChildren := strings.Cut(strings.TrimSpace(line), ":")
		if !hasChildren && parent != "" {
			lineOf[parent] = number
		}
		for _, child := range strings.Fields(children) {
			lineOf[filepath.Join(parent, child)] = number
		}
	}
	return lineOf
}

// sourcePackage sums up the files of a package, without its tests.
type sourcePackage struct {
	files      int
	hasComment bool
	imports    []string
}

func readPackages(t *testing.T) map[string]*sourcePackage {
	packages := map[string]*sourcePackage{}
	harness.Must(t, filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.HasPrefix(path, "../.") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly|parser.ParseComments)
		if err != nil {
			return err
		}
		name := strings.TrimPrefix(filepath.Dir(path), "../")
		if packages[name] == nil {
			packages[name] = &sourcePackage{}
		}
		source := packages[name]
		source.files++
		source.hasComment = source.hasComment || file.Doc != nil
		for _, spec := range file.Imports {
			if imported := strings.Trim(spec.Path.Value, `"`); !slices.Contains(source.imports, imported) {
				source.imports = append(source.imports, imported)
			}
		}
		return nil
	}))
	return packages
}

func TestImportsPointDown(t *testing.T) {
	packages, depth := readPackages(t), depths()
	for name := range depth {
		if packages[name] == nil {
			t.Errorf("the layers name %s, which is no package", name)
		}
	}
	for name, source := range packages {
		if depth[name] == 0 && !isUnder(name, "tests") {
			t.Errorf("%s is in no layer", name)
		}
		for _, imported := range source.imports {
			if own, isOwn := strings.CutPrefix(imported, "xpg/"); isOwn && !isUnder(name, "tests") && depth[own] <= depth[name] {
				t.Errorf("%s imports %s, which is not below it", name, own)
			}
			for library, home := range libraryHomes {
				if isUnder(imported, library) && !isUnder(name, home) {
					t.Errorf("%s imports %s, which belongs to %s", name, imported, home)
				}
			}
		}
	}
}

func TestPackagesAreSmallAndDescribed(t *testing.T) {
	for name, source := range readPackages(t) {
		if source.files > mostFiles {
			t.Errorf("%s has %d files; give a part of it a package", name, source.files)
		}
		if !source.hasComment {
			t.Errorf("%s has no package comment", name)
		}
	}
}
