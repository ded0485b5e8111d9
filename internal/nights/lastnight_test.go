package nights

import (
	"strings"
	"testing"

	"skill/internal/testkit"
)

func TestLastNightSaysWhatItMayHaveMissed(t *testing.T) {
	phrases := []string{"two hours before this sleep had no usable", "two hours after this sleep had no usable", "Another 90 min of sleep"}
	for script, want := range map[string][3]bool{
		"W150 2:200 W150":      {},
		"W10 2:200 ?240":       {1: true},
		"W10 2:90 ?150 2:200":  {0: true, 2: true},
		"W10 2:200 _150 2:90":  {2: true},
		"W10 2:90 W150 2:200":  {2: true},
		"2:90 _300 W10 2:200 ": {},
	} {
		f := newFixture(t)
		f.record("band", midnight-2*hour, script)
		reply, err := f.lastNightAt(midnight + 9*hour)
		testkit.Check(t, err)
		for i, phrase := range phrases {
			if strings.Contains(strings.Join(reply.Notes, " "), phrase) != want[i] || reply.Analysis.TotalSleepMin != 200 {
				t.Errorf("%s: %g min, and %q", script, reply.Analysis.TotalSleepMin, reply.Notes)
			}
		}
	}
}

func TestANightThatCouldNotBeScoredIsToldFromNone(t *testing.T) {
	f := newFixture(t)
	f.record("band", midnight-5*hour, "W20 _60 W20")
	if _, err := f.lastNightAt(midnight + 8*hour); err == nil || strings.Contains(err.Error(), "signal") {
		t.Errorf("after an evening at the desk: %v", err)
	}
	f.record("band", midnight, "W10 ?300")
	_, err := f.lastNightAt(midnight + 8*hour)
	testkit.WantError(t, err, "no sleep was recorded", "300 of the 350 min on record had no usable signal")
}
