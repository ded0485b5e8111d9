package daemon

import (
	"fmt"
	"math"
	"net"
	"slices"
	"time"

	"skill/internal/acquire/devices"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

const (
	// freshFor is how long a reading or a sample counts as live.
	freshFor = 2 * time.Second
	// The fitted rate leaves out the time in which the fit settles, and needs a span that outweighs its jitter.
	fitSettles = 20 * time.Second
	fitSpan    = 40 * time.Second
	// A rate is wrong once the samples are further from the time than drift and a backlog explain.
	longestBacklog = 4 * time.Second
)

// link is what is known of the current connection.
type link struct {
	spec      devices.Spec
	recording eeg.Recording
	// timed is nil for a source that has no clock of its own.
	timed    *timing.Source
	warnings func() []string

	samples, lost [eeg.StreamCount]int64
	newest        [eeg.StreamCount][]float32
	arrived       [eeg.StreamCount]time.Time
	settled, last clockMark
	epochs        int
	battery       *float64
	reading       eeg.Epoch
	readingAt     time.Time
}

// clockMark is an EEG block's nominal time and skew.
type clockMark struct{ nominal, skew time.Duration }

func (l *link) addBlock(block eeg.Block) {
	if block.Len() == 0 {
		return
	}
	l.samples[block.Stream] += int64(block.Len())
	l.arrived[block.Stream] = time.Now()
	newest := l.newest[block.Stream][:0]
	for _, samples := range block.Samples {
		newest = append(newest, samples[len(samples)-1])
	}
	l.newest[block.Stream] = newest
	if block.Stream == eeg.EEG {
		if l.last = (clockMark{l.recording.Streams[eeg.EEG].Offset(block.First), block.Skew}); l.settled.nominal < fitSettles {
			l.settled = l.last
		}
	}
}

func (l *link) fittedRate() *float64 {
	span := l.last.nominal - l.settled.nominal
	taken := span + l.last.skew - l.settled.skew
	if l.timed == nil || span < fitSpan || taken <= 0 || l.wrongRate() != nil {
		return nil
	}
	return new(math.Round(1000*l.recording.Streams[eeg.EEG].Rate*span.Seconds()/taken.Seconds()) / 1000)
}

// wrongRate warns of a device that sends at another rate than it declares, which no fit of its clock can mend.
func (l *link) wrongRate() []string {
	counted, passed := l.last.nominal.Seconds(), l.arrived[eeg.EEG].Sub(l.recording.Start).Seconds()
	if l.timed == nil || l.samples[eeg.EEG] == 0 || passed <= 0 || math.Abs(counted-passed) < timing.MaxDrift*passed+longestBacklog.Seconds() {
		return nil
	}
	declared := l.recording.Streams[eeg.EEG].Rate
	return []string{fmt.Sprintf("the device declares %g Hz and sends about %.0f, so times, frequencies and scores are wrong: "+
		"have it declare its true rate, and send in real time", declared, declared*counted/passed)}
}

func (l *link) counts() map[string]protocol.StreamCounts {
	var timed [eeg.StreamCount]timing.Counts
	if l.timed != nil {
		timed = l.timed.Counts()
	}
	counts := map[string]protocol.StreamCounts{}
	for stream := range eeg.StreamCount {
		if c := timed[stream]; l.recording.Streams[stream].Present() {
			counts[stream.String()] = protocol.StreamCounts{
				Samples: l.samples[stream], Lost: l.lost[stream], Incomplete: c.Incomplete,
				Reordered: c.Reordered, Repeated: c.Repeated, Discarded: c.Discarded,
			}
		}
	}
	return counts
}

// fresh asks both clocks: the monotonic one stands still in a suspend, and the wall's can be set back.
func fresh(at time.Time) bool { return max(time.Since(at), time.Since(at.Round(0))) < freshFor }

// known gives nil for no text.
func known(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func (l *link) describe() protocol.Device {
	made, layout := l.recording.Device, l.recording.Streams[eeg.EEG]
	described := protocol.Device{
		State: protocol.Connected, Connected: true, Streaming: fresh(l.arrived[eeg.EEG]), Simulated: made.Simulated,
		Name: known(made.Name), ID: known(made.ID), Kind: known(made.Kind), Firmware: known(made.Firmware), Battery: l.battery,
		SerialNumber: known(made.Serial), Hardware: known(made.Hardware), Preset: known(made.Preset), Source: known(l.spec.String()),
		EEGSamples: l.samples[eeg.EEG], EEGLost: l.lost[eeg.EEG], PPGSamples: l.samples[eeg.PPG],
		IMUSamples:  max(l.samples[eeg.Accel], l.samples[eeg.Gyro]),
		EEGChannels: new(len(layout.Channels)), ChannelNames: layout.Channels, EEGSampleRate: &layout.Rate,
		FittedRate: l.fittedRate(), Streams: l.counts(),
	}
	if _, err := net.ParseMAC(made.Address); err == nil {
		described.MACAddress = &made.Address
	}
	return described
}

func (l *link) freshSample(stream eeg.Stream) []float32 {
	if !fresh(l.arrived[stream]) || slices.ContainsFunc(l.newest[stream], eeg.IsLost) {
		return nil
	}
	return slices.Clone(l.newest[stream])
}
