package lsl

import (
	"fmt"
	"net"
	"runtime"
	"testing"
	"time"

	"go.uber.org/goleak"

	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

func publish(t *testing.T, info Info) (*Server, *Outlet) {
	t.Helper()
	server, err := Listen(false)
	testkit.Check(t, err)
	t.Cleanup(server.Close)
	outlet, err := server.Publish(info)
	testkit.Check(t, err)
	return server, outlet
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

func TestAConsumerThatStopsReadingCostsNoMemoryAndGetsTheNewestLater(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	const channels, pushes = 1024, 10000 // 80 MB
	server, outlet := publish(t, Info{Name: "wide", ChannelCount: channels, Rate: 100, Format: Float64})
	inlet, err := OpenInlet(t.Context(), outlet.info)
	testkit.Check(t, err)
	sample := Sample{Numbers: make([]float64, channels)}
	for range pushes {
		sample.Stamp++
		sample.Numbers[channels-1] = sample.Stamp
		outlet.Push(sample)
	}
	var memory runtime.MemStats
	runtime.GC()
	if runtime.ReadMemStats(&memory); memory.HeapAlloc > 10<<20 {
		t.Errorf("%d bytes are in use", memory.HeapAlloc)
	}
	received := 0
	for last := 0.0; last < pushes; {
		samples, err := inlet.Read()
		testkit.Check(t, err)
		for _, got := range samples {
			if got.Stamp <= last || got.Numbers[channels-1] != got.Stamp {
				t.Fatalf("after %v came %v with the value %v", last, got.Stamp, got.Numbers[channels-1])
			}
			last, received = got.Stamp, received+1
		}
	}
	if received == pushes {
		t.Error("nothing was dropped, so the test proved nothing")
	}
	inlet.Close()
	eventually(t, "the consumer is forgotten", func() bool { return !outlet.HasConsumers() })
	server.Close()
	goleak.VerifyNone(t)
}

func TestCloseDeliversTheRestAndDoesNotWaitForTheDeaf(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	server, outlet := publish(t, cap3)
	for range maxConnections - 1 {
		idle, err := net.Dial("tcp", outlet.info.Data.String())
		testkit.Check(t, err)
		defer idle.Close()
	}
	inlet, err := OpenInlet(t.Context(), outlet.info)
	testkit.Check(t, err)
	defer inlet.Close()
	if _, err := OpenInlet(t.Context(), outlet.info); err == nil {
		t.Error("the connections have no limit")
	}
	outlet.Push(Sample{Stamp: 5, Numbers: []float64{1, 2, 3}})
	server.Close()
	if samples, _ := inlet.Read(); len(samples) != 1 || samples[0].Stamp != 5 {
		t.Errorf("read %v", samples)
	}
	if _, err := inlet.Read(); err == nil {
		t.Error("the stream goes on")
	}
}

func TestGarbageDatagramsDoNotStopAServer(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	_, outlet := publish(t, cap3)
	conn, err := listenUDP(bindAddress(false, 0))
	testkit.Check(t, err)
	defer conn.Close()
	for _, garbage := range []string{"", "\xff\x00", "LSL:shortinfo", "LSL:shortinfo\r\n(\r\n99999 x", "LSL:timedata\r\nx"} {
		send(conn, []byte(garbage), loopback, discoveryPort)
		send(conn, []byte(garbage), loopback, outlet.info.Service.Port())
	}
	eventually(t, "the stream is found", func() bool {
		found, err := Resolve(t.Context(), false, 100*time.Millisecond)
		return err == nil && len(found) == 1 && found[0].Name == cap3.Name && found[0].Data == outlet.info.Data
	})
}

func TestOneQueryToTheSharedPortReachesEveryOutlet(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	publish(t, cap3)
	publish(t, cap3)
	conn, err := listenUDP(bindAddress(false, 0))
	testkit.Check(t, err)
	defer conn.Close()
	query := fmt.Appendf(nil, "LSL:shortinfo\r\n\r\n%d id\r\n", conn.LocalAddr().(*net.UDPAddr).Port)
	found, buffer := map[string]Info{}, make([]byte, maxDatagram)
	eventually(t, "both answer", func() bool {
		send(conn, query, loopback, discoveryPort)
		testkit.Check(t, conn.SetReadDeadline(time.Now().Add(50*time.Millisecond)))
		collect(conn, buffer, "id", found)
		return len(found) == 2
	})
}
