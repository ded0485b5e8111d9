package testkit

import (
	"os"
	"testing"
)

// PeerPython gives the interpreter that has peers/requirements.txt installed, or skips the test without one.
func PeerPython(tb testing.TB) string {
	tb.Helper()
	python := os.Getenv("SKILL_PEER_PYTHON")
	if python == "" {
		tb.Skip("needs a Python with peers/requirements.txt installed (set SKILL_PEER_PYTHON to its absolute path)")
	}
	return python
}
