// Package exectest gives the tests of exec's packages a session with no socket, and
// shows its results as text. A Session belongs to one goroutine.
package exectest

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"xpg/exec"
	"xpg/exec/frontend"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Open returns a new database. At the end of the test it must pass its check.
func Open(t testing.TB) *exec.Engine {
	t.Helper()
	engine, err := exec.Open(t.TempDir(), exec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_, err := engine.Check(context.Background())
		if err := errors.Join(err, engine.Close()); err != nil {
			t.Error(err)
		}
	})
	return engine
}

// Session is a session with what it has sent to its client.
type Session struct {
	*exec.Session
	// Rows has each row's values joined by "|", and Tags and Notices the other messages.
	Rows, Tags, Notices []string
	// CopyInput is what COPY FROM reads, and CopyOutput has what COPY TO has written.
	CopyInput  io.Reader
	CopyOutput strings.Builder

	t testing.TB
}

// Connect logs in as postgres, until the end of the test.
func Connect(t testing.TB, engine *exec.Engine) *Session {
	t.Helper()
	s := &Session{t: t}
	var err error
	s.Session, err = engine.Connect(frontend.Login{User: "postgres", Database: "postgres", Trusted: true}, recorder{s})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// Try forgets the earlier results, and runs a simple query. It returns nil on success.
func (s *Session) Try(sql string) *sqlerr.Error {
	s.Rows, s.Tags, s.Notices = nil, nil, nil
	if err := s.SimpleQuery(sql); err != nil {
		return s.Fail(err)
	}
	return nil
}

// Want runs a query, which must succeed with just these rows.
func (s *Session) Want(sql string, rows ...string) {
	s.t.Helper()
	if err := s.Try(sql); err != nil {
		s.t.Fatalf("%s: %v", sql, err)
	}
	if !slices.Equal(s.Rows, rows) {
		s.t.Fatalf("%s:\n got %q\nwant %q", sql, s.Rows, rows)
	}
}

// WantError runs a query, which must fail with a code.
func (s *Session) WantError(sql string, code sqlerr.Code) sqlerr.Error {
	s.t.Helper()
	err := s.Try(sql)
	if err == nil || err.Code != code {
		s.t.Fatalf("%s: got %v, want SQLSTATE %s", sql, err, code)
	}
	return *err
}

// recorder is a Session's frontend.Client.
type recorder struct{ session *Session }

func (recorder) Describe(frontend.Result) {}
func (recorder) Interrupt()               {}
func (r recorder) Empty()                 { r.Complete("") }
func (r recorder) Complete(tag string)    { r.session.Tags = append(r.session.Tags, tag) }

func (r recorder) Notice(_ string, notice *sqlerr.Error) {
	r.session.Notices = append(r.session.Notices, notice.Message)
}

func (r recorder) Row(result frontend.Result, row []types.Value) (err error) {
	texts := make([]string, len(result.Columns))
	for i, column := range result.Columns {
		if row[i].IsNull() {
			continue
		}
		texts[i], err = column.Type.Text(row[i], r.session.Env())
		if err != nil {
			return err
		}
	}
	r.session.Rows = append(r.session.Rows, strings.Clone(strings.Join(texts, "|")))
	return nil
}

func (r recorder) CopyIn(bool, int) (io.Reader, error) { return r.session.CopyInput, nil }

func (r recorder) CopyOut(bool, int) frontend.CopyWriter { return copyWriter{&r.session.CopyOutput} }

type copyWriter struct{ io.Writer }

func (copyWriter) Close() error     { return nil }
func (copyWriter) BeginMessage(int) {}
