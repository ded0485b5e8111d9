package lsl

import (
	"time"

	"golang.org/x/sys/unix"
)

// steadyClock reads Go's clock and liblsl's at the same moment. Both run on CLOCK_MONOTONIC.
func steadyClock() (at time.Time, seconds float64) {
	tightest := time.Hour
	for range 5 { // the thread may be interrupted between the readings
		var steady unix.Timespec
		before := time.Now()
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &steady) // every kernel has it
		if took := time.Since(before); took < tightest {
			at, seconds, tightest = before, time.Duration(steady.Nano()).Seconds(), took
		}
	}
	return at, seconds
}
