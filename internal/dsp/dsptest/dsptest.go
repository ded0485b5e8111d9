// Package dsptest holds what tests of signal processing share: both code paths,
// synthetic signals, and the reference values in testdata/reference.
package dsptest

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"skill/internal/dsp"
	"skill/internal/testkit"
)

// BothPaths runs a test with vector instructions, where the processor has them,
// and in plain Go. No other test may run meanwhile.
func BothPaths(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	defer dsp.SetAcceleration(true)
	if dsp.SetAcceleration(true) {
		t.Run("vector", test)
	}
	dsp.SetAcceleration(false)
	t.Run("plain", test)
}

// Reference holds named vectors that bench/write_eeg_reference.py wrote.
type Reference map[string][]float64

// LoadReference reads a file of testdata/reference.
func LoadReference(tb testing.TB, name string) Reference {
	tb.Helper()
	text, err := os.ReadFile(testkit.RepoPath("testdata", "reference", name))
	if err != nil {
		tb.Fatal(err)
	}
	var reference Reference
	if err := json.Unmarshal(text, &reference); err != nil {
		tb.Fatalf("%s: %v", name, err)
	}
	return reference
}

// Signal gives a vector as samples.
func (r Reference) Signal(name string) []float32 {
	samples := make([]float32, len(r[name]))
	for i, value := range r[name] {
		samples[i] = float32(value)
	}
	return samples
}

// Near fails the test unless got is within tolerance of want.
func Near(tb testing.TB, name string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.7g, want %.7g ± %.2g", name, got, want, tolerance)
	}
}

// AllNear fails the test unless the vectors are of one length, not empty, and everywhere within tolerance.
func AllNear[G, W float32 | float64](tb testing.TB, name string, got []G, want []W, tolerance float64) {
	tb.Helper()
	if len(got) != len(want) || len(want) == 0 {
		tb.Fatalf("%s has %d values, want %d", name, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(float64(got[i])-float64(want[i])) <= tolerance) {
			tb.Errorf("%s[%d] is %.7g, want %.7g ± %.2g", name, i, got[i], want[i], tolerance)
			return
		}
	}
}
