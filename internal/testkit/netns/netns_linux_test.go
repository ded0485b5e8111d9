package netns_test

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

func TestOnlyLoopbackIsUpAndItCarriesMulticast(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	interfaces, err := net.Interfaces()
	testkit.Check(t, err)
	for _, each := range interfaces {
		if up := each.Flags&net.FlagUp != 0; up != (each.Name == "lo") {
			t.Fatalf("%s has flags %v", each.Name, each.Flags)
		}
	}
	group := &net.UDPAddr{IP: net.IPv4(239, 1, 2, 3), Port: 5000}
	listener, err := net.ListenMulticastUDP("udp4", nil, group)
	testkit.Check(t, err)
	defer listener.Close()
	sender, err := net.DialUDP("udp4", nil, group)
	testkit.Check(t, err)
	defer sender.Close()
	_, err = sender.Write([]byte("hello"))
	testkit.Check(t, err)
	testkit.Check(t, listener.SetReadDeadline(time.Now().Add(time.Minute)))
	_, from, err := listener.ReadFromUDP(make([]byte, 16))
	testkit.Check(t, err)
	if !from.IP.IsLoopback() {
		t.Errorf("the packet came from %v", from)
	}
}

func TestTheVerdictIsPassedOn(t *testing.T) {
	const variable = "NETNS_TEST_VERDICT"
	if verdict := os.Getenv(variable); verdict != "" {
		if netns.Enter(t) {
			map[string]func(...any){"PASS": t.Log, "SKIP": t.Skip, "FAIL": t.Fatal}[verdict]("said inside")
		}
		return
	}
	for _, verdict := range []string{"PASS", "SKIP", "FAIL"} {
		run := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		run.Env = append(os.Environ(), variable+"="+verdict)
		output, err := run.Output()
		if strings.Contains(string(output), "needs ") {
			t.Skipf("%s", output)
		}
		if (err != nil) != (verdict == "FAIL") {
			t.Errorf("%s ended with %v", verdict, err)
		}
		testkit.WantText(t, string(output), "\n--- "+verdict+": "+t.Name(), "said inside")
	}
}
