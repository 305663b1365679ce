package system

import (
	"slices"
	"strings"
	"testing"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/builtin/standard"
	"xpg/internal/types"
)

// fakeSession has a scope and nothing else; any other question panics.
type fakeSession struct {
	catalog.Session
	scope *catalog.Scope
}

type fakeInterpreter struct{ catalog.Interpreter }

func (fakeInterpreter) Interruption() error { return nil }

var registry = standard.NewRegistry()

func (s fakeSession) Scope() *catalog.Scope                   { return s.scope }
func (s fakeSession) DescribedScope() (*catalog.Scope, error) { return s.scope, nil }
func (fakeSession) Env() *types.Env                           { return types.NewEnv() }
func (fakeSession) Interpreter() catalog.Interpreter          { return fakeInterpreter{} }
func (fakeSession) Functions() *builtin.Registry              { return registry }

const (
	readerOID = catalog.FirstUserOID + iota
	tableOID
)

// sessionWith is a user's session in a database with one table, which only the superuser may read.
func sessionWith(user catalog.OID, table string) fakeSession {
	c := catalog.New(Relations()...).With([]catalog.Object{
		&catalog.Role{OID: readerOID, Name: "reader"},
		&catalog.Relation{
			OID: tableOID, Schema: catalog.PublicSchema, Name: table, Kind: catalog.KindTable, Owner: catalog.BootstrapRole,
			Columns: []*catalog.Column{{Name: "id", Number: 1, Type: types.Int4, Typmod: types.NoTypmod}},
		},
	}, nil)
	return fakeSession{scope: catalog.NewScope(c, user, "test", []string{"public"}, 0)}
}

// textsIn returns one column of a system relation.
func textsIn(t *testing.T, session fakeSession, schema, name, column string) (texts []string) {
	relation := session.scope.Find(schema, name)
	_, position := relation.ColumnNamed(column)
	if err := relation.Rows(session, func(row []types.Value) { texts = append(texts, row[position].Text()) }); err != nil {
		t.Fatal(err)
	}
	return texts
}

func TestLayoutsAndProducersAgree(t *testing.T) {
	oids, names := map[catalog.OID]bool{}, map[string]bool{}
	for _, relation := range Relations() {
		if oids[relation.OID] || names[relation.Name] || relation.OID == 0 || relation.OID >= catalog.FirstUserOID {
			t.Errorf("%s repeats a name, or has the bad OID %d", relation.Name, relation.OID)
		}
		oids[relation.OID], names[relation.Name] = true, true
		for _, column := range relation.Columns {
			if column.Type == nil {
				t.Errorf("%s.%s has an unknown type", relation.Name, column.Name)
			}
		}
	}
	for _, family := range []map[string]producer{relationCatalogs, typeCatalogs, fixedCatalogs, methodCatalogs, sessionViews, statisticsViews, roleCatalogs, informationViews} {
		for name := range family {
			if !names[name] {
				t.Errorf("%s has rows but no layout", name)
			}
		}
	}
}

func TestKeptRowsFollowTheCatalog(t *testing.T) {
	for _, table := range []string{"first", "second"} {
		session := sessionWith(catalog.BootstrapRole, table)
		for range 2 {
			if !slices.Contains(textsIn(t, session, "", "pg_tables", "tablename"), table) {
				t.Errorf("pg_tables lacks %s", table)
			}
		}
	}
}

func TestAUserSeesOnlyWhatIsTheirs(t *testing.T) {
	for user, want := range map[catalog.OID]bool{catalog.BootstrapRole: true, readerOID: false} {
		session := sessionWith(user, "t")
		if got := slices.Contains(textsIn(t, session, "information_schema", "tables", "table_name"), "t"); got != want {
			t.Errorf("role %d: the table is listed: %t", user, got)
		}
		for _, name := range []string{"pg_authid", "pg_shadow"} {
			if got := session.scope.Allows(user, session.scope.Find("", name), catalog.Select); got != want {
				t.Errorf("role %d may read %s: %t", user, name, got)
			}
		}
	}
}

func TestARelationIsQualifiedOnlyIfItsNameIsHidden(t *testing.T) {
	for table, want := range map[string]string{"t": "t", "My T": `"My T"`, "pg_class": "public.pg_class"} {
		if got, _ := Names(sessionWith(readerOID, table)).ObjectName(types.Regclass, tableOID); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// A function's OID follows from its place among those registered, and clients may keep OIDs.
func TestFunctionsComeInOneOrder(t *testing.T) {
	order := func() string {
		var names []string
		for _, function := range slices.Concat(Functions(), LaterFunctions()) {
			names = append(names, function.Name)
		}
		return strings.Join(names, " ")
	}
	if first, second := order(), order(); first != second {
		t.Errorf("got\n%s\nand then\n%s", first, second)
	}
}
