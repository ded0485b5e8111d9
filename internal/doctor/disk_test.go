package doctor

import (
	"path/filepath"
	"testing"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

func TestADiskIsJudgedByTheNightsThatItHolds(t *testing.T) {
	for free, want := range map[uint64]protocol.Verdict{0: protocol.Broken, 460e6: protocol.Broken, 470e6: protocol.Advice, 3.2e9: protocol.Advice, 3.3e9: protocol.Passed} {
		if check := judgeDisk("/data", free); check.Verdict != want {
			t.Errorf("%d bytes: %+v", free, check)
		}
	}
	unmade := filepath.Join(t.TempDir(), "not", "yet")
	testkit.WantText(t, checkDisk(unmade).Detail, "GB are free for "+unmade)
}
