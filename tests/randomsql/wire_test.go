package randomsql

import (
	"bytes"
	"fmt"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

func TestBinaryFormsAgreeWithPostgreSQL(t *testing.T) {
	const text, binary = 0, 1
	got, want := harness.Start(t).Connect(t), reference.Start(t).Connect(t)
	convert := func(c *harness.Conn, sql string, value []byte, from, to int16) []byte {
		result := c.PgConn().ExecParams(t.Context(), sql, [][]byte{value}, nil, []int16{from}, []int16{to}).Read()
		if result.Err != nil {
			t.Fatalf("%s with %q: %v", sql, value, result.Err)
		}
		return result.Rows[0][0]
	}
	for _, typ := range SampledTypes() {
		for _, sample := range samples[typ] {
			sql := fmt.Sprintf(`SELECT $1::"%s"`, typ)
			wire := convert(want, sql, []byte(sample), text, binary)
			if ours, theirs := convert(got, sql, wire, binary, text), convert(want, sql, wire, binary, text); !bytes.Equal(ours, theirs) {
				t.Errorf("%s %x reads as %q, want %q", typ, wire, ours, theirs)
			}
			// A NaN has many forms, and PostgreSQL gives an infinite numeric a scale.
			if sample == "NaN" || typ == "numeric" && bytes.HasSuffix([]byte(sample), []byte("Infinity")) {
				continue
			}
			for _, sql := range []string{sql, fmt.Sprintf(`SELECT ROW(ARRAY[$1::"%s"], NULL::int)`, typ)} {
				if ours, theirs := convert(got, sql, []byte(sample), text, binary), convert(want, sql, []byte(sample), text, binary); !bytes.Equal(ours, theirs) {
					t.Errorf("%s with %q gives %x, want %x", sql, sample, ours, theirs)
				}
			}
		}
	}
}

func TestDescriptionsAgreeWithPostgreSQL(t *testing.T) {
	got, want := harness.Start(t).Connect(t), reference.Start(t).Connect(t)
	describe := func(c *harness.Conn, sql string) string {
		described, err := c.PgConn().Prepare(t.Context(), "", sql, nil)
		if err != nil {
			return "error " + harness.Code(err)
		}
		text := fmt.Sprint(described.ParamOIDs)
		for _, f := range described.Fields {
			text += fmt.Sprint(" ", []any{f.Name, f.DataTypeOID, f.DataTypeSize, f.TypeModifier, f.TableOID != 0, f.TableAttributeNumber})
		}
		return text
	}
	const table = "CREATE TABLE t (i int PRIMARY KEY, v varchar(9), c char(2), n numeric(6,2), d date, z timestamptz(3), a text[], j jsonb, x xml); CREATE VIEW w AS TABLE t"
	got.Run(table)
	want.Run(table)
	for _, sql := range []string{
		"SELECT $1", "SELECT $1 + 1, $2 || 'a', $3::int8, -$4::real", "SELECT $1 + $2", "SELECT $2::int", "SELECT $1 IS NULL", "SELECT $1::int IS NULL OR $1 = 2.5",
		"SELECT $1 = $2, $3 LIKE $4, NOT $5", "SELECT coalesce($1, 1), nullif($2, 'a'), greatest($3, 1.5), CASE WHEN $4 THEN $5 END",
		"SELECT * FROM t WHERE i = $1 AND v = $2 AND c = $3 AND n > $4 AND d BETWEEN $5 AND $6 AND z < $7 LIMIT $8 OFFSET $9",
		"SELECT * FROM w WHERE i = ANY ($1) AND v IN ($2, $3) AND $4 = ANY (a) AND a && $5 AND j @> $6 AND j ? $7 AND j -> $8 IS NULL AND v ILIKE $9",
		"SELECT i FROM t WHERE (i = $1 OR $1 IS NULL)", "SELECT i FROM t WHERE (i, v) > ($1, $2) AND $3 IN (i, n)",
		"SELECT d + $1 FROM t", "SELECT d - $1, z + $2, z - $3, $4 * INTERVAL '1 day', z AT TIME ZONE $5 FROM t", "SELECT date_trunc($1, z), to_char(n, $2), round(n, $3), a[$4] FROM t",
		"SELECT substring(v FROM $1), substr(v, $2), lpad($3, $4), string_agg(v, $5) OVER () FROM t",
		"SELECT * FROM unnest($1::int[], $2::text[]), generate_series($3, 5)", "SELECT * FROM generate_series($1, $2)", "SELECT * FROM (VALUES ($1, 1), ($2, $3)) v",
		"SELECT i FROM t UNION SELECT $1", "SELECT $1 UNION SELECT $2", "SELECT i FROM t WHERE $1 IN (SELECT n FROM t) ORDER BY $2", "SELECT ARRAY[$1, 2], ARRAY[$2]",
		"SELECT sum(i) OVER (ORDER BY i ROWS $1 PRECEDING), lag(v, $2, $3) OVER (), ntile($4) OVER (), count(*) OVER (ORDER BY d RANGE $5 PRECEDING) FROM t",
		"SELECT percentile_disc($1::float8) WITHIN GROUP (ORDER BY n) FROM t HAVING count(*) > $2", "SELECT i + $1 FROM t GROUP BY i + $1",
		"INSERT INTO t VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT (i) DO UPDATE SET v = $10 RETURNING *", "INSERT INTO t (i, d) SELECT $1, $2",
		"UPDATE t SET n = n * $1, a[$2] = $3, (v, d) = ($4, $5) WHERE i = $6 RETURNING v, n + 1", "SELECT xpath($1, x, $2), xmlexists($3 PASSING $4) FROM t",
		"SELECT q.* FROM xmltable($1 PASSING $2 COLUMNS a numeric(4,1) PATH $3 DEFAULT $4) q",
		"SELECT coalesce(v, v), coalesce(v, 'a'), v::text, n::numeric, v::varchar(3), max(n), (SELECT c), CASE WHEN true THEN n ELSE n END, nullif(v, 'a') FROM t GROUP BY i",
		"SELECT v, n FROM t UNION ALL SELECT v, i FROM t", "WITH q AS (TABLE t) SELECT q.v, s.c FROM q, (SELECT DISTINCT c FROM t) s", "SELECT * FROM t a FULL JOIN t b USING (v, i)",
		"SELECT current_timestamp(2), localtime(1), INTERVAL '1' DAY, 'a'::char(3), 1.5::numeric(3,1), ARRAY[v] FROM t",
	} {
		if ours, theirs := describe(got, sql), describe(want, sql); ours != theirs {
			t.Errorf("%s\ngot  %s\nwant %s", sql, ours, theirs)
		}
	}
}
