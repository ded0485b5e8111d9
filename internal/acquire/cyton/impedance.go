package cyton

import (
	"context"
	"math"
	"math/cmplx"
	"time"

	"skill/internal/acquire/openbci"
	"skill/internal/eeg"
)

const (
	testAmperes = 6e-9
	// testHz is an eighth of the converter's rate, so it keeps step with the samples however that drifts.
	testHz     = 31.25
	seriesOhms = 2200

	settleSeconds  = 0.128
	measureSeconds = 0.512 // 16 cycles
	// minDelivered is the share of a measurement's samples without which it is given up.
	minDelivered = 0.75
	// quietSpell is long enough for the last packets to cross the radio and the dongle's latency timer.
	quietSpell = 100 * time.Millisecond

	channelLetters = "12345678QWERTYUI"
)

// MeasureImpedance implements acquire.ImpedanceMeter. It drives one electrode
// at a time, for about 0.7 s each, and leaves the test current off.
func (d *Driver) MeasureImpedance(ctx context.Context) ([]float64, error) {
	s, err := d.open(ctx)
	if err != nil {
		return nil, err
	}
	defer s.close()
	defer s.send("sd") //nolint:errcheck // if this fails, the next reset ends the current
	ohms := make([]float64, len(s.board.EEG().Channels))
	for channel := range ohms {
		if err := s.drive(ctx, channel, "1"); err != nil {
			return nil, err
		}
		samples, err := s.record(ctx, channel)
		if err != nil {
			return nil, err
		}
		if err := s.drive(ctx, channel, "0"); err != nil {
			return nil, err
		}
		ohms[channel] = impedance(samples, s.board)
	}
	return ohms, nil
}

// drive switches a channel's current on its N input. That is the electrode: a reset ties the P inputs to the reference.
func (s *session) drive(ctx context.Context, channel int, state string) error {
	command := "z" + channelLetters[channel:channel+1] + "0" + state + "Z"
	if s.major >= 2 {
		_, err := s.ask(ctx, command, "Lead off set")
		return err
	}
	if err := s.send(command); err != nil {
		return err
	}
	s.inbox.Drain(ctx, quietSpell) // firmware 1 does not mark the end of its reply
	return ctx.Err()
}

// record streams for one measurement, and gives a channel's samples once it has settled.
func (s *session) record(ctx context.Context, channel int) ([]float32, error) {
	if err := s.send("b"); err != nil {
		return nil, err
	}
	layout, decoder := s.board.EEG(), openbci.NewDecoder(s.board, s.mode)
	from, samples := layout.SampleAt(settleSeconds), make([]float32, layout.SampleAt(measureSeconds))
	for i := range samples {
		samples[i] = eeg.Lost
	}
	patience, cancel := context.WithTimeout(ctx, 2*replyTimeout)
	defer cancel()
	for end := int64(0); end < from+int64(len(samples)); {
		chunk, err := s.inbox.Next(patience)
		if err != nil {
			return nil, s.whySilent(ctx, patience, err)
		}
		for _, packet := range decoder.Decode(chunk.Bytes) {
			if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
				end = block.End()
				for i := max(block.First, from); i < min(end, from+int64(len(samples))); i++ {
					samples[i-from] = block.Samples[channel][i-block.First]
				}
			}
		}
	}
	return samples, s.send("s")
}

// impedance gives ohms from the amplitude at the test current's frequency, which
// EEG, drift and hum hardly touch. It is NaN if the channel railed or much was lost.
func impedance(samples []float32, board openbci.Board) float64 {
	rail := 0.999 * openbci.FullScale * openbci.MicrovoltsPerCount(openbci.CytonGain)
	var mean, delivered float64
	for _, sample := range samples {
		if eeg.IsLost(sample) {
			continue
		}
		if math.Abs(float64(sample)) >= rail {
			return math.NaN()
		}
		mean, delivered = mean+float64(sample), delivered+1
	}
	if delivered < minDelivered*float64(len(samples)) {
		return math.NaN()
	}
	mean /= delivered

	rate := board.EEG().Rate
	var tone complex128
	var weights float64
	for i, sample := range samples {
		if !eeg.IsLost(sample) {
			hann := 1 - math.Cos(2*math.Pi*float64(i)/float64(len(samples)))
			tone += cmplx.Rect(hann*(float64(sample)-mean), 2*math.Pi*testHz*float64(i)/rate)
			weights += hann
		}
	}
	volts := 2 * cmplx.Abs(tone) / weights * 1e-6
	if rate < float64(board.Rate) { // with a Daisy, each sample is the mean of two conversions
		volts /= math.Cos(math.Pi * testHz / float64(board.Rate))
	}
	return max(0, volts/testAmperes-seriesOhms)
}
