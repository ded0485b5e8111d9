package netns

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"skill/internal/testkit/apart"
)

// outerVariable tells the second run which namespace it has left.
const outerVariable = "SKILL_TEST_OUTER_NETNS"

// Enter runs the calling test again, in a new process in a new namespace, and
// gives true there. In the first process it gives false once that run has
// ended, and has passed on its failure or skip. The namespace has only
// loopback, which carries multicast. Whatever precedes the call, TestMain too, runs twice.
func Enter(t *testing.T) bool {
	t.Helper()
	if !inside(t) {
		findIP(t)
		runAgain(t)
		return false
	}
	IP(t, "link", "set", "lo", "up", "multicast", "on")
	IP(t, "route", "replace", "224.0.0.0/4", "dev", "lo", "src", "127.0.0.1")
	return true
}

// IP runs iproute2's ip inside the namespace, for a test that needs more than loopback.
func IP(t *testing.T, args ...string) {
	t.Helper()
	if !inside(t) {
		t.Fatal("netns.IP would change the machine's network: call netns.Enter first")
	}
	if output, err := exec.Command(findIP(t), args...).CombinedOutput(); err != nil {
		t.Fatalf("ip %s: %v: %s", strings.Join(args, " "), err, output)
	}
}

func current(t *testing.T) string {
	t.Helper()
	namespace, err := os.Readlink("/proc/self/ns/net")
	if err != nil {
		t.Skipf("needs a network namespace: %v", err)
	}
	return namespace
}

func inside(t *testing.T) bool {
	t.Helper()
	outer := os.Getenv(outerVariable)
	return strings.HasPrefix(outer, "net:") && outer != current(t)
}

func findIP(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"ip", "/usr/sbin/ip", "/sbin/ip"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("needs the ip command to set up a network namespace: install iproute2")
	return ""
}

func runAgain(t *testing.T) {
	t.Helper()
	runtime.LockOSThread() // Pdeathsig follows the thread, not the process
	defer runtime.UnlockOSThread()
	wait, err := apart.Start(t, outerVariable+"="+current(t), isolation())
	if err != nil {
		t.Skipf("needs a network namespace, and this system gives none: %v", err)
	}
	wait()
}

func isolation() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	if os.Geteuid() != 0 {
		attributes.Cloneflags |= syscall.CLONE_NEWUSER
		attributes.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		attributes.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	return attributes
}
