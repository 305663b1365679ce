package load

import (
	"errors"
	"fmt"
	"testing"
)

func TestDescribe(t *testing.T) {
	bad, busy := errors.New("file a\nb\x1b"), Advise(errors.New("busy"), "Stop %s.", "it")
	for want, err := range map[string]error{
		`file a\nb\x1B`:                         bad,
		"opening: busy\nStop it.":               fmt.Errorf("opening: %w", busy),
		"busy\nStop it.":                        errors.Join(busy, nil),
		"two: busy\nStop it.\nother":            fmt.Errorf("two: %w", errors.Join(busy, errors.New("other"))),
		"one\nother\nTry again.":                Advise(errors.Join(errors.New("one"), errors.New("other")), "Try again."),
		`busy and file a\nb\x1B` + "\nStop it.": fmt.Errorf("%w and %w", busy, bad),
	} {
		if got := Describe(err); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
