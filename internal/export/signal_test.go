package export_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/export"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

var (
	start = time.Unix(afternoon, 0)
	asEDF = protocol.ExportParams{Format: "edf"}
)

// troubled has every stream, a sub-second start, and each kind of loss.
func troubled() take {
	t := newTake(start.Add(123456*time.Microsecond), 256, 25).withBody()
	t.markers = []eeg.Marker{{Sample: 0, Text: "first"}, {Sample: 1001, Text: "Augen zu, 目を閉じる", Duration: 1500 * time.Millisecond}, {Sample: 6399, Text: "last"}}
	t.lost = func(stream eeg.Stream, channel int, sample int64) bool {
		at := t.Streams[stream].Offset(sample).Seconds()
		return at >= 8.5 && at < 12.25 || stream == eeg.EEG && channel == 1 && sample >= 300 && sample < 312 ||
			stream == eeg.PPG && channel == 0 && sample == 77 || stream == eeg.Gyro && at >= 20
	}
	return t
}

func TestOurImportGivesBackTheSamplesGapsAndMarkers(t *testing.T) {
	f, stored := newFixture(t), troubled()
	f.record(stored)
	for format, tolerance := range map[string]float64{"edf": halfStep, "bdf": halfStep / 100} {
		got := f.roundTrip(protocol.ExportParams{Format: format})
		wantEqual(t, "the start", got.Start.UnixMicro(), stored.Start.UnixMicro())
		wantEqual(t, "the streams", got.Streams, stored.Streams)
		wantEqual(t, "the markers", got.markers, stored.markers)
		for stream := range eeg.StreamCount {
			f.wantSamples(got, stream, stored.length(stream), tolerance, func(c int, i int64) float32 { return stored.value(stream, c, i) })
		}
		testkit.WantText(t, strings.Join(got.Warnings, "\n"), "3.8s without EEG")
	}
}

func TestARangeInsideARecordingAcrossMidnight(t *testing.T) {
	const midnight = 1772496000
	f, stored := newFixture(t), newTake(time.Unix(midnight-95, 0), 100, 200).withBody()
	stored.markers = []eeg.Marker{{Sample: 299, Text: "before"}, {Sample: 300, Text: "in"}, {Sample: 19399, Text: "still in"}, {Sample: 19400, Text: "after"}}
	f.record(stored)
	f.label("all day", midnight-1000, midnight+1000)
	got := f.roundTrip(protocol.ExportParams{Format: "edf", Range: protocol.Range{Start: midnight - 92, End: midnight + 98}})
	wantEqual(t, "the start", got.Start.UnixMicro(), int64(midnight-92)*1e6)
	wantEqual(t, "the markers", got.markers, []eeg.Marker{{Text: "in"}, {Text: "all day", Duration: 191 * time.Second}, {Sample: 19099, Text: "still in"}})
	for stream, layout := range stored.Streams {
		f.wantSamples(got, eeg.Stream(stream), layout.SampleAt(191), halfStep, func(c int, i int64) float32 {
			return stored.value(eeg.Stream(stream), c, i+layout.SampleAt(3))
		})
	}
}

func TestAnyRateKeepsItsSamples(t *testing.T) {
	for _, rate := range []float64{250.5, 173.61, 1000.0 / 3, 255.98734} {
		f, stored := newFixture(t), newTake(start, rate, 23)
		stored.markers = []eeg.Marker{{Sample: 3977, Text: "late"}}
		f.record(stored)
		got := f.roundTrip(asEDF)
		if found := got.Streams[eeg.EEG].Rate; math.Abs(found/rate-1) > 1e-8 {
			t.Errorf("%v Hz became %v", rate, found)
		}
		wantEqual(t, "the markers", got.markers, stored.markers)
		f.wantSamples(got, eeg.EEG, stored.length(eeg.EEG), halfStep, func(c int, i int64) float32 { return stored.value(eeg.EEG, c, i) })
	}
}

func TestAnOffsetCostsNoPrecisionAndAWideRangeIsReported(t *testing.T) {
	f, stored := newFixture(t), newTake(start, 250, 3)
	stored.offset = -100_000
	f.record(stored)
	got := f.roundTrip(asEDF)
	f.wantSamples(got, eeg.EEG, 750, 0.008, func(c int, i int64) float32 { return stored.value(eeg.EEG, c, i) }) // float32 has no more
	wantEqual(t, "the warnings", got.Warnings, []string{})

	stored.Start, stored.offset = start.Add(3*time.Second), 100_000
	f.record(stored)
	_, reply := f.export(asEDF)
	testkit.WantText(t, strings.Join(reply.Warnings, "\n"), "steps of up to 3.1 µV", "bdf")
	if _, reply = f.export(protocol.ExportParams{Format: "bdf"}); len(reply.Warnings) > 0 || reply.Signal.StepMicrovolts > 0.012 {
		t.Errorf("%v, %+v", reply.Warnings, reply.Signal)
	}
}

func TestRecordingsLieAtTheirTimes(t *testing.T) {
	for kind, apart := range map[string]int64{"EDF+C": 100, "EDF+D": 30 * 3600} {
		f := newFixture(t)
		first, second := newTake(start, 100, 3), newTake(start.Add(time.Duration(apart)*time.Second+370*time.Millisecond), 100, 3).withBody()
		second.markers = []eeg.Marker{{Sample: 5, Text: "again"}}
		f.record(first)
		f.record(second)
		got, shift := f.roundTrip(asEDF), apart*100+37
		wantEqual(t, "the kind", string(got.content[192:197]), kind)
		wantEqual(t, "the markers", got.markers, []eeg.Marker{{Sample: shift + 5, Text: "again"}})
		wantEqual(t, "the number of values", len(got.samples), 2*2*300+3*(2*64+6*52))
		for i := range int64(300) {
			for position, want := range map[int64]float32{i: first.value(eeg.EEG, 1, i), shift + i: second.value(eeg.EEG, 1, i)} {
				if value := got.samples[place{eeg.EEG, 1, position}]; math.Abs(float64(value-want)) > halfStep {
					t.Fatalf("%s has %v at %d, want %v", kind, value, position, want)
				}
			}
		}
	}
}

