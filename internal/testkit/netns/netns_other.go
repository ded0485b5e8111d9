//go:build !linux

package netns

import "testing"

const unavailable = "needs a network namespace, which only Linux has"

// Enter skips the test on this system.
func Enter(t *testing.T) bool {
	t.Skip(unavailable)
	return false
}

// IP skips the test on this system.
func IP(t *testing.T, _ ...string) { t.Skip(unavailable) }
