package regex

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/dlclark/regexp2"
)

// slowWork is the product of the lengths of a text and a program from which a linear search may take long.
const slowWork = 1 << 21

func (r *Regexp) mayBeSlow(text string) bool {
	return r.Interrupted != nil && len(text)*r.size > slowWork
}

// polledText feeds a linear search, and ends early when the search is interrupted.
type polledText struct {
	strings.Reader
	interrupted func() error
	err         error
}

func (r *Regexp) polled(text string) *polledText {
	return &polledText{Reader: *strings.NewReader(text), interrupted: r.Interrupted}
}

func (t *polledText) ReadRune() (rune, int, error) {
	if t.err = t.interrupted(); t.err != nil {
		return 0, 0, io.EOF
	}
	return t.Reader.ReadRune()
}

// awaitBacktracking searches in a goroutine, since the engine cannot be stopped. After
// an interruption the goroutine ends at its time limit, and r must not be used again.
func (r *Regexp) awaitBacktracking(start int) (*regexp2.Match, error) {
	const pollInterval = 10 * time.Millisecond
	var found *regexp2.Match
	done := make(chan error, 1)
	go func() {
		defer func() {
			if problem := recover(); problem != nil {
				done <- fmt.Errorf("regular expression failed: %v", problem)
			}
		}()
		var err error
		if found, err = r.backtracking.FindRunesMatchStartingAt(r.runes, start); err != nil {
			err = errGaveUp()
		}
		done <- err
	}()
	for {
		select {
		case err := <-done:
			return found, err
		case <-time.After(pollInterval):
			if r.Interrupted == nil {
				continue
			}
			if err := r.Interrupted(); err != nil {
				return nil, err
			}
		}
	}
}
