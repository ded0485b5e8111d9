package sim

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"skill/internal/eeg"
)

// capture is a stretch of a recording, with eeg.Lost in its gaps.
type capture struct {
	streams   [eeg.StreamCount][][]float32
	markers   []eeg.Marker
	telemetry []eeg.Telemetry
}

func record(t *testing.T, options Options, duration time.Duration) capture {
	t.Helper()
	return recordFrom(t, NewGenerator(options), duration)
}

// recordFrom also checks the order and the timing that every packet must keep.
func recordFrom(t *testing.T, g *Generator, duration time.Duration) capture {
	t.Helper()
	var c capture
	layouts := g.Recording(time.Time{}).Streams
	for stream, layout := range layouts {
		c.streams[stream] = make([][]float32, len(layout.Channels))
	}
	for g.Elapsed() < duration {
		switch packet := g.Next().(type) {
		case eeg.Marker:
			c.markers = append(c.markers, packet)
		case eeg.Telemetry:
			c.telemetry = append(c.telemetry, packet)
		case eeg.Block:
			channels := c.streams[packet.Stream]
			gap, age := int(packet.First)-len(channels[0]), g.Elapsed()-layouts[packet.Stream].Offset(packet.End())
			if gap < 0 || age < 0 || age >= tick {
				t.Fatalf("%s block at %d comes after a gap of %d, and %v after its end", packet.Stream, packet.First, gap, age)
			}
			for i, samples := range packet.Samples {
				channels[i] = append(append(channels[i], slices.Repeat([]float32{eeg.Lost}, gap)...), samples...)
			}
		}
	}
	return c
}

func TestRecordingIsASimulatedMuse(t *testing.T) {
	start := time.Unix(1700000000, 0)
	r := NewGenerator(Options{}).Recording(start)
	if err := r.Validate(); err != nil {
		t.Fatal(err)
	}
	if !r.Device.Simulated || !r.Start.Equal(start) || !slices.Equal(r.Streams[eeg.EEG].Channels, eeg.MuseChannels[:]) {
		t.Errorf("got %+v", r)
	}
}

func TestSeedDecidesTheSamples(t *testing.T) {
	a, same, other := NewGenerator(Options{Seed: 1}), NewGenerator(Options{Seed: 1}), NewGenerator(Options{Seed: 2})
	const packets = 10000
	alike := 0
	for range packets {
		packet := a.Next()
		if !reflect.DeepEqual(packet, same.Next()) {
			t.Fatalf("one seed gave two recordings at %v", a.Elapsed())
		}
		if reflect.DeepEqual(packet, other.Next()) {
			alike++
		}
	}
	if alike > packets/100 {
		t.Errorf("two seeds share %d packets", alike)
	}
}

func TestWanderingVisitsEveryStateForAboutAMinute(t *testing.T) {
	c := record(t, Options{Seed: 3}, 12*time.Minute)
	firstRound := map[string]bool{}
	for _, marker := range c.markers[:4] {
		firstRound[marker.Text] = true
	}
	if want := map[string]bool{"relaxed": true, "focused": true, "drowsy": true, "neutral": true}; !reflect.DeepEqual(firstRound, want) {
		t.Errorf("first states: %v", c.markers[:4])
	}
	for i, marker := range c.markers[1:] {
		before := c.markers[i]
		if seconds := (marker.Sample - before.Sample) / eegRate; marker.Text == before.Text || seconds < 45 || seconds > 85 {
			t.Errorf("%+v follows %+v", marker, before)
		}
	}
	if first, last := c.telemetry[0], c.telemetry[len(c.telemetry)-1]; first.BatteryPercent > 100 || last.BatteryPercent >= first.BatteryPercent {
		t.Errorf("battery went from %v to %v", first, last)
	}
}

func TestFixedStateStays(t *testing.T) {
	if got := record(t, Options{State: Drowsy}, 3*time.Minute).markers; !slices.Equal(got, []eeg.Marker{{Text: "drowsy"}}) {
		t.Errorf("markers %v", got)
	}
}

func TestLossesAreRareAndShort(t *testing.T) {
	samples := record(t, Options{Seed: 4}, 20*time.Minute).streams[eeg.EEG][0]
	var total, spoiltEpochs int
	for epoch := range slices.Chunk(samples, eeg.WindowSamples) {
		lost := len(epoch) - len(slices.DeleteFunc(slices.Clone(epoch), eeg.IsLost))
		total += lost
		if lost > eeg.WindowSamples*3/100 {
			spoiltEpochs++
		}
	}
	if share := float64(total) / float64(len(samples)); share < 0.002 || share > 0.004 || spoiltEpochs > 1 {
		t.Errorf("%.2f%% lost, and over 3%% in %d epochs", 100*share, spoiltEpochs)
	}
}

func TestEEGIsQuantisedAsOnAMuse(t *testing.T) {
	for _, sample := range record(t, Options{}, 10*time.Second).streams[eeg.EEG][1] {
		if !eeg.IsLost(sample) && math.Mod(float64(sample), 0.48828125) != 0 {
			t.Fatalf("%g is between two counts", sample)
		}
	}
	if low, high := quantise(-5000), quantise(5000); low != -1000 || high != 1000-0.48828125 {
		t.Errorf("rails at %g and %g", low, high)
	}
}

func BenchmarkHour(b *testing.B) {
	for b.Loop() {
		for g := NewGenerator(Options{}); g.Elapsed() < time.Hour; {
			g.Next()
		}
	}
}
