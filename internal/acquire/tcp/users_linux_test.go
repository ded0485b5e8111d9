package tcp

import (
	"os"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"skill/internal/testkit"
)

func TestAnotherUserIsRefused(t *testing.T) {
	const nobody = 65534
	d := listening(t)
	// A socket belongs to the file-system user of the thread that makes it. The thread ends with the test.
	runtime.LockOSThread()
	_ = unix.Setfsuid(nobody)
	if now, _ := unix.SetfsuidRetUid(-1); now != nobody || os.Geteuid() == nobody {
		t.Skip("only root can act as another user")
	}
	testkit.WantText(t, call(t, d, example).reply(), `"ok":false`, "only the user")
}
