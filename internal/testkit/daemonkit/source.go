package daemonkit

import (
	"context"
	"io"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
)

// SteppedSource is a simulated Muse that delivers signal only when told to, and then at once.
type SteppedSource struct {
	generator *sim.Generator
	start     time.Time
	packets   chan eeg.Packet
}

// NewSteppedSource makes a source whose recording starts at a Unix time.
func NewSteppedSource(options sim.Options, start int64) *SteppedSource {
	return &SteppedSource{sim.NewGenerator(options), time.Unix(start, 0), make(chan eeg.Packet)}
}

// Step delivers the next packet, and returns once the daemon has dealt with it.
func (s *SteppedSource) Step() {
	s.packets <- s.generator.Next()
	s.packets <- nil // taken only by the next Read
}

// Advance delivers that much more signal.
func (s *SteppedSource) Advance(by time.Duration) {
	for until := s.generator.Elapsed() + by; s.generator.Elapsed() < until; {
		s.Step()
	}
}

// End ends the source for good.
func (s *SteppedSource) End() { close(s.packets) }

// Open implements acquire.Source.
func (s *SteppedSource) Open(context.Context) (eeg.Recording, error) {
	return s.generator.Recording(s.start), nil
}

// Read implements acquire.Source.
func (s *SteppedSource) Read(ctx context.Context) (eeg.Packet, error) {
	for {
		select {
		case packet, open := <-s.packets:
			if !open {
				return nil, io.EOF
			}
			if packet != nil {
				return packet, nil
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Close implements acquire.Source.
func (s *SteppedSource) Close() error { return nil }
