package share

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"xpg/exec/xmlsql/infer"
	"xpg/internal/sqlerr"
	"xpg/internal/xmltext"
	"xpg/sqlxml/xpath"
)

const shop = `<shop><name>n</name><items><item id="1"><price>1</price></item><item id="2"/></items><note>a<b/><b/></note></shop>`

func survey(t *testing.T) *infer.Survey {
	tokens, s := xmltext.NewTokenizer(xmltext.Options{}), &infer.Survey{}
	tokens.Reset(strings.NewReader(shop), xmltext.Document)
	if _, err := s.AddTokens(tokens); err != nil {
		t.Fatal(err)
	}
	return s
}

func layout(t *testing.T) Layout {
	s := survey(t)
	return NewLayout(s.Root.Children, Roles(s))
}

func TestRepeatedElementsAreDealtUnlessTheyAreInAText(t *testing.T) {
	got := map[string]Role{}
	for path, role := range Roles(survey(t)) {
		got[path.String()] = role
	}
	want := map[string]Role{"/shop": Open, "/shop/name": Copied, "/shop/items": Open, "/shop/items/item": Dealt, "/shop/note": Kept}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOnlyPathsThatSitesCanAnswerAlonePass(t *testing.T) {
	l := layout(t)
	for text, passes := range map[string]bool{
		"//item[price > 0]/@id":            true,
		"//item[@id = /shop/name]":         true,
		"//item/price[1]":                  true,
		"/shop/items/item[2]":              false,
		"//item/following-sibling::item":   false,
		"//item[price = //item/@id]/price": false,
	} {
		path, err := xpath.Parse(text, nil)
		if err != nil {
			t.Fatal(err)
		}
		err = l.Check(path)
		if passes != (err == nil) || err != nil && sqlerr.From(err).Code != sqlerr.FeatureNotSupported {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestALayoutSurvivesItsText(t *testing.T) {
	want := layout(t)
	if got, err := ParseLayout(want.String()); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (error %v), want %v", got, err, want)
	}
	for _, bad := range []string{"{", `[{"d":2}]`, `[{"d":1,"r":9}]`} {
		if _, err := ParseLayout(bad); err == nil {
			t.Errorf("%s is accepted", bad)
		}
	}
}
