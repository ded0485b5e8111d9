//go:build !linux

package lsl

import "time"

// steadyClock starts from Unix time, so that stamps keep rising across restarts.
func steadyClock() (at time.Time, seconds float64) {
	at = time.Now()
	return at, float64(at.UnixMicro()) / 1e6
}
