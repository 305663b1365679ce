package load

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/term"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// isControl reports whether a terminal might obey r rather than show it. The
// overrides of writing direction count, since they reorder what follows.
func isControl(r rune) bool {
	return unicode.IsControl(r) || 0x202A <= r && r <= 0x202E || 0x2066 <= r && r <= 0x2069
}

// Printable spells out control characters, so that text stays text on a terminal.
func Printable(text string) string { return printableBut(text, "") }

// printableBut is Printable, except for the control characters in kept.
func printableBut(text, kept string) string {
	if !strings.ContainsFunc(text, isControl) && utf8.ValidString(text) {
		return text
	}
	var shown []byte
	for _, r := range text {
		switch short := strings.IndexRune("\n\r\t", r); {
		case !isControl(r) || strings.ContainsRune(kept, r):
			shown = utf8.AppendRune(shown, r)
		case short >= 0:
			shown = append(shown, '\\', "nrt"[short])
		case r < utf8.RuneSelf:
			shown = fmt.Appendf(shown, `\x%02X`, r)
		default:
			shown = fmt.Appendf(shown, `\u%04X`, r)
		}
	}
	return string(shown)
}

type advisedError struct {
	error
	advice string
}

func (e advisedError) Unwrap() error { return e.error }

// Advise adds what to do about an error, which Describe puts on a line of its own.
func Advise(err error, format string, args ...any) error {
	return advisedError{err, fmt.Sprintf(format, args...)}
}

type joinedErrors interface {
	error
	Unwrap() []error
}

// Describe words an error for a terminal, with all that the server said of it.
// Only its own structure makes lines: a line end in a name or a value is spelled out.
func Describe(err error) string {
	text := err.Error()
	if joined, ok := errors.AsType[joinedErrors](err); ok {
		var texts, described []string
		for _, each := range joined.Unwrap() {
			texts, described = append(texts, each.Error()), append(described, Describe(each))
		}
		if lead, ok := strings.CutSuffix(text, strings.Join(texts, "\n")); ok {
			return Printable(lead) + strings.Join(described, "\n") + adviceOf(err, joined)
		}
	}
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		// The driver gives each attempt a line, often the same one.
		text = strings.Join(slices.Compact(strings.Split(text, "\n\t")), " ")
	}
	text = Printable(text)
	if known, ok := errors.AsType[*pgconn.PgError](err); ok {
		text += details(known)
	}
	return text + adviceOf(err, nil)
}

// adviceOf returns the advice on an error, unless it is that on one of some joined errors.
func adviceOf(err, joined error) string {
	advised, ok := errors.AsType[advisedError](err)
	if inner, _ := errors.AsType[advisedError](joined); !ok || inner.advice == advised.advice {
		return ""
	}
	return "\n" + Printable(advised.advice)
}

// DescribeNotice words a notice for a terminal.
func DescribeNotice(notice *pgconn.Notice) string {
	return Printable(notice.Severity+": "+notice.Message) + details((*pgconn.PgError)(notice))
}

func details(e *pgconn.PgError) (text string) {
	for _, part := range [][2]string{{"DETAIL", e.Detail}, {"HINT", e.Hint}, {"CONTEXT", e.Where}} {
		if part[1] != "" {
			text += "\n" + part[0] + ": " + Printable(part[1])
		}
	}
	if e.Position > 0 {
		text += fmt.Sprintf("\nPOSITION: character %d", e.Position)
	}
	return text
}
