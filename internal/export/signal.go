package export

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/protocol"
	"skill/internal/recording/edfwrite"
	"skill/internal/recording/filled"
)

const (
	// maxFiller is the most that a file's gaps may add up to and still be filled.
	maxFiller = 24 * time.Hour
	// minPause is the shortest gap that is then left out.
	minPause = time.Minute
)

// signalFile is the plan of a file of raw signal.
type signalFile struct {
	edfwrite.Header
	parts   []*part
	tracks  []*track // the EEG first
	surveys []*survey
}

func (e Exporter) writeSignal(ctx context.Context, r Request, w io.Writer, reply *protocol.ExportReply) error {
	warn := func(format string, args ...any) {
		reply.Warnings = append(reply.Warnings, fmt.Sprintf(format, args...))
	}
	file, err := e.planSignal(ctx, r, warn)
	if err != nil {
		return err
	}
	notes, err := e.annotate(ctx, r, file)
	if err != nil {
		return err
	}
	file.warnOfLosses(warn)
	reply.Markers = notes.markers
	reply.Simulated = slices.ContainsFunc(file.parts, func(p *part) bool { return p.Device.Simulated })
	reply.Signal = &protocol.ExportedSignal{
		Start: file.Start.Format(time.RFC3339Nano), Channels: len(file.eegLabels()), SampleRate: file.tracks[0].layout.Rate,
		Samples: file.Records() * int64(file.tracks[0].perRecord), Labels: notes.labels, StepMicrovolts: file.coarsestStep(),
	}
	if file.Equipment = "skilld " + protocol.Version + file.Start.Format(" UTC-07:00"); reply.Simulated {
		file.Equipment += " simulated"
	}
	return file.write(ctx, w, notes.all)
}

func (e Exporter) planSignal(ctx context.Context, r Request, warn func(string, ...any)) (*signalFile, error) {
	parts, err := e.findParts(ctx, r)
	if err != nil {
		return nil, err
	}
	if missing := e.withoutRaw(r, parts); missing >= eeg.EpochDuration {
		warn("%s of the range has epochs but no raw signal: %s", missing.Round(time.Second), whyNoRaw)
	}
	f := &signalFile{}
	if f.parts, err = ofOneLayout(parts); err != nil {
		return nil, err
	}
	f.Format, f.Start = signalFormats[r.Format], f.parts[0].start.In(r.zone)
	var rates []float64
	channels := 0
	for stream := range eeg.StreamCount {
		t, mixed, err := e.newTrack(ctx, f.parts, stream)
		if err != nil {
			return nil, err
		}
		if mixed {
			warn("the %s stream is left out where its channels or rate differ from the first recording's", stream)
		}
		if t.layout.Present() {
			f.tracks, rates, channels = append(f.tracks, t), append(rates, t.layout.Rate), channels+len(t.layout.Channels)
		}
	}
	var counts []int
	f.RecordDuration, counts = edfwrite.FitRecord(rates, channels)
	var next int64
	for _, p := range f.parts {
		// A clock that ran fast, or was set back, must not make one recording overwrite another.
		p.position = max(next, int64(math.Round(p.start.Sub(f.Start).Seconds()/f.RecordDuration.Seconds()*float64(counts[0]))))
		next = p.endPosition()
	}
	records := (next + int64(counts[0]) - 1) / int64(counts[0])
	if f.parts[len(f.parts)-1].end.Sub(f.Start) > eeg.MaxDuration {
		return nil, protocol.Errorf(protocol.TooLarge, "the recordings lie over ten years apart: choose a shorter range")
	}
	for i, t := range f.tracks {
		t.perRecord, t.perEEG = counts[i], float64(counts[i])/float64(counts[0])
		found, err := surveyTrack(ctx, t, records*int64(t.perRecord))
		if err != nil {
			return nil, err
		}
		f.surveys = append(f.surveys, found)
	}
	if f.Runs, f.Signals = f.runs(records), f.signals(); f.Records() > edfwrite.MaxRecords {
		return nil, protocol.Errorf(protocol.TooLarge, "the format holds %d data records at most: choose a shorter range", edfwrite.MaxRecords)
	}
	return f, nil
}

// onset gives the time from the file's start to a track's position.
func (f *signalFile) onset(t *track, position int64) time.Duration {
	perRecord := time.Duration(t.perRecord)
	return time.Duration(position)/perRecord*f.RecordDuration + time.Duration(position)%perRecord*f.RecordDuration/perRecord
}

// runs gives every record, unless the gaps are too long to fill: MNE takes any file for continuous.
func (f *signalFile) runs(records int64) []edfwrite.Run {
	perRecord, runs := int64(f.tracks[0].perRecord), []edfwrite.Run{{End: records}}
	var left int64
	for _, h := range f.surveys[0].holes {
		first, end := h.first/perRecord+1, min(h.end/perRecord, records-1)
		if h.channel == filled.EveryChannel && time.Duration(end-first)*f.RecordDuration >= minPause {
			runs[len(runs)-1].End = first
			runs, left = append(runs, edfwrite.Run{First: end, End: records}), left+end-first
		}
	}
	if time.Duration(left)*f.RecordDuration <= maxFiller {
		return []edfwrite.Run{{End: records}}
	}
	return runs
}

var streamDescriptions = [eeg.StreamCount]struct{ prefix, transducer, unit string }{
	{"", "EEG electrode", "uV"}, {"PPG ", "optical sensor", "counts"}, {"Accel ", "accelerometer", "g"}, {"Gyro ", "gyroscope", "deg/s"},
}

// signals gives each channel the range of its own values, which makes its steps as fine as they can be without clipping.
func (f *signalFile) signals() (signals []edfwrite.Signal) {
	var names []string
	for i, t := range f.tracks {
		described := streamDescriptions[t.stream]
		for channel, found := range f.surveys[i].channels {
			name := t.layout.Channels[channel]
			if t.stream != eeg.PPG || sensor.RoleOf(name) != sensor.PPG {
				name = described.prefix + name
			}
			names = append(names, strings.TrimSpace(name))
			signals = append(signals, edfwrite.Signal{
				Transducer: described.transducer, Unit: described.unit, Min: float64(found.min), Max: float64(found.max), Samples: t.perRecord,
			})
		}
	}
	for i, label := range edfwrite.Labels(names) {
		signals[i].Label = label
	}
	return signals
}

// eegLabels gives the labels of the EEG signals, which come first.
func (f *signalFile) eegLabels() (labels []string) {
	for _, s := range f.Signals[:len(f.tracks[0].layout.Channels)] {
		labels = append(labels, s.Label)
	}
	return labels
}

func (f *signalFile) write(ctx context.Context, w io.Writer, annotations []edfwrite.Annotation) error {
	feeders := make([]*feeder, len(f.tracks))
	for i, t := range f.tracks {
		next, stop := iter.Pull2(t.blocks(ctx))
		defer stop()
		feeders[i] = &feeder{next: next, pending: f.surveys[i].samples}
		for _, found := range f.surveys[i].channels {
			feeders[i].held = append(feeders[i].held, found.first)
		}
	}
	last := f.Runs[len(f.Runs)-1].End - 1
	return edfwrite.Write(w, f.Header, annotations, func(record int64, samples [][]float32) error {
		err := ctx.Err()
		for i := 0; i < len(feeders) && err == nil; i++ {
			channels := len(feeders[i].held)
			err = feeders[i].fill(record*int64(f.tracks[i].perRecord), samples[:channels])
			if samples = samples[channels:]; err == nil && record == last {
				err = feeders[i].finish()
			}
		}
		return err
	})
}
