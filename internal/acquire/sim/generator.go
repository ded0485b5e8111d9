// Package sim simulates a Muse 2 on a person's head. It proves plumbing and
// feeds demonstrations; it says nothing of accuracy on real people.
package sim

import (
	"math/rand/v2"
	"slices"
	"time"

	"skill/internal/eeg"
)

// A Muse 2's rates in Hz, and its samples in a packet.
const (
	eegRate, eegBlockLen = 256, 12
	ppgRate, ppgBlockLen = 64, 6
	imuRate, imuBlockLen = 52, 3
)

const (
	tick              = eegBlockLen * time.Second / eegRate
	lossProbability   = 0.003
	telemetryInterval = time.Minute // a whole number of ticks
)

// Options chooses what is simulated. The same Options give the same samples.
type Options struct {
	Seed  uint64
	State State // zero wanders through all the states
	// Night replaces State with the stages of NightHypnogram(Seed), and wake ever after.
	Night bool
}

// Generator makes an endless recording as fast as it is asked to.
type Generator struct {
	mind  mind
	scalp *scalp
	pulse *pulse
	head  *head
	radio *rand.Rand

	blocks  [eeg.StreamCount]eeg.Block // each stream's next block
	elapsed time.Duration
	queue   []eeg.Packet // what is due at elapsed
	sent    int
}

// NewGenerator starts a recording, which opens with the battery's charge and
// a marker that names the first state.
func NewGenerator(options Options) *Generator {
	seeds := rand.New(rand.NewPCG(options.Seed, 0))
	newRand := func() *rand.Rand { return rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64())) }
	g := &Generator{
		mind:  newWakingMind(options.State, newRand()),
		scalp: newScalp(newRand()),
		pulse: newPulse(newRand()),
		head:  newHead(newRand()),
		radio: newRand(),
	}
	if options.Night {
		g.mind, g.scalp.sleeper = newNightMind(options.Seed), newSleeper(newRand())
	}
	lengths := [eeg.StreamCount]int{eeg.EEG: eegBlockLen, eeg.PPG: ppgBlockLen, eeg.Accel: imuBlockLen, eeg.Gyro: imuBlockLen}
	for stream, layout := range layouts() {
		g.blocks[stream].Stream = eeg.Stream(stream)
		for range layout.Channels {
			g.blocks[stream].Samples = append(g.blocks[stream].Samples, make([]float32, lengths[stream]))
		}
	}
	g.queue = append(g.queue, g.telemetry(), g.stateMarker())
	return g
}

func layouts() [eeg.StreamCount]eeg.Layout {
	return [...]eeg.Layout{
		eeg.EEG:   {Channels: slices.Clone(eeg.MuseChannels[:]), Rate: eegRate},
		eeg.PPG:   {Channels: []string{eeg.PPGAmbient, eeg.PPGInfrared, eeg.PPGRed}, Rate: ppgRate},
		eeg.Accel: {Channels: []string{"x", "y", "z"}, Rate: imuRate},
		eeg.Gyro:  {Channels: []string{"x", "y", "z"}, Rate: imuRate},
	}
}

// Recording describes the generator's streams, as if they began at start.
func (g *Generator) Recording(start time.Time) eeg.Recording {
	return eeg.Recording{
		Device:  eeg.Device{Kind: "sim", Name: "Simulated Muse", Simulated: true},
		Start:   start,
		Streams: layouts(),
	}
}

// Next gives the next packet in time order. It is valid until the next call.
func (g *Generator) Next() eeg.Packet {
	for g.sent == len(g.queue) {
		g.queue, g.sent = g.queue[:0], 0
		g.advance()
	}
	g.sent++
	return g.queue[g.sent-1]
}

// Elapsed gives the time from the start at which the last packet is due. It
// moves in steps of one EEG block, and is never before the packet's last sample.
func (g *Generator) Elapsed() time.Duration { return g.elapsed }

// advance queues what the headset completes in one more tick.
func (g *Generator) advance() {
	g.elapsed += tick
	if g.mind.advance() {
		g.queue = append(g.queue, g.stateMarker())
	}
	_, now := g.mind.now()
	if g.complete(eeg.Accel, imuRate) {
		g.head.fill(g.blocks[eeg.Accel].Samples, g.blocks[eeg.Gyro].Samples, now)
		g.transmit(eeg.Accel)
		g.transmit(eeg.Gyro)
	}
	if g.complete(eeg.PPG, ppgRate) {
		g.pulse.fill(g.blocks[eeg.PPG].Samples, now)
		g.transmit(eeg.PPG)
	}
	g.scalp.fill(g.blocks[eeg.EEG].Samples, now)
	g.transmit(eeg.EEG)
	if g.elapsed%telemetryInterval == 0 {
		g.queue = append(g.queue, g.telemetry())
	}
}

// complete reports whether a stream's next block ends no later than the next EEG block.
func (g *Generator) complete(stream eeg.Stream, rate int64) bool {
	return g.blocks[stream].End()*eegRate <= g.blocks[eeg.EEG].End()*rate
}

// transmit queues a stream's block unless the radio loses it. The first always arrives.
func (g *Generator) transmit(stream eeg.Stream) {
	block := &g.blocks[stream]
	if block.First == 0 || g.radio.Float64() >= lossProbability {
		g.queue = append(g.queue, *block)
	}
	block.First = block.End()
}

func (g *Generator) stateMarker() eeg.Marker {
	name, _ := g.mind.now()
	return eeg.Marker{Sample: g.blocks[eeg.EEG].First, Text: name}
}

// telemetry drains the battery, though never to nothing: the recording is endless.
func (g *Generator) telemetry() eeg.Telemetry {
	const full, perHour, floor = 96, 7, 25
	return eeg.Telemetry{BatteryPercent: max(floor, full-perHour*g.elapsed.Hours())}
}
