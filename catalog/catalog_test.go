package catalog

import (
	"slices"
	"testing"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

const (
	alice = FirstUserOID + iota
	bob
	staff
	everyone
	home
	scratch
	firstTable
)

func table(oid, schema OID, name string) *Relation {
	return &Relation{
		OID: oid, Schema: schema, Name: name, Kind: KindTable, Owner: alice,
		Columns: []*Column{{Name: "id", Number: 2, Type: types.Int4}},
	}
}

func TestWithLeavesTheOldCatalogAlone(t *testing.T) {
	a, b := table(firstTable, PublicSchema, "a"), table(firstTable+1, PublicSchema, "b")
	old := New().With([]Object{a, b}, nil)
	newA, newB := a.Clone(), b.Clone()
	newA.Name, newB.Name, newA.Columns[0].Name = "b", "a", "key"
	swapped := old.With([]Object{newA, newB}, nil)
	if swapped.RelationNamed(PublicSchema, "a") != newB || swapped.RelationNamed(PublicSchema, "b") != newA {
		t.Error("two tables could not swap their names")
	}
	if old.RelationNamed(PublicSchema, "a") != a || a.Columns[0].Name != "id" || old.Version == swapped.Version {
		t.Error("the old catalog changed, or has the new one's version")
	}
}

func TestIndexesComeAndGoWithTheirTable(t *testing.T) {
	indexed := table(firstTable, PublicSchema, "a")
	indexed.Indexes = []*Index{{OID: firstTable + 1, Name: "a_key", Keys: []IndexKey{{Column: 2}}}}
	c := New().With([]Object{indexed}, nil)
	index := c.RelationNamed(PublicSchema, "a_key")
	if index == nil || index.Kind != KindIndex || index.Table != indexed.OID || index.Columns[0].Type != types.Int4 {
		t.Fatalf("the index's relation is %+v", index)
	}
	if left := c.With(nil, []OID{indexed.OID}).Relations(); len(left) != 0 {
		t.Errorf("%s outlived its table", left[0].Name)
	}
}

func TestPrivilegesFollowInheritedMemberships(t *testing.T) {
	granted := table(firstTable, PublicSchema, "a")
	granted.ACL = ACL{{Grantee: everyone, Privileges: Select}, {Grantee: staff, Privileges: Insert}, {Grantee: PublicRole, Privileges: Trigger}}
	c := New().With([]Object{
		&Role{OID: alice, Name: "alice"},
		&Role{OID: bob, Name: "bob", Inherit: true, MemberOf: []Membership{{Role: staff}}},
		&Role{OID: staff, Name: "staff", MemberOf: []Membership{{Role: everyone}}},
		&Role{OID: everyone, Name: "everyone"},
	}, nil)
	if !c.IsMember(bob, everyone) || c.ActsAs(bob, everyone) || !c.ActsAs(bob, staff) {
		t.Error("a role without INHERIT must pass on membership, but no privilege")
	}
	for _, test := range []struct {
		role   OID
		wanted Privilege
		want   bool
	}{
		{bob, Insert | Trigger, true}, {bob, Select, false}, {bob, Insert | Delete, false},
		{everyone, Select, true}, {alice, Select, false}, {BootstrapRole, TablePrivileges, true},
	} {
		if got := c.Allows(test.role, granted, test.wanted); got != test.want {
			t.Errorf("%s, wanting %b: got %t", c.Role(test.role).Name, test.wanted, got)
		}
	}
	if !c.Allows(alice, table(firstTable, PublicSchema, "a"), TablePrivileges) {
		t.Error("without an ACL, the owner must have every privilege")
	}
}

func TestScopesResolveAsPostgreSQLDoes(t *testing.T) {
	temporary := table(firstTable+2, scratch, "a")
	temporary.Temporary = true
	c := New().With([]Object{
		&Role{OID: alice, Name: "alice"}, &Role{OID: bob, Name: "bob"},
		&Schema{OID: home, Name: "alice", Owner: alice}, &Schema{OID: scratch, Name: "pg_temp_1", Temporary: true},
		table(firstTable, PublicSchema, "a"), table(firstTable+1, home, "a"), temporary,
	}, nil)
	for _, test := range []struct {
		user, temp OID
		path       []string
		want       OID
	}{
		{alice, 0, []string{"$user", "public"}, home},
		{bob, 0, []string{"missing", "alice", "public"}, PublicSchema},
		{alice, scratch, []string{"public"}, scratch},
		{alice, scratch, []string{"public", "pg_temp"}, PublicSchema},
	} {
		if got := NewScope(c, test.user, "db", test.path, test.temp).Find("", "a"); got.Schema != test.want {
			t.Errorf("%+v: found in schema %d", test, got.Schema)
		}
	}
	scope := NewScope(c, bob, "db", []string{"public"}, 0)
	for name, want := range map[[3]string]sqlerr.Code{
		{"", "alice", "a"}: sqlerr.InsufficientPrivilege, {"db", "public", "b"}: sqlerr.UndefinedTable,
		{"other", "public", "a"}: sqlerr.FeatureNotSupported, {"", "pg_temp_1", "a"}: sqlerr.FeatureNotSupported,
	} {
		if _, err := scope.Resolve(name[0], name[1], name[2]); err == nil || sqlerr.From(err).Code != want {
			t.Errorf("%v: got %v, want %s", name, err, want)
		}
	}
	inner := scope.ForView(&Relation{Owner: alice, View: &View{SearchPath: []OID{home}}})
	if inner.User != alice || !slices.Equal(inner.FullPath(), []OID{SystemSchema, home}) {
		t.Errorf("a view is read as %d, through %v", inner.User, inner.FullPath())
	}
}
