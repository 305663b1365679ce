package pgwire

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/jackc/pgproto3/v2"

	"xpg/internal/sqlerr"
)

func (c *conn) serve() {
	defer func() { _ = c.socket.Close() }()
	defer c.server.forget(c)
	err := c.guarded(c.run)
	if err != nil {
		c.farewell(err)
	}
	if c.session != nil {
		_ = c.guarded(func() error { c.session.Close(); return nil })
		c.log.Debug("disconnected")
	}
}

// guarded keeps a panic from reaching past its own connection.
func (c *conn) guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.log.Error("panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			c.out = c.out[:completeMessages(c.out)]
			err = fatal{sqlerr.New(sqlerr.InternalError, "internal error: %v", cause).
				WithHint("This is a bug in xpg. The transaction was rolled back; the server's log has the details.")}
		}
	}()
	return work()
}

// completeMessages returns the length of out without a message that was begun and not ended.
func completeMessages(out []byte) int {
	at := 0
	for len(out)-at >= 5 {
		size := int(out[at+1])<<24 | int(out[at+2])<<16 | int(out[at+3])<<8 | int(out[at+4])
		if size < 4 || at+1+size > len(out) {
			break
		}
		at += 1 + size
	}
	return at
}

// farewell tells the client, if it can, why the connection ends.
func (c *conn) farewell(err error) {
	var cause *sqlerr.Error
	if c.session != nil {
		cause = c.session.Terminated()
	}
	if cause == nil {
		if _, gone := errors.AsType[lostError](err); gone {
			c.log.Debug("connection lost", "error", err.Error())
			return
		}
		cause = sqlerr.From(err)
	}
	level := slog.LevelWarn
	if cause.Code == sqlerr.AdminShutdown {
		level = slog.LevelDebug
	}
	c.log.Log(context.Background(), level, "connection ended", "sqlstate", string(cause.Code), "error", cause.Message)
	if c.unsent > 0 {
		return // The client would read the error as part of a row.
	}
	_ = c.raw.SetWriteDeadline(time.Now().Add(farewellTimeout))
	c.send(c.response("FATAL", cause))
	_ = c.flush()
}

func (c *conn) run() error {
	if loggedIn, err := c.login(); !loggedIn {
		return err
	}
	c.idle = true
	c.server.awake.Add(1)
	defer c.server.awake.Add(-1)
	for {
		if cause := c.session.Terminated(); cause != nil {
			return cause
		}
		kind, size, err := c.awaitMessage()
		if err != nil || kind == 'X' {
			return err
		}
		if err := c.handle(kind, size); err != nil {
			return err
		}
	}
}

func (c *conn) awaitMessage() (kind byte, size int, err error) {
	if c.idle {
		c.idle = false
		if timer := c.session.StartIdleTimer(); timer != nil {
			defer timer.Stop()
		}
		c.poll()
	}
	if c.unread > 0 {
		if err := c.in.skip(c.unread); err != nil {
			return 0, 0, err
		}
		c.unread = 0
	}
	c.server.awake.Add(-1)
	defer c.server.awake.Add(1)
	return c.in.header()
}

// handle reads and answers one message. An error from it ends the connection.
func (c *conn) handle(kind byte, size int) error {
	limit := smallMessageSize
	switch kind {
	case 'd', 'c', 'f': // the tail of a COPY that has failed
		return c.in.skip(size)
	case 'Q', 'P', 'B', 'F':
		limit = c.server.config.MaxMessageSize
	case 'D', 'E', 'C', 'H', 'S':
	default:
		return violation("invalid frontend message type %d", kind)
	}
	body, err := c.in.boundedBody(size, limit)
	if err != nil || c.skipping && kind != 'S' {
		return err
	}

	switch kind {
	case 'Q':
		return c.finish(c.query(body))
	case 'F':
		return c.finish(sqlerr.Unsupported("the fast-path function call"))
	case 'S':
		c.skipping = false
		return c.finish(c.session.Sync())
	case 'H':
		return c.flush()
	}
	if err := c.extended(kind, body); err != nil {
		c.skipping = true
		if err := c.report(err); err != nil {
			return err
		}
		return c.flush()
	}
	return c.flushIfFull()
}

func (c *conn) query(body []byte) error {
	var message pgproto3.Query
	if err := decode(&message, body); err != nil {
		return err
	}
	sql, err := c.encoding().Decode(message.String)
	if err != nil {
		return err
	}
	return c.session.SimpleQuery(sql)
}

// finish ends a query cycle that had the given outcome.
func (c *conn) finish(outcome error) error {
	if outcome != nil {
		if err := c.report(outcome); err != nil {
			return err
		}
	}
	c.idle = true
	return c.ready()
}

// report fails the transaction and queues the error, unless the connection must end.
func (c *conn) report(err error) error {
	cause := c.session.Fail(err)
	if terminated := c.session.Terminated(); terminated != nil {
		return terminated
	}
	if c.broken != nil {
		return c.broken
	}
	if c.unsent > 0 {
		return cause
	}
	c.send(c.response("ERROR", cause))
	return nil
}
