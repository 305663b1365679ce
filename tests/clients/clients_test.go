package clients

import (
	"os"
	"os/exec"
	"strconv"
	"testing"

	"xpg/tests/harness"
)

// The drivers are Debian's packages, which only the system's Python sees.
const python = "/usr/bin/python3"

func TestClients(t *testing.T) {
	for name, probe := range map[string]string{
		"psql":   "psql --version && " + python + " --version",
		"jdbc":   "javac -version && ls /usr/share/java/postgresql.jar",
		"odbc":   python + ` -c 'import pyodbc; assert "PostgreSQL Unicode" in pyodbc.drivers()'`,
		"python": python + " -c 'import psycopg, psycopg2, sqlalchemy'",
		"pgx":    "go version",
		"node":   "node --version && ls ../../.tools/node_modules/pg",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			harness.Need(t, "bash")
			harness.Need(t, "timeout")
			required := os.Getenv("CI") == "true" && name != "node" // only "make clients" fetches npm's pg
			if output, err := exec.Command("bash", "-c", probe).CombinedOutput(); err != nil && !required {
				t.Skipf("the client is not installed: %s", output)
			}
			output, err := exec.Command("bash", "run", strconv.Itoa(harness.Start(t).Port), name).CombinedOutput()
			if t.Logf("%s", output); err != nil {
				t.Error(err)
			}
		})
	}
}
