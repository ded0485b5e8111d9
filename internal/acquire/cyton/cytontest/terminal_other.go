//go:build !linux

package cytontest

import (
	"os"
	"testing"
)

func openTerminal(tb testing.TB) (host, user *os.File) {
	tb.Skip("needs Linux's pseudo-terminals")
	return nil, nil
}
