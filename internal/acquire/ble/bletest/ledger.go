package bletest

import (
	"context"
	"math"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// Ledger keeps samples by their place, to compare what a device sent with what its driver gave.
type Ledger struct {
	mu      sync.Mutex
	samples [eeg.StreamCount]map[place]float32
	// Repeats counts samples that were entered twice.
	Repeats int
	// Battery has each reading.
	Battery []float64
}

type place struct {
	channel int
	sample  int64
}

// Add enters the samples that are not lost. It fits an emulator's Delivered.
func (l *Ledger) Add(stream eeg.Stream, channel int, first int64, values []float32) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.samples[stream] == nil {
		l.samples[stream] = map[place]float32{}
	}
	for i, value := range values {
		if eeg.IsLost(value) {
			continue
		}
		at := place{channel, first + int64(i)}
		if _, repeated := l.samples[stream][at]; repeated {
			l.Repeats++
		}
		l.samples[stream][at] = value
	}
}

// Receive enters what a link gives for that long, and returns any error that ends it sooner.
func (l *Ledger) Receive(link acquire.Link, length time.Duration) error {
	ctx, cancel := context.WithTimeout(context.Background(), length)
	defer cancel()
	for ctx.Err() == nil {
		delivery, err := link.Receive(ctx)
		if err != nil && ctx.Err() == nil {
			return err
		}
		switch packet := delivery.Packet.(type) {
		case eeg.Block:
			for channel, values := range packet.Samples {
				l.Add(packet.Stream, channel, packet.First, values)
			}
		case eeg.Telemetry:
			l.Battery = append(l.Battery, packet.BatteryPercent)
		}
	}
	return nil
}

// Count gives the number of a stream's values, over all channels.
func (l *Ledger) Count(stream eeg.Stream) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.samples[stream])
}

// Span gives a stream's first sample, and the one after its last.
func (l *Ledger) Span(stream eeg.Stream) (first, end int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	first, end = math.MaxInt64, math.MinInt64
	for at := range l.samples[stream] {
		first, end = min(first, at.sample), max(end, at.sample+1)
	}
	return first, end
}

// At gives a sample, or eeg.Lost.
func (l *Ledger) At(stream eeg.Stream, channel int, sample int64) float32 {
	l.mu.Lock()
	defer l.mu.Unlock()
	if value, ok := l.samples[stream][place{channel, sample}]; ok {
		return value
	}
	return eeg.Lost
}

// WantSame fails the test unless the two hold the same samples in the same places, counting from each stream's first.
func (l *Ledger) WantSame(tb testing.TB, want *Ledger) {
	tb.Helper()
	if l.Repeats > 0 {
		tb.Errorf("%d samples came twice", l.Repeats)
	}
	for stream := range eeg.StreamCount {
		if got, want := l.Count(stream), want.Count(stream); got != want {
			tb.Errorf("%s has %d values; want %d", stream, got, want)
		}
		first, _ := l.Span(stream)
		wantFirst, _ := want.Span(stream)
		for at, value := range want.samples[stream] {
			got := l.At(stream, at.channel, at.sample-wantFirst+first)
			if !(math.Abs(float64(got-value)) <= 1e-6*math.Abs(float64(value))) {
				tb.Errorf("%s channel %d, sample %d is %g; want %g", stream, at.channel, at.sample-wantFirst, got, value)
				break
			}
		}
	}
}
