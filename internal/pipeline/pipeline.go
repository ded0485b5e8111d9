// Package pipeline turns blocks of samples into epochs. It owns timing and
// gaps; live, replayed and imported signal all take this one path, and give
// the same epochs however they are cut into blocks.
package pipeline

import (
	"fmt"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/heart"
	"skill/internal/sleep"
	"skill/internal/zuna"
)

const (
	liveReadingsPerSecond = 4
	// bodyLeadSeconds is how far PPG and motion may run ahead of stalled EEG
	// before an epoch that is still open loses them.
	bodyLeadSeconds = 30
	// eegLeadSeconds is room for what Push writes, a second at a time, before it closes epochs.
	eegLeadSeconds = 2
)

// Config is what all of a daemon's pipelines share.
type Config struct {
	Encoder *zuna.Model
	MainsHz int // 0 detects it
}

// Handlers receive a pipeline's results, on the goroutine that pushes. They own what they are given.
type Handlers struct {
	Epoch func(eeg.Epoch)
	Gap   func(eeg.Gap)
	// Sleep gets each 30 s that has a usable signal.
	Sleep func(sleep.Epoch)
	// Live, if set, gets the last five seconds four times a second, without an embedding.
	Live func(eeg.Epoch)
	// Watched, if set and false, slows Live to once a second. Readings are most of a night's work.
	Watched func() bool
}

// Pipeline processes one recording. One goroutine uses it.
type Pipeline struct {
	recording eeg.Recording
	handlers  Handlers
	rings     [eeg.StreamCount]*ring // nil for an absent stream
	measurer  *measurer
	sleep     *sleepMeter
	skews     [eeg.StreamCount]skewLog
	nextEpoch int64
	liveTick  int64
	appBands  *appBands // in place of all the above, for a recording without a signal
}

// New starts the pipeline of a recording that has passed Validate.
func New(recording eeg.Recording, config Config, handlers Handlers) *Pipeline {
	if recording.AppBands {
		return &Pipeline{appBands: newAppBands(recording, handlers)}
	}
	p := &Pipeline{recording: recording, handlers: handlers, measurer: newMeasurer(recording, config), sleep: newSleepMeter(recording.Streams[eeg.EEG])}
	for stream, layout := range recording.Streams {
		window, lead := float64(eeg.EpochSeconds), float64(bodyLeadSeconds)
		switch eeg.Stream(stream) {
		case eeg.EEG:
			lead = eegLeadSeconds
		case eeg.PPG:
			window = heart.WindowSeconds
		}
		if layout.Present() {
			p.rings[stream] = newRing(layout, window, window+eeg.MaxStreamLag.Seconds()+lead)
		}
	}
	return p
}

// Push takes the next block of a stream. A block that breaks eeg.Block's
// contract is refused, and changes nothing.
func (p *Pipeline) Push(block eeg.Block) error {
	if p.appBands != nil {
		return p.appBands.push(block)
	}
	if err := p.check(block); err != nil || block.Len() == 0 {
		return err
	}
	ring := p.rings[block.Stream]
	if block.First > ring.end {
		p.handlers.Gap(eeg.Gap{Stream: block.Stream, First: ring.end, Count: block.First - ring.end})
	}
	p.skews[block.Stream].note(block.First, block.Skew)
	if block.Stream != eeg.EEG {
		ring.write(block, block.First, block.End())
		p.skews[block.Stream].forgetBefore(ring.end - ring.size)
		p.closeEpochs(p.rings[eeg.EEG].end, p.bodyReached)
		return nil
	}
	// Epochs before a gap are closed first, or a long gap would overwrite them.
	p.closeEpochs(block.First, p.bodyReached)
	for from := block.First; from < block.End(); from = ring.end {
		ring.write(block, from, min(from+ring.layout.SampleAt(1), block.End()))
		p.sleep.write(block, from, ring.end)
		p.closeEpochs(ring.end, p.bodyReached)
	}
	p.emitLive()
	return nil
}

// Finish closes the epochs that still wait for PPG or motion. EEG short of a whole epoch makes none.
func (p *Pipeline) Finish() {
	if p.appBands != nil {
		p.appBands.finish()
		return
	}
	p.closeEpochs(p.rings[eeg.EEG].end, func(int64, float64) bool { return true })
}

func (p *Pipeline) check(block eeg.Block) error {
	if block.Stream >= eeg.StreamCount || p.rings[block.Stream] == nil {
		return fmt.Errorf("a block belongs to stream %d, which the recording lacks", block.Stream)
	}
	ring := p.rings[block.Stream]
	if len(block.Samples) != len(ring.channels) {
		return fmt.Errorf("a block has %d %s channels, not %d", len(block.Samples), block.Stream, len(ring.channels))
	}
	for _, samples := range block.Samples {
		if len(samples) != block.Len() {
			return fmt.Errorf("the channels of a block of %s differ in length", block.Stream)
		}
	}
	if block.First < ring.end {
		return fmt.Errorf("%s sample %d came after sample %d", block.Stream, block.First, ring.end-1)
	}
	if float64(block.First)/ring.layout.Rate > eeg.MaxDuration.Seconds() {
		return fmt.Errorf("%s sample %d lies over %.0f days after the start", block.Stream, block.First, eeg.MaxDuration.Hours()/24)
	}
	return nil
}

