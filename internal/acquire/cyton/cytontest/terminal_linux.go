package cytontest

import (
	"os"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"skill/internal/testkit"
)

// openTerminal gives the two ends of a raw terminal. The host's end takes deadlines, and closing it ends a Read.
func openTerminal(tb testing.TB) (host, user *os.File) {
	blocking, user, err := pty.Open()
	if err != nil {
		tb.Skipf("needs a pseudo-terminal: %v", err)
	}
	defer blocking.Close()
	_, err = term.MakeRaw(int(user.Fd()))
	testkit.Check(tb, err)
	descriptor, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	testkit.Check(tb, err)
	testkit.Check(tb, unix.SetNonblock(descriptor, true))
	return os.NewFile(uintptr(descriptor), "ptmx"), user
}
