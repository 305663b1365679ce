package syntax

import (
	"context"
	"runtime"

	"xpg/internal/sqlerr"
)

// longText is the size from which parsing may take long enough for a client to notice.
const longText = 256 << 10

// longParses has a token for each long text being parsed, so that those given up cannot pile up.
var longParses = make(chan struct{}, max(4, runtime.GOMAXPROCS(0)))

// ParseContext is Parse, but returns the cause of ctx as soon as that ends. The C parser
// cannot be stopped, so it runs on to the end of the text, and its work is dropped.
func ParseContext(ctx context.Context, text string) ([]*Statement, error) {
	if len(text) < longText {
		return Parse(text)
	}
	select {
	case longParses <- struct{}{}:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	var statements []*Statement
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			// No session is above this goroutine to survive a panic.
			if recovered := recover(); recovered != nil {
				err = sqlerr.New(sqlerr.InternalError, "the parser failed: %v", recovered)
			}
			<-longParses
			done <- err
		}()
		statements, err = Parse(text)
	}()
	select {
	case err := <-done:
		return statements, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
