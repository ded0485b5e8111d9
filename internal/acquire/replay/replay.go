// Package replay plays a recorded file as if it were a live device.
package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"sort"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/sidecar"
)

// blockSeconds is the length of the blocks played, about that of a headband's packet.
const blockSeconds = 0.05

// Source is an acquire.Source that plays any file that recording.Open reads.
type Source struct {
	path      string
	file      io.Closer
	reader    recording.Reader
	recording eeg.Recording

	queues  [eeg.StreamCount][]eeg.Block // read, and not yet played
	markers []eeg.Marker                 // likewise, in order of their samples
	horizon time.Time                    // the start of the latest block read
	played  int64                        // the end of the EEG played
	err     error                        // what ended the reading
}

// New makes a source for the file at path, which is not touched before Open.
func New(path string) *Source { return &Source{path: path} }

// Open starts the file from its beginning, as a recording that starts now.
func (s *Source) Open(context.Context) (eeg.Recording, error) {
	others, _ := sidecar.Beside(s.path)
	file, err := sidecar.Open(s.path, others)
	if err != nil {
		return eeg.Recording{}, fmt.Errorf("replay: %w", err)
	}
	reader, err := recording.Open(file, reading.Options{})
	if err != nil {
		return eeg.Recording{}, errors.Join(fmt.Errorf("replay %s: %w", s.path, err), file.Close())
	}
	if reader.Recording().AppBands {
		err := fmt.Errorf("replay %s: it has an app's band powers and no signal to play; skill import can store them", s.path)
		return eeg.Recording{}, errors.Join(err, reader.Close(), file.Close())
	}
	*s = Source{path: s.path, file: file, reader: reader, recording: reader.Recording()}
	s.recording.Device = eeg.Device{Kind: "replay", Name: filepath.Base(s.path)}
	s.recording.Start = time.Now()
	return s.recording, nil
}

// Read gives each block when its last sample is due, and each marker straight
// after the block that holds its sample. A fault in the file is returned after
// the blocks already read.
func (s *Source) Read(ctx context.Context) (eeg.Packet, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	block, due := s.earliest()
	// A file's streams come out of step, so a block that is due sooner may be yet to come.
	for s.err == nil && (block == nil || s.horizon.Sub(due) <= eeg.MaxStreamLag) {
		s.readAhead()
		block, due = s.earliest()
	}
	if len(s.markers) > 0 && (block == nil || s.markers[0].Sample < s.played) {
		marker := s.markers[0]
		s.markers = s.markers[1:]
		return marker, nil
	}
	if block == nil {
		return nil, s.err
	}
	if err := acquire.SleepUntil(ctx, due); err != nil {
		return nil, err
	}
	s.queues[block.Stream] = s.queues[block.Stream][1:]
	if block.Stream == eeg.EEG {
		s.played = block.End()
	}
	return *block, nil
}

// Close closes the file.
func (s *Source) Close() error { return errors.Join(s.reader.Close(), s.file.Close()) }

// earliest gives the waiting block that is due first, or nil.
func (s *Source) earliest() (block *eeg.Block, due time.Time) {
	for _, queue := range s.queues {
		if len(queue) == 0 {
			continue
		}
		next := &queue[0]
		if at := s.recording.SampleTime(next.Stream, next.End()-1).Add(next.Skew); block == nil || at.Before(due) {
			block, due = next, at
		}
	}
	return block, due
}

func (s *Source) readAhead() {
	packet, err := s.reader.Next()
	if s.err = err; err != nil && !errors.Is(err, io.EOF) {
		s.err = fmt.Errorf("replay %s: %w", s.path, err)
	}
	switch packet := packet.(type) {
	case eeg.Marker:
		after := sort.Search(len(s.markers), func(i int) bool { return s.markers[i].Sample > packet.Sample })
		s.markers = slices.Insert(s.markers, after, packet)
	case eeg.Block:
		s.horizon = s.recording.SampleTime(packet.Stream, packet.First).Add(packet.Skew)
		s.enqueue(packet)
	}
}

// enqueue copies a block, since the reader reuses it, in pieces of about blockSeconds.
func (s *Source) enqueue(block eeg.Block) {
	size := max(1, int(s.recording.Streams[block.Stream].SampleAt(blockSeconds)))
	for from := 0; from < block.Len(); from += size {
		piece := eeg.Block{Stream: block.Stream, First: block.First + int64(from), Skew: block.Skew}
		for _, samples := range block.Samples {
			piece.Samples = append(piece.Samples, slices.Clone(samples[from:min(from+size, len(samples))]))
		}
		s.queues[block.Stream] = append(s.queues[block.Stream], piece)
	}
}
