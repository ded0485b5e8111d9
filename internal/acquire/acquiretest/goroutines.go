package acquiretest

import (
	"runtime"
	"strings"
	"testing"
	"time"
)

// runningGoroutines gives each goroutine's stack by its id.
func runningGoroutines() map[string]string {
	buffer := make([]byte, 4<<20)
	stacks := map[string]string{}
	for stack := range strings.SplitSeq(string(buffer[:runtime.Stack(buffer, true)]), "\n\n") {
		id, _, _ := strings.Cut(stack, " [")
		stacks[id] = stack
	}
	return stacks
}

// wantNoNewGoroutines lets an emulator replace its goroutines, so long as their number does not grow.
func wantNoNewGoroutines(t *testing.T, before map[string]string) {
	t.Helper()
	deadline := time.Now().Add(patience / 4)
	now := runningGoroutines()
	for ; len(now) > len(before) && time.Now().Before(deadline); now = runningGoroutines() {
		time.Sleep(10 * time.Millisecond)
	}
	if len(now) <= len(before) {
		return
	}
	for id, stack := range now {
		if before[id] == "" {
			t.Errorf("still running after Close: %s", stack)
		}
	}
}
