package command

import (
	"reflect"
	"strings"
	"testing"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

func read(t *testing.T, sql string) (Command, error) {
	statement, err := syntax.ParseOne(sql)
	if err != nil {
		t.Fatal(err)
	}
	return Read(statement)
}

func TestStatementsBecomeStructs(t *testing.T) {
	for _, test := range []struct {
		sql, tag string
		want     Command
	}{
		{"SET LOCAL search_path = a, 'b c'", "SET", &Set{Name: "search_path", Values: []string{"a", "b c"}, Local: true}},
		{"RESET ALL", "RESET", &Set{Reset: true}},
		{"ROLLBACK TO s", "ROLLBACK", &Transaction{Action: RollbackToSavepoint, Savepoint: "s"}},
		{"MOVE BACKWARD 2 IN c", "MOVE", &Fetch{Cursor: "c", Direction: FetchBackward, Count: 2, Move: true}},
		{"EXECUTE p(1+2, 'a')", "EXECUTE", &Execute{Name: "p", Arguments: []string{"1 + 2", "'a'"}}},
		{"DROP VIEW IF EXISTS s.v CASCADE", "DROP VIEW", &Drop{Kind: ViewObject, Names: []RelationName{{Schema: "s", Name: "v"}}, IfExists: true, Cascade: true}},
		{"DROP TRIGGER IF EXISTS g ON t", "DROP TRIGGER", &Idle{Words: "DROP TRIGGER"}},
		{"ALTER GROUP g DROP USER CURRENT_USER", "REVOKE ROLE", &GrantRole{Revoke: true, Roles: []string{"g"}, Members: []string{CurrentUserRole}}},
		{"GRANT SELECT, INSERT ON t TO PUBLIC", "GRANT", &Grant{
			Kind: TableObject, Privileges: catalog.Select | catalog.Insert, Objects: []RelationName{{Name: "t", Position: 25}}, Grantees: []string{PublicRole},
		}},
		{"ALTER TABLE t SET (fillfactor = 50), DROP a", "ALTER TABLE", &AlterRelation{
			Kind: TableObject, Name: RelationName{Name: "t", Position: 13}, Changes: []Change{{Kind: DropColumn, Name: "a"}},
		}},
		{"CREATE TABLE t (id bigserial PRIMARY KEY, n int DEFAULT 1 CHECK (n>0))", "CREATE TABLE", &CreateTable{
			Name: RelationName{Name: "t", Position: 14},
			Columns: []ColumnDefinition{
				{Name: "id", Type: types.Int8, Typmod: types.NoTypmod, NotNull: true, Serial: true},
				{Name: "n", Type: types.Int4, Typmod: types.NoTypmod, Default: "1"},
			},
			Constraints: []ConstraintDefinition{{Kind: catalog.PrimaryKey, Columns: []string{"id"}}, {Kind: catalog.Check, Check: "n > 0"}},
		}},
	} {
		got, err := read(t, test.sql)
		if err != nil || !reflect.DeepEqual(got, test.want) || got.Tag() != test.tag {
			t.Errorf("%s\ngot %+v and error %v\nwant %+v, tagged %s", test.sql, got, err, test.want, test.tag)
		}
	}
}

func TestSelectIntoLeavesAPlainQuery(t *testing.T) {
	got, err := read(t, "SELECT 1 INTO TEMP t UNION SELECT 2")
	create, ok := got.(*CreateTableAs)
	if err != nil || !ok || !create.Name.Temporary || !create.Query.IsQuery() {
		t.Errorf("got %+v and error %v", got, err)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for _, test := range []struct {
		sql   string
		code  sqlerr.Code
		cause string
	}{
		{"CREATE TRIGGER g AFTER INSERT ON t EXECUTE FUNCTION f()", sqlerr.FeatureNotSupported, "CREATE TRIGGER"},
		{"CREATE TABLE t (a int) PARTITION BY RANGE (a)", sqlerr.FeatureNotSupported, "partitioning"},
		{"ALTER TABLE t ENABLE ROW LEVEL SECURITY", sqlerr.FeatureNotSupported, "ENABLE ROW SECURITY"},
		{"CREATE TABLE t (a nothing)", sqlerr.UndefinedObject, `"nothing"`},
		{"CREATE TABLE t (a int NULL NOT NULL)", sqlerr.SyntaxError, "conflicting NULL"},
		{"CREATE SEQUENCE s START 1 START 2", sqlerr.SyntaxError, "redundant"},
	} {
		if _, err := read(t, test.sql); err == nil || sqlerr.From(err).Code != test.code || !strings.Contains(err.Error(), test.cause) {
			t.Errorf("%s: got %v, want %s about %s", test.sql, err, test.code, test.cause)
		}
	}
}
