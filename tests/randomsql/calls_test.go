package randomsql

import (
	"flag"
	"regexp"
	"strings"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

var calls = flag.Int("calls", 6, "how many calls of each function to compare")

// signatures lists what both servers have and what gives the same value at every call.
func signatures(ours, theirs *harness.Conn) (shared []Signature) {
	const list = `
		WITH callable(name, kind, args) AS (
			SELECT proname, prokind, proargtypes::oid[] FROM pg_proc
			WHERE provolatile <> 'v' AND pronamespace = 11 AND pronargs > 0 AND prokind <> 'w' AND proname !~ '^(pg_|has_|to_reg|x|query_|current_|age$)'
				AND oid NOT IN (SELECT aggfnoid FROM pg_aggregate WHERE aggkind <> 'n' UNION SELECT unnest(ARRAY[typsend, typoutput]) FROM pg_type)
			UNION ALL SELECT oprname, 'o', array_remove(ARRAY[oprleft, oprright], 0) FROM pg_operator)
		SELECT concat_ws(' ', kind, name, (SELECT string_agg(typname, ' ' ORDER BY n) FROM unnest(args) WITH ORDINALITY a(oid, n) JOIN pg_type USING (oid)))
		FROM callable ORDER BY 1`
	known := "\n" + theirs.Run(list) + "\n"
	for line := range strings.SplitSeq(ours.Run(list), "\n") {
		if words := strings.Fields(line); strings.Contains(known, "\n"+line+"\n") {
			shared = append(shared, Signature{Kind: words[0][0], Name: words[1], Args: words[2:]})
		}
	}
	return shared
}

// departures matches the calls with senseless arguments that xpg treats otherwise than PostgreSQL:
// mostly it refuses them, or refuses them with another code.
var departures = regexp.MustCompile(strings.Join([]string{
	`"convert`, `to_recordset"\(NULL`, `"jsonb_(set|insert).*,NULL}`, `#- '{a,NULL}`, `"make_interval".*'(1e100|1e12|NaN|-?Infinity)'`, `"row_security_active`,
	`"timezone"\('36 hours`, `"to_char"\('(NaN|-?Infinity)`, `"to_char"\('[^']*'::"interval", '[^HS]`, `"to_(date|timestamp)".*(WW|SSSS|J CC)`, `"to_number"`,
	`'\+\$\[\*\]'`, `"width_bucket".*12345678901234567890`, `'ab12cd345'::"\w+"::"time`,
}, "|"))

func TestFunctionsAgreeWithPostgreSQL(t *testing.T) {
	got, want := harness.Start(t).Connect(t), reference.Start(t).Connect(t)
	g, compared := New(*seed), 0
	// compare stops at a function's first difference. To refuse something as unsupported is none.
	compare := func(times int, next func() (string, bool)) {
		for range times {
			sql, ok := next()
			if !ok {
				return
			}
			compared++
			if ours, theirs := reference.Ask(got, sql, true), reference.Ask(want, sql, true); ours.Text != theirs.Text && harness.Code(ours.Err) != "0A000" && !departures.MatchString(sql) {
				t.Errorf("%s\ngot  %.200q\nwant %.200q", sql, ours, theirs)
				return
			}
		}
	}
	for _, f := range signatures(got, want) {
		compare(*calls, func() (string, bool) { return g.Call(f) })
	}
	for _, from := range SampledTypes() {
		for _, to := range SampledTypes() {
			compare(*calls/3, func() (string, bool) { return g.Cast(from, to), true })
		}
	}
	if t.Logf("%d calls and casts", compared); compared < 500**calls {
		t.Error("too few functions were found")
	}
}
