package testkit

import (
	"strings"
	"testing"
)

// Check ends the test on an error.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// WantError fails the test unless there is an error that says all of the phrases.
func WantError(tb testing.TB, err error, phrases ...string) {
	tb.Helper()
	if err == nil {
		tb.Fatalf("no error; want one that says %q", phrases)
	}
	WantText(tb, err.Error(), phrases...)
}

// WantText fails the test unless the text has all of the phrases.
func WantText(tb testing.TB, text string, phrases ...string) {
	tb.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			tb.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}
