package tcp

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

// listening gives a driver whose port is open, as it is between a supervisor's attempts.
func listening(t *testing.T) *Driver {
	t.Helper()
	free, err := net.Listen("tcp4", "127.0.0.1:0")
	testkit.Check(t, err)
	free.Close()
	d := New(free.Addr().(*net.TCPAddr).Port)
	t.Cleanup(func() { d.Close() })
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := d.Connect(ended); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	return d
}

type sender struct {
	net.Conn
	replies *bufio.Reader
}

func call(t *testing.T, d *Driver, header string) sender {
	t.Helper()
	conn, err := net.Dial("tcp4", d.address.String())
	testkit.Check(t, err)
	t.Cleanup(func() { conn.Close() })
	testkit.Check(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err = io.WriteString(conn, header+"\n")
	testkit.Check(t, err)
	return sender{conn, bufio.NewReader(conn)}
}

func (s sender) reply() string {
	line, _ := s.replies.ReadString('\n')
	return line
}

func connected(t *testing.T, d *Driver) acquire.Link {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; {
		l, err := d.Connect(t.Context())
		if !errors.Is(err, acquire.ErrNotFound) || time.Now().After(deadline) {
			testkit.Check(t, err)
			t.Cleanup(func() { l.Close() })
			return l
		}
	}
}

func TestConformance(t *testing.T) {
	d := listening(t)
	var garbage, stall, drop atomic.Bool
	value := func(sample int64, channel int) float32 { return float32(sample%1000*2) + float32(channel) }
	stream := func(conn net.Conn) {
		_, _ = io.WriteString(conn, example+"\n")
		if _, err := bufio.NewReader(conn).ReadString('\n'); err != nil {
			return
		}
		for start, n := time.Now(), int64(0); !drop.Swap(false); n += 2 {
			if stall.Swap(false) {
				_, _ = io.Copy(io.Discard, conn)
				return
			}
			if garbage.Swap(false) {
				_, _ = io.WriteString(conn, "\x00DATA\xff\xff\xff\xffnonsense")
			}
			time.Sleep(time.Until(start.Add(time.Duration(n+2) * time.Second / 256)))
			if _, err := conn.Write(frame("DATA", 2, 7000+n, []float32{value(n, 0), value(n, 1), value(n+1, 0), value(n+1, 1)})); err != nil {
				return
			}
		}
	}
	go func() {
		for {
			conn, err := net.Dial("tcp4", d.address.String())
			if err != nil || t.Context().Err() != nil {
				return
			}
			stream(conn)
			conn.Close()
		}
	}()
	// The suite counts goroutines, and will end with a sender waiting.
	for len(d.turn) == 0 {
		time.Sleep(time.Millisecond)
	}
	acquiretest.Run(t, acquiretest.Harness{
		Source:  timing.NewSource(d),
		Want:    func(_ eeg.Stream, channel int, sample int64) (float32, bool) { return value(sample, channel), true },
		Garbage: func() { garbage.Store(true) }, Stall: func() { stall.Store(true) }, Drop: func() { drop.Store(true) },
	})
}

func TestCloseHangsUpAndReleasesThePort(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	d := listening(t)
	waiting, rival := call(t, d, example), New(int(d.address.Port()))
	_, err := rival.Connect(t.Context())
	testkit.WantError(t, err, "choose another")
	if errors.Is(err, acquire.ErrNotFound) {
		t.Error("a port in use passes for a sender that is late")
	}
	testkit.Check(t, d.Close())
	if said := waiting.reply(); said != "" {
		t.Errorf("the sender was told %q", said)
	}
	testkit.Check(t, errors.Join(rival.listen(), rival.Close()))
}

func TestThePortStaysOpenWhileNoOneSends(t *testing.T) {
	t.Parallel()
	d := listening(t)
	_, err := d.Connect(t.Context())
	if testkit.WantError(t, err, d.address.String()); !errors.Is(err, acquire.ErrNotFound) {
		t.Fatal(err)
	}
	call(t, d, example)
	if got := connected(t, d).Describe(); got.Device.Kind != "tcp" || got.Streams[eeg.EEG].Rate != 256 {
		t.Errorf("%+v", got)
	}
}

func TestOneSenderAtATime(t *testing.T) {
	t.Parallel()
	d := listening(t)
	first := call(t, d, example)
	l := connected(t, d)
	if said := first.reply(); said != `{"ok":true}`+"\n" {
		t.Errorf("the first sender was told %q", said)
	}
	testkit.WantText(t, call(t, d, example).reply(), `"ok":false`, "another sender")

	_, err := first.Write(append([]byte("oops"), mark(3, "last")...))
	testkit.Check(t, err)
	testkit.WantText(t, first.reply(), "no valid frame")
	first.Close()
	if got, err := l.Receive(t.Context()); err != nil || got.Packet != (eeg.Marker{Sample: 3, Text: "last"}) {
		t.Errorf("%v, %v", got, err)
	}
	_, err = l.Receive(t.Context())
	testkit.WantError(t, err, "the sender closed")
}

func TestRefusalsReachTheCaller(t *testing.T) {
	t.Parallel()
	d := listening(t)
	hasty := call(t, d, strings.Replace(example, "256", "5", 1)+"\n"+strings.Repeat("DATA", 100000))
	testkit.WantText(t, hasty.reply(), `"ok":false`, "rate")

	// This is the most that a web page can send.
	if response, err := http.Post("http://"+d.address.String(), "text/plain", strings.NewReader(example+"\n")); err == nil {
		response.Body.Close()
		t.Error("the port speaks HTTP")
	}
	if len(d.turn) > 0 {
		t.Error("a refused caller holds the port")
	}
}
