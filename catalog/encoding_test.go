package catalog

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// storedForms pins the names under which data folders and backups hold the catalog. If this
// test fails after a rename, give the field its old name in a json tag; do not change the text.
var storedForms = []struct {
	object Object
	text   string
}{
	{&Database{ASCIILetters: true}, `{"Database": {"ASCIILetters": true}}`},
	{
		&Extension{OID: 1, Schema: 2, Owner: 3, Name: "e", Comment: "c"},
		`{"Extension": {"OID": 1, "Schema": 2, "Owner": 3, "Name": "e", "Comment": "c"}}`,
	},
	{
		&Schema{
			OID: 1, Name: "s", Owner: 2, ACL: ACL{{Grantee: 3, Grantor: 4, Privileges: Usage | Create, Grantable: Usage}}, Comment: "c", Temporary: true, Revision: 8,
			Defaults: []DefaultGrant{{Creator: 5, Kind: KindSequence, Grant: Grant{Grantee: 6, Grantor: 7, Privileges: Select, Grantable: Select}}},
		},
		`{"Schema": {"OID": 1, "Name": "s", "Owner": 2, "ACL": [{"Grantee": 3, "Grantor": 4, "Privileges": 384, "Grantable": 128}],
			"Comment": "c", "Temporary": true,
			"Defaults": [{"Creator": 5, "Kind": 83, "Grantee": 6, "Grantor": 7, "Privileges": 2, "Grantable": 2}], "Revision": 8}}`,
	},
	{
		&Role{
			OID: 1, Name: "r", Superuser: true, Inherit: true, CreateRole: true, CreateDB: true, Login: true, Replication: true, BypassRLS: true,
			ConnectionLimit: 2, Verifier: "v", ValidUntil: new(time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)),
			MemberOf: []Membership{{Role: 3, Grantor: 4, Admin: true}}, Settings: []string{"a=b"}, Comment: "c",
		},
		`{"Role": {"OID": 1, "Name": "r", "Superuser": true, "Inherit": true, "CreateRole": true, "CreateDB": true, "Login": true,
			"Replication": true, "BypassRLS": true, "ConnectionLimit": 2, "Verifier": "v", "ValidUntil": "2030-01-02T03:04:05Z",
			"MemberOf": [{"Role": 3, "Grantor": 4, "Admin": true}], "Settings": ["a=b"], "Comment": "c"}}`,
	},
	{
		&Relation{
			OID: 1, Schema: 2, Name: "t", Kind: KindTable, Owner: 3, ACL: ACL{{Grantee: 4, Grantor: 5, Privileges: TablePrivileges, Grantable: Insert}},
			Comment: "c", Temporary: true, OnCommit: DropTable, LastColumn: 6, Storage: 7, IgnoresForeignKeys: true, Revision: 19,
			Columns: []*Column{{
				Name: "a", Number: 1, Type: types.XML, Typmod: -1, Collation: "C", NotNull: true, Default: "d", DefaultOID: 8, Generated: true,
				Identity: IdentityAlways, Sequence: 9, Store: 10, Comment: "c",
			}},
			Constraints: []*Constraint{{
				OID: 11, Name: "k", Kind: ForeignKey, Columns: []int16{1}, Check: "e", Index: 12, NotValid: true, Deferrable: true, Deferred: true, Comment: "c",
				References: &Reference{Table: 13, Columns: []int16{2}, OnUpdate: Cascade, OnDelete: SetNull, MatchFull: true},
			}},
			Indexes: []*Index{{
				OID: 14, Name: "i", Keys: []IndexKey{{Column: 1, Expression: "e", Descending: true, NullsFirst: true, Type: 25, Collation: "C", HasCollate: true, PatternClass: "p"}},
				Collations: []CollationVersion{{Name: "n", Order: "1", Letters: "2"}}, Include: []int16{2},
				Unique: true, Primary: true, NullsNotDistinct: true, Predicate: "p", Method: "btree", Storage: 15, Comment: "c",
			}},
			View: &View{
				Definition: "q", SearchPath: []OID{16}, Uses: []Use{{Relation: 17, Columns: []int16{3}}},
				Unpopulated: true, SecurityBarrier: true, Options: []string{"o=1"},
				Inferred: &Inferred{Table: 19, Column: 1, Design: "d", Aliases: []string{"a"}, Unlisted: true, Hidden: []HiddenColumn{{Name: "h", Output: 2}}},
			},
			Sequence: &Sequence{Type: 20, Start: 1, Increment: 2, Min: 3, Max: 4, Cache: 5, Cycle: true, OwnerTable: 18, OwnerColumn: 1},
		},
		`{"Relation": {"OID": 1, "Schema": 2, "Name": "t", "Kind": 114, "Owner": 3,
			"ACL": [{"Grantee": 4, "Grantor": 5, "Privileges": 127, "Grantable": 1}], "Comment": "c", "Temporary": true, "OnCommit": 2,
			"Columns": [{"Name": "a", "Number": 1, "Typmod": -1, "Collation": "C", "NotNull": true, "Default": "d", "DefaultOID": 8, "Generated": true,
				"Identity": 97, "Sequence": 9, "Store": 10, "Comment": "c", "TypeOID": 142}],
			"LastColumn": 6,
			"Constraints": [{"OID": 11, "Name": "k", "Kind": 102, "Columns": [1], "Check": "e", "Index": 12,
				"References": {"Table": 13, "Columns": [2], "OnUpdate": 99, "OnDelete": 110, "MatchFull": true},
				"NotValid": true, "Deferrable": true, "Deferred": true, "Comment": "c"}],
			"Indexes": [{"OID": 14, "Name": "i", "Keys": [{"Column": 1, "Expression": "e", "Descending": true, "NullsFirst": true,
				"Type": 25, "Collation": "C", "HasCollate": true, "PatternClass": "p"}],
				"Include": [2], "Unique": true, "Primary": true, "NullsNotDistinct": true, "Predicate": "p", "Method": "btree",
				"Storage": 15, "Comment": "c", "Collations": [{"Name": "n", "Order": "1", "Letters": "2"}]}],
			"Storage": 7,
			"View": {"Definition": "q", "SearchPath": [16], "Uses": [{"Relation": 17, "Columns": [3]}],
				"Unpopulated": true, "SecurityBarrier": true, "Options": ["o=1"],
				"Inferred": {"Table": 19, "Column": 1, "Design": "d", "Aliases": ["a"], "Unlisted": true, "Hidden": [{"Name": "h", "Output": 2}]}},
			"Sequence": {"Type": 20, "Start": 1, "Increment": 2, "Min": 3, "Max": 4, "Cache": 5, "Cycle": true, "OwnerTable": 18, "OwnerColumn": 1},
			"IgnoresForeignKeys": true, "Revision": 19}}`,
	},
}