func TestDifferentChannelsAreRefusedWithRangesThatWork(t *testing.T) {
	f := newFixture(t)
	other := newTake(start.Add(5500*time.Millisecond), 100, 5)
	other.Streams[eeg.EEG].Channels = []string{"O1"}
	f.record(newTake(start.Add(500*time.Millisecond), 100, 5))
	f.record(other)
	_, _, err := f.try(asEDF)
	testkit.WantError(t, err, "--start 1772463845 --end 1772463850  (100 Hz: AF7 AF8)", "--start 1772463850 --end 1772463855  (100 Hz: O1)")
	for span, values := range map[protocol.Range]int{seconds(0, 5): 1000, seconds(5, 10): 500} {
		wantEqual(t, "the number of values", len(f.roundTrip(protocol.ExportParams{Format: "edf", Range: span}).samples), values)
	}
}

func TestDriftMovesLabelsAndMotionButNoEEG(t *testing.T) {
	f, stored := newFixture(t), newTake(start, 100, 100).withBody()
	stored.drift = [eeg.StreamCount]time.Duration{eeg.EEG: 10 * time.Millisecond, eeg.PPG: 10 * time.Millisecond, eeg.Accel: 30 * time.Millisecond}
	stored.markers = []eeg.Marker{{Sample: 9000, Text: "cue"}}
	f.record(stored)
	f.label("note", afternoon+96, afternoon+96)
	got := f.roundTrip(asEDF)
	wantEqual(t, "the markers", got.markers, []eeg.Marker{stored.markers[0], {Sample: 9505, Text: "note"}})
	testkit.WantText(t, strings.Join(got.Warnings, "\n"), "up to 990ms off")
	for _, stream := range []eeg.Stream{eeg.EEG, eeg.PPG} {
		f.wantSamples(got, stream, stored.length(stream), halfStep, func(c int, i int64) float32 { return stored.value(stream, c, i) })
	}
	// After 90 nominal seconds, the accelerometer is at 92.7 s and the gyroscope at 90 s, where the EEG's clock says 91.79 and 89.11.
	for stream, at := range map[eeg.Stream]float64{eeg.Accel: 91.79, eeg.Gyro: 89.11} {
		found := false
		for position := int64(at*52) - 3; position <= int64(at*52)+4; position++ {
			found = found || math.Abs(float64(got.samples[place{stream, 0, position + 9}]-stored.value(stream, 0, 90*52+9))) < halfStep
		}
		wantEqual(t, stream.String()+" beside the EEG", found, true)
	}
}

// crowded has bursts of markers at both ends, and awkward texts.
func crowded() (stored take, want []eeg.Marker) {
	stored = newTake(start, 100, 60)
	for i := range int64(2000) {
		stored.markers = append(stored.markers, eeg.Marker{Sample: i/1000*5900 + i%1000/10, Text: fmt.Sprint("stimulus ", i)})
	}
	stored.markers[1].Text = strings.Repeat("é", 1000)
	want = append(want, stored.markers...)
	stored.markers[2].Text, want[2].Text = "a\x14b\x15c\x00+1\x14d\ne", "a b c +1 d e"
	stored.markers[3].Text, want[3].Text = "", "(no text)"
	return stored, want
}

func TestNoAnnotationIsLostAndABurstDoesNotSwellEveryRecord(t *testing.T) {
	f := newFixture(t)
	stored, want := crowded()
	f.record(stored)
	got := f.roundTrip(asEDF)
	wantEqual(t, "the markers", got.markers, want)
	if len(got.content) > 60*4000 {
		t.Errorf("the file has %d bytes", len(got.content))
	}
}

func TestEpochsWithoutRawAreReported(t *testing.T) {
	f := newFixture(t)
	archivekit.Store(t, f.Archive, archivekit.Epoch(afternoon-100, 0, nil), archivekit.Epoch(afternoon-40, 0, nil))
	f.record(newTake(start, 100, 2))
	_, reply := f.export(asEDF)
	testkit.WantText(t, strings.Join(reply.Warnings, "\n"), "1m0s of the range has epochs but no raw signal")
}

type cancellingWriter struct {
	bytes.Buffer
	cancel func()
}

func (w *cancellingWriter) Write(data []byte) (int, error) {
	w.cancel()
	return w.Buffer.Write(data)
}

func TestAFileThatFailsMidwayLacksItsEnding(t *testing.T) {
	f := newFixture(t)
	f.record(newTake(start, 1000, 60))
	var epochs []eeg.Epoch
	for i := range int64(600) {
		epochs = append(epochs, archivekit.Epoch(afternoon+100+5*i, 0, nil))
	}
	archivekit.Store(t, f.Archive, epochs...)
	for _, format := range []string{"json", "edf"} {
		params := protocol.ExportParams{Range: always, Format: format}
		whole, _ := f.export(params)
		request, err := export.NewRequest(params)
		testkit.Check(t, err)
		ctx, cancel := context.WithCancel(t.Context())
		out := &cancellingWriter{cancel: cancel}
		if _, err := f.Export(ctx, request, out); err == nil || out.Len() >= len(whole) || !bytes.HasPrefix(whole, out.Bytes()) {
			t.Errorf("%s: %d of %d bytes, and error %v", format, out.Len(), len(whole), err)
		}
	}
}
