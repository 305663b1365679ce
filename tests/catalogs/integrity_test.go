package catalogs

import (
	"fmt"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// withEverything has an index of every method on every type, beside the shop.
func withEverything(t *testing.T) *harness.Conn {
	c := withShop(t, harness.Start(t).Endpoint).Connect(t)
	c.Run(tangled + `; CREATE INDEX ON shop.orders USING words (doc); CREATE TEMP TABLE scratch (n serial PRIMARY KEY);
		CREATE ROLE writer IN ROLE reader; COMMENT ON ROLE writer IS 'Writes'; ALTER ROLE writer SET work_mem = '1MB'; ALTER TABLE notes OWNER TO writer`)
	for i, name := range strings.Split(c.Run("SELECT oid::regtype FROM pg_type WHERE typtype = 'b'"), "\n") {
		_, err := c.Try(fmt.Sprintf("CREATE TABLE t%d (c %s UNIQUE); CREATE INDEX ON t%[1]d USING hash (c)", i, name))
		if code := harness.Code(err); err != nil && code != "42704" && code != "42P16" { // some types have no order
			t.Fatal(err)
		}
	}
	return c
}

func TestEveryOIDIsUniqueInItsCatalog(t *testing.T) {
	c := withEverything(t)
	catalogs := strings.Split(c.Run("SELECT attrelid::regclass FROM pg_attribute WHERE attname = 'oid' AND attrelid < 16384"), "\n")
	if len(catalogs) < 30 {
		t.Fatalf("only %q have OIDs", catalogs)
	}
	for _, name := range catalogs {
		c.Want("SELECT oid FROM " + name + " GROUP BY oid HAVING count(*) > 1 OR oid = 0")
	}
	c.Want("SELECT opcname FROM pg_opclass GROUP BY opcmethod, opcname HAVING count(*) > 1")
	c.Want("SELECT opcintype FROM pg_opclass WHERE opcdefault GROUP BY opcmethod, opcintype HAVING count(*) > 1")
	c.Want("SELECT proname FROM pg_proc GROUP BY pronamespace, proname, proargtypes HAVING count(*) > 1")
}

func TestEveryReferenceBetweenCatalogsResolves(t *testing.T) {
	c := withEverything(t)
	references := strings.Split(c.Run(`SELECT fktable, array_to_string(fkcols, ' '), pktable, array_to_string(pkcols, ' '), is_array, is_opt
		FROM pg_get_catalog_foreign_keys()`), "\n")
	if len(references) < 200 {
		t.Fatalf("only %d references", len(references))
	}
	for _, reference := range references {
		parts := strings.Split(reference, "|")
		from, to, isArray, isOptional := strings.Fields(parts[1]), strings.Fields(parts[3]), parts[4] == "t", parts[5] == "t"
		last := len(from) - 1
		if isArray {
			from[last] = "unnest(" + from[last] + ")"
		}
		var columns, matches []string
		for i := range from {
			columns, matches = append(columns, fmt.Sprintf("%s AS c%d", from[i], i)), append(matches, fmt.Sprintf("p.%s = c%d", to[i], i))
		}
		c.Want(fmt.Sprintf("SELECT * FROM (SELECT %s FROM %s) f WHERE (c%d <> 0 OR NOT %t) AND NOT EXISTS (SELECT FROM %s p WHERE %s) LIMIT 3",
			strings.Join(columns, ", "), parts[0], last, isOptional, parts[2], strings.Join(matches, " AND ")))
	}

	// These name the catalog that they refer to.
	for _, reference := range []string{
		"classid, objid, objsubid FROM pg_depend", "refclassid, refobjid, refobjsubid FROM pg_depend", "classid, objid, objsubid FROM pg_shdepend",
		"refclassid, refobjid, 0 FROM pg_shdepend", "classoid, objoid, objsubid FROM pg_description", "classoid, objoid, 0 FROM pg_shdescription",
		"classoid, objoid, objsubid FROM pg_init_privs",
	} {
		c.Want("SELECT count(*) > 0, bool_and((pg_identify_object(a, b, c)).identity IS NOT NULL) FROM (SELECT "+reference+") r(a, b, c)", "t|t")
	}
}