func TestStoredFormsDoNotChange(t *testing.T) {
	for _, form := range storedForms {
		var want bytes.Buffer
		if err := json.Compact(&want, []byte(form.text)); err != nil {
			t.Fatal(err)
		}
		if got, err := Encode(form.object); err != nil || string(got) != want.String() {
			t.Errorf("got %s and error %v, want\n%s", got, err, &want)
		}
		if got, err := Decode(want.Bytes()); err != nil || !reflect.DeepEqual(got, form.object) {
			t.Errorf("%s\nreads as %+v, with error %v", &want, got, err)
		}
	}
}

// A field that is left out of storedForms would be free to change its name.
func TestStoredFormsHaveEveryField(t *testing.T) {
	var check func(v reflect.Value)
	check = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer:
			check(v.Elem())
		case reflect.Slice:
			check(v.Index(0))
		case reflect.Struct:
			for i := range v.NumField() {
				field := v.Type().Field(i)
				switch {
				case !field.IsExported() || field.Tag.Get("json") == "-":
				case v.Field(i).IsZero():
					t.Errorf("no stored form has %s.%s", v.Type(), field.Name)
				default:
					check(v.Field(i))
				}
			}
		}
	}
	for _, form := range storedForms {
		check(reflect.ValueOf(form.object))
	}
}

func TestAnEmptyACLIsNotTheDefault(t *testing.T) {
	for grants, acl := range []ACL{{}, nil} {
		data, err := Encode(&Schema{Owner: BootstrapRole, ACL: acl})
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(data); err != nil || len(got.(*Schema).Grants()) != grants {
			t.Errorf("%s reads as %+v, with error %v; want %d grants", data, got, err, grants)
		}
	}
}

func TestDamagedEntriesAreRefused(t *testing.T) {
	for _, text := range []string{"", `{"Role":`, `{"Trigger": {}}`, `{"Relation": {"Columns": [{"Name": "a", "TypeOID": 1}]}}`} {
		if _, err := Decode([]byte(text)); err == nil || sqlerr.From(err).Code != sqlerr.DataCorrupted {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
