package syntax

import (
	"strings"

	"xpg/internal/lexical"
)

// Redact returns the start of a statement as a log may have it, without its
// strings, which may be secrets or private data. The text need not be valid SQL.
func Redact(sql string) string {
	sql = HidePassword(sql)
	literals, complete := scanLiterals(sql)
	var redacted strings.Builder
	at := 0
	// plain keeps text up to a string of a kind that the scan passed over.
	plain := func(text string) bool {
		kept, _, found := strings.Cut(text, "'")
		redacted.WriteString(kept)
		return !found
	}
	for _, found := range literals {
		if !found.quoted {
			continue
		}
		if !plain(sql[at:found.start]) {
			return redacted.String() + "..."
		}
		redacted.WriteString("'?'")
		at = found.end
	}
	rest := sql[at:]
	if !complete {
		rest, _, _ = strings.Cut(rest, "$")
	}
	if !plain(rest) || !complete {
		redacted.WriteString("...")
	}
	return redacted.String()
}

// HidePassword cuts a statement off where it could be giving a role's password.
func HidePassword(sql string) string {
	const keyword = "password"
	lower := lexical.LowerASCII(sql)
	at := strings.Index(lower, keyword)
	if at < 0 || !strings.Contains(lower[:at], "role") && !strings.Contains(lower[:at], "user") && !strings.Contains(lower[:at], "group") {
		return sql
	}
	return strings.ToValidUTF8(sql[:at+len(keyword)], "?") + " ..."
}
