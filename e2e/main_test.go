package e2e

import (
	"testing"

	"skill/internal/testkit/daemonkit"
)

func TestMain(m *testing.M) { daemonkit.ShareBuild(m) }
