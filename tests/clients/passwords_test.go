package clients

import (
	"os/exec"
	"testing"

	"xpg/tests/harness"
)

func TestLibpqLogsInWithAnyPassword(t *testing.T) {
	t.Parallel()
	harness.Need(t, "psql")
	server := harness.StartWith(t, harness.Options{Password: "secret"})
	c := server.Connect(t)
	c.Run("CREATE USER u")
	for _, password := range []string{
		"pa\u0308ss", "\u2168", "a\u00a0b", "a\u200bb", "a\u00adb", "a\u1806b", "\u00ad", "a\u0340", "\u1d2c", "\U0001f130", "\u00aa\U0001f600",
		"\u0627\u00aa", "\u0627\u2122\u0627", "\ufb1d", "\ufe70a", "\u2135a", "\u00aa\u0007", "\ufb01\ufffd",
	} {
		c.Run("ALTER USER u PASSWORD '" + password + "'")
		psql := exec.Command("psql", "-Xw", "-c", "SELECT", server.URLFor("u", ""))
		psql.Env = append(psql.Environ(), "PGPASSWORD="+password)
		if output, err := psql.CombinedOutput(); err != nil {
			t.Errorf("%+q: %s", password, output)
		}
	}
}
