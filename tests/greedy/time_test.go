package greedy

import (
	"testing"
	"time"

	"xpg/exec"
)

// Each of these would take minutes if it were quadratic.
func TestLongArgumentsTakeLittleTime(t *testing.T) {
	const (
		numbers = "ARRAY(SELECT generate_series(1, 200000))"
		object  = "(SELECT jsonb_object_agg(i, i) FROM generate_series(1, 100000) i)"
	)
	c := login(t, start(t, exec.Options{}))
	c.Run("SET statement_timeout = '30s'")
	for expression, want := range map[string]string{
		numbers + " && ARRAY(SELECT -generate_series(1, 200000))":                                                      "f",
		numbers + " && ARRAY(SELECT generate_series(200000, 400000))":                                                  "t",
		numbers + " @> " + numbers:                                                                                     "t",
		numbers + " || NULL::int @> (" + numbers + " || NULL::int)":                                                    "f",
		"to_jsonb(" + numbers + ") @> to_jsonb(" + numbers + "::numeric(9,2)[])":                                       "t",
		"xpath_text('translate(/a, \"éb\", \"bé\")', xmlelement(name a, repeat('éb', 100000))) = repeat('bé', 100000)": "t",
		object + " @> " + object:                                                                                       "t",
		object + " - " + numbers + "::text[]":                                                                          "{}",
		"length(translate(repeat('ab', 1000000), repeat('b', 200000), ''))":                                            "1000000",
		"btrim(repeat('é', 1000000) || 'xé', repeat('ü', 200000) || 'é')":                                              "x",
		"length(btrim(repeat('a', 1000000)::bytea, (repeat('b', 2000000) || 'a')::bytea))":                             "0",
		`length((parse_ident(repeat('"', 2000002)))[1])`:                                                               "1000000",
	} {
		c.Want("SELECT "+expression, want)
	}
}

func TestSlowFunctionsStopAtATimeout(t *testing.T) {
	const (
		arrays = "('[[' || array_to_string(ARRAY(SELECT generate_series(1, 30000)), '],[') || ']]')::jsonb"
		nested = "(repeat('[', 3999) || '\"' || repeat('x', 10000000) || '\"' || repeat(']', 3999))"
	)
	c := login(t, start(t, exec.Options{}))
	c.Run("SET statement_timeout = '200ms'")
	for _, expression := range []string{
		arrays + " @> " + arrays,
		nested + "::jsonb",
		nested + "::json #> array_fill('0'::text, ARRAY[3999])",
		"jsonb_exists_all(to_jsonb(array_fill('a'::text, ARRAY[50000]) || 'b'::text), array_fill('b'::text, ARRAY[100000]))",
		"xpath('//a', (repeat('<a>x', 9000) || repeat('</a>', 9000))::xml)::text",
		"xml_is_well_formed(repeat('<b/>', 20000000))",
		"array_fill(1e100000, ARRAY[10000])::text",
		"array_fill(1e100000, ARRAY[10000])::text[]",
		"repeat('a', 100000) LIKE ANY (array_fill('%' || repeat('a', 100) || 'b%', ARRAY[5000000]))",
	} {
		began := time.Now()
		c.WantError("SELECT ("+expression+") IS NULL", "57014")
		if took := time.Since(began); took > 10*time.Second {
			t.Errorf("%s ran for %v", expression, took)
		}
	}
}
