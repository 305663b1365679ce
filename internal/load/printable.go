package load

import (
	"errors"
	"fmt"
	"io"
	"os"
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

// Describe words an error for a terminal, with all that the server said of it.
func Describe(err error) string {
	text := Printable(err.Error())
	if known, ok := errors.AsType[*pgconn.PgError](err); ok {
		text += details(known)
	}
	return text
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