// closeEpochs emits each epoch whose EEG lies before `known`, once the other
// streams have caught up with it or have had their time to.
func (p *Pipeline) closeEpochs(known int64, bodyReached func(first int64, endSeconds float64) bool) {
	ring := p.rings[eeg.EEG]
	length := ring.layout.SampleAt(eeg.EpochSeconds)
	patience := ring.layout.SampleAt(eeg.MaxStreamLag.Seconds())
	for ; ; p.nextEpoch++ {
		if p.epochStart(p.nextEpoch) >= ring.end {
			// Nothing but a gap is left, however long: jump to its last epoch.
			p.nextEpoch = max(p.nextEpoch, int64(float64(known)/ring.layout.Rate/eeg.EpochSeconds)-1)
		}
		first, endSeconds := p.epochStart(p.nextEpoch), float64((p.nextEpoch+1)*eeg.EpochSeconds)
		if known < first+length || (known < first+length+patience && !bodyReached(first, endSeconds)) {
			return
		}
		p.closeEpoch(first, endSeconds)
	}
}

func (p *Pipeline) closeEpoch(first int64, endSeconds float64) {
	epoch, measured := p.measurer.epoch(p.windows(first, endSeconds, 0))
	// The sleep epoch goes first, so that the write which the epoch sets off includes it.
	if forSleep, ok := p.sleep.afterWindow(p.nextEpoch, epoch.Channels); ok {
		forSleep.Time = p.timeOf(forSleep.Sample)
		p.handlers.Sleep(forSleep)
	}
	if measured {
		p.handlers.Epoch(p.stamp(epoch, first))
	}
	p.skews[eeg.EEG].forgetBefore(p.epochStart(p.nextEpoch - windowsPerSleepEpoch))
}

func (p *Pipeline) epochStart(epoch int64) int64 {
	return p.rings[eeg.EEG].layout.SampleAt(float64(epoch * eeg.EpochSeconds))
}

func (p *Pipeline) bodyReached(first int64, endSeconds float64) bool {
	for stream := eeg.PPG; stream < eeg.StreamCount; stream++ {
		if ring := p.rings[stream]; ring != nil && ring.end < p.bodyEnd(stream, first, endSeconds) {
			return false
		}
	}
	return true
}

// bodyEnd gives the sample of another stream at which a window of EEG ends.
// Their clocks can part by minutes in a night. They are compared at the window's
// first sample, where both are known whatever the order of delivery.
func (p *Pipeline) bodyEnd(stream eeg.Stream, first int64, endSeconds float64) int64 {
	layout, skew := p.rings[stream].layout, p.skews[eeg.EEG].at(first)
	skew -= p.skews[stream].atTime(layout, p.rings[eeg.EEG].layout.Offset(first)+skew)
	return max(0, layout.SampleAt(endSeconds+skew.Seconds()))
}

func (p *Pipeline) emitLive() {
	ring := p.rings[eeg.EEG]
	endSeconds := float64(ring.end) / ring.layout.Rate
	first := ring.end - ring.layout.SampleAt(eeg.EpochSeconds)
	tick := int64(endSeconds * liveReadingsPerSecond)
	if p.handlers.Live == nil || first < 0 || tick == p.liveTick {
		return
	}
	sameSecond := tick/liveReadingsPerSecond == p.liveTick/liveReadingsPerSecond
	if p.liveTick = tick; sameSecond && p.handlers.Watched != nil && !p.handlers.Watched() {
		return
	}
	if reading, ok := p.measurer.live(p.windows(first, endSeconds, eeg.MaxStreamLag)); ok {
		p.handlers.Live(p.stamp(reading, first))
	}
}

// windows cuts every stream at endSeconds. A body stream that is behind by at
// most `tolerance` is cut at its newest sample, so that live readings need not wait.
func (p *Pipeline) windows(first int64, endSeconds float64, tolerance time.Duration) windows {
	w := windows{endSeconds: endSeconds}
	for stream, ring := range p.rings {
		if ring == nil {
			continue
		}
		count := int64(len(ring.scratch[0]))
		if eeg.Stream(stream) == eeg.EEG {
			w.samples[stream] = ring.window(first, count)
			continue
		}
		end := p.bodyEnd(eeg.Stream(stream), first, endSeconds)
		if ring.end >= end-ring.layout.SampleAt(tolerance.Seconds()) {
			end = min(end, ring.end)
		}
		count = min(count, end)
		w.samples[stream] = ring.window(end-count, count)
	}
	return w
}

func (p *Pipeline) stamp(epoch eeg.Epoch, first int64) eeg.Epoch {
	epoch.Sample, epoch.Time = first, p.timeOf(first)
	return epoch
}

func (p *Pipeline) timeOf(sample int64) time.Time {
	return p.recording.SampleTime(eeg.EEG, sample).Add(p.skews[eeg.EEG].at(sample))
}
