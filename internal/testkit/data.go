// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// RepoPath gives the path of a file of this repository.
func RepoPath(parts ...string) string {
	_, self, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(self), "..", ".."}, parts...)...)
}

// DataPath gives the path of a public recording, or skips the test without it.
// The recordings are not in the repository; SKILL_DATA names their folder.
func DataPath(tb testing.TB, parts ...string) string {
	tb.Helper()
	root := os.Getenv("SKILL_DATA")
	if root == "" {
		root = RepoPath("..", "shared", "data")
	}
	path := filepath.Join(append([]string{root}, parts...)...)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("needs the public recordings (set SKILL_DATA to their folder): %v", err)
	}
	return path
}
