package lslsource

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/eeg/lslplan"
	"skill/internal/lsl"
	"skill/internal/lsl/lsltest"
)

var channels = lsltest.Channels

func stream(name, kind, source string, rate float64, described ...[]lsl.Channel) lsl.Info {
	all := slices.Concat(described...)
	return lsl.Info{Name: name, Type: kind, SourceID: source, Rate: rate, Format: lsl.Float32, ChannelCount: len(all), Channels: all}
}

func TestStampsOnEachKindOfClock(t *testing.T) {
	now := time.Now()
	taken := now.Add(-300 * time.Millisecond)
	for _, c := range []struct {
		stamp, offset float64
		want          time.Time
	}{
		{lsl.Seconds(taken) + 5000, 5000, taken}, {float64(taken.UnixMicro()) / 1e6, 5000, taken},
		{lsl.Seconds(taken) + 5000, math.NaN(), now}, {-1e9, 0, now}, {math.NaN(), 0, now},
	} {
		got, believed := chunk{arrived: now, offset: c.offset}.taken(lsl.Sample{Stamp: c.stamp})
		if got.Sub(c.want).Abs() > 10*time.Microsecond || believed != c.want.Equal(taken) {
			t.Errorf("stamp %v, offset %v: off by %v, believed %v", c.stamp, c.offset, got.Sub(c.want), believed)
		}
	}
}

func TestMarkerTexts(t *testing.T) {
	for want, f := range map[string]*markerFeed{"0 7 7 0 0.1 100000000": {}, "7 0.1 100000000": {lslplan.TextsFor(lsl.Info{Rate: 100})}} {
		var c chunk
		for _, code := range []float32{0, 7, 7, 0, 0.1, 1e8} {
			c.samples = append(c.samples, lsl.Sample{Numbers: []float64{float64(code)}})
		}
		var texts []string
		for _, delivery := range f.add(c) {
			texts = append(texts, delivery.Packet.(eeg.Marker).Text)
		}
		if got := strings.Join(texts, " "); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}
