package tests

import (
	"testing"

	"xpg/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
