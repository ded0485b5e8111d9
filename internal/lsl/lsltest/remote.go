package lsltest

import (
	"bufio"
	"fmt"
	"os/exec"
	"strconv"
	"testing"

	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

// The two ends of the network that Remote makes, and how many seconds its steady clock is ahead.
const (
	LocalAddress  = "192.0.2.1"
	RemoteAddress = "192.0.2.2"
	RemoteLead    = 5000
)

// Remote makes a second host, with a network namespace and a clock of its own, and a cable to it.
func Remote(t *testing.T) Host {
	t.Helper()
	netns.IP(t, "link", "show", "lo") // fails outside a namespace
	// The shell holds the namespaces open, and says when it is in them.
	holder := exec.Command("unshare", "--net", "--time", fmt.Sprint("--monotonic=", RemoteLead), "sh", "-c", "echo; read end")
	input, err := holder.StdinPipe()
	testkit.Check(t, err)
	output, err := holder.StdoutPipe()
	testkit.Check(t, err)
	if err := holder.Start(); err != nil {
		t.Skipf("needs unshare, of util-linux: %v", err)
	}
	t.Cleanup(func() {
		input.Close()
		_ = holder.Wait()
	})
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		t.Skip("needs time namespaces, which came with Linux 5.6")
	}
	pid := strconv.Itoa(holder.Process.Pid)
	host := Host{[]string{"nsenter", "--net=/proc/" + pid + "/ns/net", "--time=/proc/" + pid + "/ns/time_for_children"}}
	setUp := fmt.Sprintf(`PATH=$PATH:/usr/sbin:/sbin; ip link add near type veth peer name far netns %s && %s %s sh -c "
		ip link set lo up && ip address add %s/24 dev far && ip link set far up && ip route add default dev far"`,
		pid, host.prefix[0], host.prefix[1], RemoteAddress)
	if said, err := exec.Command("sh", "-c", setUp).CombinedOutput(); err != nil {
		t.Skipf("needs a veth pair and nsenter: %v: %s", err, said)
	}
	netns.IP(t, "address", "add", LocalAddress+"/24", "dev", "near")
	netns.IP(t, "link", "set", "near", "up")
	return host
}
