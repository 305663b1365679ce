package cluster

import (
	"maps"
	"strings"
	"testing"
)

func optionsOf(t *testing.T, text string) map[string]string {
	t.Helper()
	sites, err := parseSites([]string{text})
	if err != nil {
		t.Fatal(err)
	}
	return sites[0].options
}

func TestEveryOptionIsKept(t *testing.T) {
	want := map[string]string{
		"host": "a,b", "port": "1,2", "dbname": "d", "user": "u", "password": "it's ?sslmode=disable", "connect_timeout": "3",
		"sslmode": "require", "channel_binding": "require", "application_name": "a+b c", "options": `-c lock_timeout=1 -c search_path=x,\ y`,
	}
	for _, text := range []string{
		`host=a,b port=1,2 dbname=d user=u password='it\'s ?sslmode=disable' connect_timeout=3 sslmode = require channel_binding='require'
			application_name=a+b\ c search_path='x, y' options='-c lock_timeout=1' statement_cache_capacity=5`,
		"postgres://u:it's%20?sslmode=disable@a:1,b:2/d?connect_timeout=3&ssl=true&channel_binding=require" +
			"&application_name=a+b%20c&search_path=x,%20y&options=-c%20lock_timeout%3D1",
	} {
		got := optionsOf(t, text)
		if !maps.Equal(got, want) {
			t.Errorf("%s\ngives %v", text, got)
		}
		stored := []string{"fetch_size=1"}
		for name, value := range got {
			stored = append(stored, name+"="+value)
		}
		if again := optionsOf(t, connectionString(stored)); !maps.Equal(again, want) {
			t.Errorf("%s\ncomes back from the coordinator as %v", text, again)
		}
	}
}

// FuzzWrittenOptions holds that any text is read without a panic, and any value survives quoting.
func FuzzWrittenOptions(f *testing.F) {
	f.Add(`a='b\'' c=\ d`)
	f.Add("postgres://u:p@h/d?a=%20&b")
	f.Fuzz(func(t *testing.T, text string) {
		writtenOptions(text)
		text = strings.ToValidUTF8(text, "?")
		if got := writtenOptions(connectionString([]string{"password=" + text, "host=h"})); got["password"] != text || len(got) != 2 {
			t.Errorf("%q came back as %q", text, got)
		}
	})
}
