package protocol

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"xpg/pgwire"
	"xpg/tests/harness"
)

// wantLogin checks the SQLSTATE of an attempt to log in, which is "" for success.
func wantLogin(t *testing.T, url, want string) {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), url)
	if err == nil {
		_ = conn.Close(t.Context())
	}
	if harness.Code(err) != want || want == "" && err != nil {
		t.Errorf("%s: got %v, want %q", url, err, want)
	}
}

func TestLogins(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Password: "chief"})
	admin := server.Connect(t)
	admin.Run(`CREATE USER analyst PASSWORD 'reader'; CREATE USER blank; CREATE ROLE mute PASSWORD 'x';
		CREATE USER expired PASSWORD 'x' VALID UNTIL '2001-01-01'; CREATE USER limited PASSWORD 'x' CONNECTION LIMIT 1;
		CREATE USER accented PASSWORD 'pässword'; CREATE USER gone PASSWORD 'x'; DROP USER gone;
		CREATE USER changed PASSWORD 'old'; ALTER USER changed PASSWORD 'new'`)
	harness.Connect(t, server.URLFor("limited", "x"))
	for _, test := range [][3]string{
		{"postgres", "chief", ""}, {"analyst", "reader", ""}, {"accented", "p%C3%A4ssword", ""}, {"changed", "new", ""},
		{"postgres", "wrong", "28P01"}, {"postgres", "", "28P01"}, {"analyst", "chief", "28P01"}, {"stranger", "chief", "28P01"},
		{"blank", "", "28P01"}, {"expired", "x", "28P01"}, {"gone", "x", "28P01"}, {"changed", "old", "28P01"},
		{"mute", "x", "28000"}, {"limited", "x", "53300"},
	} {
		wantLogin(t, server.URLFor(test[0], test[1]), test[2])
	}
	wantLogin(t, server.URLFor("analyst", "reader")+"&role=postgres", "42501")
	wantLogin(t, server.URLFor("analyst", "reader")+"&session_authorization=postgres", "42501")
	admin.Want("SELECT left(rolpassword, 19) FROM pg_authid WHERE rolname = 'analyst'", "SCRAM-SHA-256$4096:")
	admin.WantError("ALTER ROLE postgres PASSWORD NULL", "0A000")

	hello := startup(3, 0, "user", "postgres")
	for name, answer := range map[string][]byte{
		"a query":           query("SELECT 1"),
		"a plain password":  message('p', "chief"),
		"another mechanism": message('p', "PLAIN", int32(0)),
		"a garbled proof":   message('p', "SCRAM-SHA-256", int32(3), []byte("n,,")),
		"a large message":   []byte("p\x00\x01\x00\x00"),
	} {
		if got := dial(t, server.Endpoint).exchange(hello, answer); got != "R FATAL:08P01 closed" {
			t.Errorf("%s in place of SCRAM: got %s", name, got)
		}
	}
}

func TestFirstPasswordClosesAnOpenServer(t *testing.T) {
	server := harness.Start(t)
	c := harness.Connect(t, "postgres://anyone@"+server.Address()+"/anything?sslmode=disable")
	c.Want("SELECT current_user, current_database()", "postgres|anything")
	c.Run("ALTER USER postgres PASSWORD 'now'")
	wantLogin(t, server.URLFor("anyone", ""), "28P01")
	wantLogin(t, server.Restart(t).URLFor("postgres", "now"), "")
}

func TestSilentClientIsDropped(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Password: "x", Wire: pgwire.Config{LoginTimeout: 50 * time.Millisecond}})
	for _, sent := range [][]byte{nil, startup(3, 0, "user", "postgres")} {
		if got := dial(t, server.Endpoint).exchange(sent); !strings.HasSuffix(got, "closed") {
			t.Errorf("got %s", got)
		}
	}
}

func TestSecretsAreNeitherLoggedNorStored(t *testing.T) {
	dir, file := t.TempDir(), filepath.Join(t.TempDir(), "password")
	server := harness.Serve(t, dir, []string{"XPG_PASSWORD=hush-1"}, "--log-level=debug", "--log-slow=1ns", "--log-format=json")
	c := harness.Connect(t, server.URLFor("postgres", "hush-1"))
	c.Run("CREATE USER a PASSWORD 'hush-2'; ALTER USER a PASSWORD $$hush-3$$")
	c.Want("SELECT length('hush-4'), length(E'hush-5')", "6|6")
	c.WantError("ALTER USER a PASWORD 'hush-6'", "42601")
	c.Run("ALTER USER a PASSWORD 'hush-7'")
	if shown := harness.Connect(t, server.URLFor("postgres", "hush-1")).Run("SELECT query FROM pg_stat_activity"); strings.Contains(shown, "hush") {
		t.Errorf("pg_stat_activity shows %s", shown)
	}
	wantLogin(t, server.URLFor("a", "hush-8"), "28P01")
	harness.Must(t, server.Signal(os.Interrupt))
	if log := server.Log(); strings.Contains(log, "hush") || !strings.Contains(log, `"msg":"slow statement"`) || !strings.Contains(log, `"sqlstate":"28P01"`) {
		t.Errorf("the log is:\n%s", log)
	}

	server = harness.Serve(t, dir, nil)
	wantLogin(t, server.URLFor("postgres", ""), "28P01")
	if stored := harness.Connect(t, server.URLFor("postgres", "hush-1")).Run("TABLE pg_authid"); strings.Contains(stored, "hush") {
		t.Errorf("pg_authid has %s", stored)
	}
	harness.Must(t, server.Signal(os.Interrupt))

	harness.Must(t, os.WriteFile(file, []byte("from-a-file\n"), 0o600))
	server = harness.Serve(t, dir, nil, "--password-file", file)
	wantLogin(t, server.URLFor("postgres", "hush-1"), "28P01")
	wantLogin(t, server.URLFor("postgres", "from-a-file"), "")
}

// writeCertificate makes a self-signed certificate for 127.0.0.1, with its key in the same file.
func writeCertificate(t *testing.T) string {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	harness.Must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	harness.Must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	harness.Must(t, err)
	path := filepath.Join(t.TempDir(), "server.pem")
	harness.Must(t, os.WriteFile(path, append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...), 0o600))
	return path
}

func TestTLS(t *testing.T) {
	certificate := writeCertificate(t)
	server := harness.Serve(t, t.TempDir(), []string{"XPG_PASSWORD=x"}, "--tls-cert", certificate, "--tls-key", certificate, "--require-tls")
	secure := "postgres://postgres:x@" + server.Address() + "?sslmode=verify-full&sslrootcert=" + certificate
	harness.Connect(t, secure).Want("SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()", "t")
	wantLogin(t, secure+"&channel_binding=require", "")
	wantLogin(t, secure+"&channel_binding=disable", "")
	wantLogin(t, server.URLFor("postgres", "x"), "28000")
	if got := dial(t, server.Endpoint).exchange(append(message(0, int32(80877103)), startup(3, 0, "user", "postgres")...)); got != "FATAL:08P01 closed" {
		t.Errorf("plain text ahead of the handshake: got %s", got)
	}
}
