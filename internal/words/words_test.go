package words

import "testing"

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
