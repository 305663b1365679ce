package clients

import (
	"flag"
	"os/exec"
	"testing"

	"xpg/tests/harness"
)

var withBI = flag.Bool("bi", false, "drive Superset, LibreOffice and pandas, which take minutes to install")

func TestBITools(t *testing.T) {
	if !*withBI {
		t.Skip(`"make bi" runs this`)
	}
	for _, tool := range []string{"pandas", "libreoffice", "superset"} {
		t.Run(tool, func(t *testing.T) {
			output, err := exec.Command("bash", "bi/run", harness.Start(t).URL(), tool).CombinedOutput()
			t.Logf("%s", output)
			harness.Must(t, err)
		})
	}
}
