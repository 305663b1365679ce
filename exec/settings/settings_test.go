package settings

import (
	"testing"
	"time"

	"xpg/internal/sqlerr"
)

func TestSetNormalizesAndLeavesTheOldStateAlone(t *testing.T) {
	defaults := Defaults()
	for _, c := range []struct{ name, value, shown string }{
		{"WORK_MEM", "2048", "2MB"}, {"statement_timeout", "90000ms", "90s"},
		{"DateStyle", "iso, dmy", "ISO, DMY"}, {"default_transaction_read_only", "yes", "on"}, {"my.own", "Any", "Any"},
	} {
		before := defaults.Get(c.name)
		next, err := defaults.Set(c.name, c.value)
		if err != nil {
			t.Fatal(err)
		}
		if next.Get(c.name) != c.shown || defaults.Get(c.name) != before {
			t.Errorf("%s is %q, and its default %q", c.name, next.Get(c.name), defaults.Get(c.name))
		}
	}
}

func TestSetRefuses(t *testing.T) {
	for _, c := range []struct {
		name, value string
		code        sqlerr.Code
	}{
		{"no_such", "1", "42704"}, {"work_mem", "1", "22023"}, {"work_mem", "5 parsecs", "22023"}, {"server_version", "9", "55P02"},
	} {
		if _, err := Defaults().Set(c.name, c.value); err == nil || sqlerr.From(err).Code != c.code {
			t.Errorf("%s = %s: got %v, want %s", c.name, c.value, err, c.code)
		}
	}
}

func TestFieldsAndReportsFollowTheValues(t *testing.T) {
	defaults := Defaults()
	next, err := defaults.Set("lock_timeout", "2s")
	if err == nil {
		next, err = next.Set("application_name", "shop")
	}
	if err != nil {
		t.Fatal(err)
	}
	if next.LockTimeout != 2*time.Second || next.ResetAll(defaults).LockTimeout != 0 {
		t.Errorf("lock_timeout is %v, and %v after RESET ALL", next.LockTimeout, next.ResetAll(defaults).LockTimeout)
	}
	if reported := next.Reported(defaults); len(reported) != 1 || reported[0].Value != "shop" {
		t.Errorf("reported %+v", reported)
	}
}
