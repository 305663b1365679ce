package jsontext

import (
	"slices"
	"testing"
)

func FuzzTokens(f *testing.F) {
	for _, seed := range []string{`1`, ` "a:" `, `[]`, `{"a" : [1, {"]": null}, []], "": {}}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if Validate(text) != nil {
			return
		}
		var want []int32
		var walk func(value string)
		walk = func(value string) {
			switch KindOf(value) {
			case Array:
				want = append(want, int32(Length(value)))
				for element := range Elements(value) {
					walk(element)
				}
			case Object:
				want = append(want, int32(Length(value)))
				for _, member := range Members(value) {
					walk(member)
				}
			}
		}
		walk(text)
		if got := Lengths(text); !slices.Equal(got, want) {
			t.Errorf("%s has the lengths %v, want %v", text, got, want)
		}
	})
}
