package sim

import (
	"context"
	"errors"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// Source is an acquire.Source that plays a Generator in real time.
type Source struct {
	options   Options
	generator *Generator // nil unless open
	start     time.Time
	pending   eeg.Packet // generated, but not yet due
}

// New makes a Source. Each Open plays the same samples from their beginning.
func New(options Options) *Source { return &Source{options: options} }

// Open starts a recording now.
func (s *Source) Open(ctx context.Context) (eeg.Recording, error) {
	if err := ctx.Err(); err != nil {
		return eeg.Recording{}, err
	}
	s.generator, s.start, s.pending = NewGenerator(s.options), time.Now(), nil
	return s.generator.Recording(s.start), nil
}

// Read waits until the next packet is due. A Read that its context ends loses no packet.
func (s *Source) Read(ctx context.Context) (eeg.Packet, error) {
	if s.generator == nil {
		return nil, errors.New("the simulated headset is not open")
	}
	if s.pending == nil {
		s.pending = s.generator.Next()
	}
	if err := acquire.SleepUntil(ctx, s.start.Add(s.generator.Elapsed())); err != nil {
		return nil, err
	}
	packet := s.pending
	s.pending = nil
	return packet, nil
}

// Close ends the recording.
func (s *Source) Close() error {
	s.generator = nil
	return nil
}
