package words

import "testing"

func TestLooseMatches(t *testing.T) {
	for _, c := range []struct {
		text, query, options string
		want                 bool
	}{
		{"golden silver", "gold sil", "prefix", true},
		{"marigold", "gold", "prefix", false},
		{"golden", "go gold golden", "prefix", true},
		{"gold", "golden", "prefix", false},
		{"MÜLLER", "muller", "", false},
		{"MÜLLER in Łódź", "muller lodz", "unaccent", true},
		{"Muller", "Mu\u0308ller", "unaccent", true},
		{"Müllerin", "mull", "unaccent", false},
		{"Müllerin", "mull", "unaccent, prefix", true},
	} {
		options, err := ReadOptions(c.options)
		if got := NewLooseQuery(c.query, options).Matches(c.text); err != nil || got != c.want {
			t.Errorf("%q in %q with %q: got %v, %v", c.query, c.text, c.options, got, err)
		}
	}
}

func TestMatches(t *testing.T) {
	for _, c := range []struct {
		text, query string
		want        bool
	}{
		{"Silver, and GOLD.", "gold silver", true},
		{"golden silver", "gold silver", false},
		{"a gold-plated ring", "gold", true},
		{"don't pay 3.50", "don", false},
		{"don't pay 3.50", "DON'T 3.50", true},
		{"STRASSE Cafe\u0301", "straße café", true},
		{"我住在東京都", "東京", true},
		{"京都の東", "東京", false},
		{"データベースサーバー", "ベース", true},
		{"anything", " ", true},
	} {
		if got := NewQuery(c.query).Matches(c.text); got != c.want {
			t.Errorf("%q in %q: got %v", c.query, c.text, got)
		}
	}
}
