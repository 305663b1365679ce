package paths

import (
	"strconv"
	"testing"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

func benchmarkSite(b *testing.B) *harness.Conn {
	text, err := auction.ForBenchmark()
	harness.Must(b, err)
	c := harness.Start(b).Connect(b)
	// With a second document, a count runs its joins and is not read from the path summary.
	c.LoadDocuments("site", text, "<other/>")
	return c
}

// timeUnder times a query with a setting at each of some values.
func timeUnder(b *testing.B, c *harness.Conn, name, query, setting string, values ...string) {
	for _, value := range values {
		b.Run(name+"/"+value, func(b *testing.B) {
			c.Run("SET " + setting + " = " + value)
			c.Run(query)
			for b.Loop() {
				c.Run(query)
			}
		})
	}
	c.Run("RESET " + setting)
}

func counting(path string) string { return "SELECT xpath('count(" + path + ")', doc) FROM site" }

// BenchmarkRewrites shows the gain of each rewrite, on one core.
func BenchmarkRewrites(b *testing.B) {
	c := benchmarkSite(b)
	c.Run("SET max_parallel_workers_per_gather = 0")
	for _, test := range []struct{ setting, name, path string }{
		{"xpg.path_shorten", "unique_parent", "/site/open_auctions/open_auction/bidder/increase"},
		{"xpg.path_shorten", "key_ancestor", "/site/people//city"},
		{"xpg.path_shorten", "before_predicate", "/site/regions/*/item/mailbox/mail[text/keyword]"},
		{"xpg.path_shorten", "not_applicable", "//listitem[text]//keyword"},
		{"xpg.path_complement", "item_name", "/site/regions/*/item/name"},
		{"xpg.path_complement", "item_description", "//item/description[parlist]"},
		{"xpg.path_complement", "seller", "//open_auction/seller[@person]"},
		{"xpg.value_index", "equality", `//person[@id = "person1234"]`},
		{"xpg.value_index", "range", "//person[profile/@income > 99000]"},
		{"xpg.value_index", "not_applicable", "//item[quantity = 1]"},
	} {
		// Complementing drops the same steps as shortening, and would hide its gain.
		c.Run("SET xpg.path_complement = " + strconv.FormatBool(test.setting != "xpg.path_shorten"))
		timeUnder(b, c, test.setting+"/"+test.name, counting(test.path), test.setting, "off", "on")
	}
}

// BenchmarkParallel runs paths that scan, with no worker and with one.
func BenchmarkParallel(b *testing.B) {
	c := benchmarkSite(b)
	for _, test := range []struct{ name, query string }{
		{"substring", counting(`//item[contains(description, "gold")]`)},
		{"words", counting(`//item[has-words(description, "gold silver")]`)},
		{"twig", counting("//item[mailbox/mail//keyword][description//emph]")},
		{"aggregate", `SELECT country, count(*), sum(income) FROM site, xmltable('//person' PASSING doc
			COLUMNS country text PATH 'address/country', income numeric PATH 'profile/@income') WHERE income IS NOT NULL GROUP BY 1`},
	} {
		timeUnder(b, c, test.name, test.query, "max_parallel_workers_per_gather", "0", "1")
	}
}
