package lslsource

import (
	"context"
	"errors"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/lsl"
	"skill/internal/lsl/lsltest"
	"skill/internal/outlet"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

func isolated(t *testing.T) bool {
	t.Helper()
	t.Parallel() // with other processes only
	return netns.Enter(t)
}

// muse gives a headset's streams as muselsl names them.
func muse(address string) (signal, ppg, accel lsl.Info) {
	return stream("Muse", "EEG", "Muse"+address, 256, channels("microvolts", "EEG", "TP9", "AF7", "AF8", "TP10", "Right AUX")),
		stream("Muse", "PPG", "Muse"+address, 64, channels("mmHg", "PPG", "PPG1", "PPG2", "PPG3")),
		stream("Muse", "ACC", "Muse"+address, 52, channels("g", "accelerometer", "X", "Y", "Z"))
}

var cues = lsl.Info{Name: "cues", Type: "Markers", Format: lsl.String, ChannelCount: 1, Channels: channels("", "", "text")}

func serve(t *testing.T) *lsl.Server {
	t.Helper()
	server, err := lsl.Listen(false)
	testkit.Check(t, err)
	t.Cleanup(server.Close)
	return server
}

// player streams lsltest.Value in real time, from sample 0 whenever it gets a consumer.
type player struct {
	outlet       atomic.Pointer[lsl.Outlet]
	stall, stray atomic.Bool
}

func play(t *testing.T, server *lsl.Server, info lsl.Info) *player {
	t.Helper()
	p := &player{}
	p.restart(t, server, info)
	go func() {
		for start, sent := time.Now(), int64(0); t.Context().Err() == nil; time.Sleep(2 * time.Millisecond) {
			if !p.outlet.Load().HasConsumers() {
				start, sent = time.Now(), 0
				p.stall.Store(false)
			}
			for ; !p.stall.Load() && float64(sent+1) < time.Since(start).Seconds()*info.Rate; sent++ {
				sample := lsl.Sample{Stamp: lsl.Seconds(start) + float64(sent)/info.Rate}
				for channel := range info.ChannelCount {
					sample.Numbers = append(sample.Numbers, lsltest.Value(sent, channel))
				}
				if p.stray.Swap(false) {
					sample.Stamp = math.NaN()
				}
				p.outlet.Load().Push(sample)
			}
		}
	}()
	return p
}

func (p *player) restart(t *testing.T, server *lsl.Server, info lsl.Info) {
	t.Helper()
	next, err := server.Publish(info)
	testkit.Check(t, err)
	if before := p.outlet.Swap(next); before != nil {
		before.Close()
	}
}

func open(t *testing.T, d acquire.Driver) acquire.Link {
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

// receiveUntil gives the error that ends the link first, if one does.
func receiveUntil(t *testing.T, l acquire.Link, done func(eeg.Packet) bool) error {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for {
		if delivery, err := l.Receive(ctx); err != nil || done(delivery.Packet) {
			return err
		}
	}
}

func never(eeg.Packet) bool { return false }

func TestConformance(t *testing.T) {
	if !isolated(t) {
		return
	}
	server := serve(t)
	signal, ppg, _ := muse("A")
	p := play(t, server, signal)
	play(t, server, ppg)
	acquiretest.Run(t, acquiretest.Harness{
		Source: timing.NewSource(New("", false)),
		Want: func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
			return float32(lsltest.Value(sample, channel)), stream == eeg.EEG
		},
		Garbage: func() { p.stray.Store(true) }, Stall: func() { p.stall.Store(true) }, Drop: func() { p.restart(t, server, signal) },
	})
}

func TestChoosingAStream(t *testing.T) {
	if !isolated(t) {
		return
	}
	server := serve(t)
	a, _, _ := muse("A")
	b, ppgOfB, _ := muse("B")
	first := play(t, server, a)
	play(t, server, b)
	play(t, server, ppgOfB)
	play(t, server, stream("Jo's \"amp\"\t ", "ExG", "", 500, channels("uV", "", "C3")))

	found, err := Scan(t.Context(), false)
	if want := []acquire.Found{{Spec: "lsl:MuseA", Kind: "lsl", Name: "Muse", ID: "MuseA"}, {Spec: "lsl:MuseB", Kind: "lsl", Name: "Muse", ID: "MuseB"}}; err != nil || !slices.Equal(found, want) {
		t.Errorf("found %v, %v", found, err)
	}
	if got := open(t, New("MuseB", false)).Describe(); got.Device.ID != "MuseB" || !got.Streams[eeg.PPG].Present() || !got.Stamped {
		t.Errorf("by source id: %+v", got)
	}
	if got := open(t, New("Jo's \"amp\"", false)).Describe(); got.Streams[eeg.EEG].Rate != 500 {
		t.Errorf("by name: %+v", got)
	}
	d := New("", false)
	if got := open(t, d).Describe(); got.Device.ID != "MuseA" || got.Streams[eeg.PPG].Present() {
		t.Errorf("unnamed: %+v", got)
	}
	first.outlet.Load().Close()
	_, err = d.Connect(t.Context())
	if testkit.WantError(t, err, `(type "ExG"), "Muse" (type "EEG")`); !errors.Is(err, acquire.ErrNotFound) {
		t.Errorf("with its headset off, the driver gave %v", err)
	}
}

func TestNoOtherStreamStandsInForOneThatHasEnded(t *testing.T) {
	if !isolated(t) {
		return
	}
	amplifier := func(name, sourceID string) lsl.Info {
		return stream(name, "EEG", sourceID, 250, channels("uV", "", "C3"))
	}
	server, d := serve(t), New("", false)
	own, neighbour := play(t, server, amplifier("amp", "a")), play(t, server, amplifier("amp", "b"))
	open(t, d).Close()
	own.outlet.Load().Close()
	neighbour.restart(t, server, amplifier("amp", "b"))
	play(t, server, amplifier("newcomer", "c"))
	if l, err := d.Connect(t.Context()); !errors.Is(err, acquire.ErrNotFound) {
		t.Fatalf("connected to %+v (%v)", l, err)
	}
	own.restart(t, server, amplifier("amp", "made up afresh"))
	if got := open(t, d).Describe().Device.ID; got != "made up afresh" {
		t.Errorf("connected to %s", got)
	}
}

func TestAnotherMachinesCopyOfAStreamIsNotOurs(t *testing.T) {
	own, _, _ := muse("A")
	other := own
	own.Data, other.Data = netip.MustParseAddrPort("127.0.0.1:16572"), netip.MustParseAddrPort("192.0.2.7:16572")
	streams := []lsl.Info{other, own}
	if got := (&driver{}).candidates(streams); len(got) != 2 || got[0].Data != own.Data {
		t.Errorf("at first: %+v", got)
	}
	if got := (&driver{passedOver: []identity{identityOf(other)}}).candidates(streams); len(got) != 1 || got[0].Data != own.Data {
		t.Errorf("once it was passed over: %+v", got)
	}
}

func TestStreamsThatComeLaterOrRestart(t *testing.T) {
	if !isolated(t) {
		return
	}
	server := serve(t)
	signal, ppg, accel := muse("A")
	play(t, server, signal)
	pulse := play(t, server, ppg)
	d := New("", false)
	l := open(t, d)

	late, err := server.Publish(cues)
	testkit.Check(t, err)
	testkit.Check(t, receiveUntil(t, l, func(packet eeg.Packet) bool {
		late.Push(lsl.Sample{Stamp: lsl.Seconds(time.Now()), Strings: []string{"go"}})
		return packet == eeg.Marker{Sample: acquire.ByTime, Text: "go"}
	}))

	end := int64(math.MaxInt64)
	testkit.Check(t, receiveUntil(t, l, func(packet eeg.Packet) (afterGap bool) {
		if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.PPG {
			if end == math.MaxInt64 {
				pulse.restart(t, server, ppg)
			}
			afterGap, end = block.First > end, block.End()
		}
		return afterGap
	}))

	play(t, server, accel)
	testkit.WantError(t, receiveUntil(t, l, never), `"ACC" stream has appeared`)
	if got := open(t, d).Describe(); !got.Streams[eeg.Accel].Present() {
		t.Errorf("%+v", got)
	}
}

func TestOurOwnOutletIsReadOnlyByName(t *testing.T) {
	if !isolated(t) {
		return
	}
	own, err := outlet.Open(outlet.Options{Home: "home"})
	testkit.Check(t, err)
	defer own.Close()
	recording := eeg.Recording{Start: time.Now(), Streams: [eeg.StreamCount]eeg.Layout{
		eeg.EEG: {Channels: []string{"C3"}, Rate: 100}, eeg.PPG: {Channels: []string{eeg.PPGRed}, Rate: 64},
		eeg.Accel: {Channels: []string{"x", "y", "z"}, Rate: 52}, eeg.Gyro: {Channels: []string{"x", "y", "z"}, Rate: 52},
	}}
	testkit.Check(t, own.Begin(recording))
	go func() {
		for n := int64(0); acquire.SleepUntil(t.Context(), recording.SampleTime(eeg.EEG, n)) == nil; n++ {
			own.Packet(eeg.Block{First: n, Samples: [][]float32{{1}}})
			own.Packet(eeg.Marker{Sample: n, Text: "ours"})
		}
	}()
	if _, err := New("", false).Connect(t.Context()); !errors.Is(err, acquire.ErrNotFound) {
		t.Errorf("unnamed: %v", err)
	}
	named := open(t, New("skilld-EEG", false))
	if got := named.Describe().Streams; !reflect.DeepEqual(got, recording.Streams) {
		t.Errorf("%+v", got)
	}
	isMarker := func(packet eeg.Packet) bool { _, ok := packet.(eeg.Marker); return ok }
	testkit.Check(t, receiveUntil(t, named, isMarker))

	signal, _, _ := muse("A")
	play(t, serve(t), signal)
	testkit.Check(t, receiveUntil(t, open(t, New("", false)), func(packet eeg.Packet) bool {
		if isMarker(packet) {
			t.Fatal("our own markers came back")
		}
		return packet.(eeg.Block).End() > 128
	}))
}
