package export

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/storage"
)

// track is one stream of a file of raw signal, from all of its recordings.
type track struct {
	archive *storage.Archive
	stream  eeg.Stream
	layout  eeg.Layout
	pieces  []piece
	// perRecord is its samples in a record, and perEEG in one EEG sample.
	perRecord int
	perEEG    float64
}

// piece is a track's samples from one recording.
type piece struct {
	*part
	wanted storage.Samples
}

// newTrack takes the first layout that has samples, and reports whether another was left out.
func (e Exporter) newTrack(ctx context.Context, parts []*part, stream eeg.Stream) (t *track, mixed bool, err error) {
	t = &track{archive: e.Archive, stream: stream}
	for _, p := range parts {
		layout, wanted := p.Streams[stream], p.samples
		if !layout.Present() {
			continue
		}
		if stream != eeg.EEG {
			if wanted, _, err = e.Archive.RawExtent(ctx, p.ID, stream, p.start.Add(-layout.Offset(1)/2), p.end); err != nil {
				return nil, false, err
			}
		}
		switch {
		case wanted.End == 0:
		case t.layout.Present() && !sameLayout(t.layout, layout):
			mixed = true
		default:
			t.layout, t.pieces = layout, append(t.pieces, piece{p, wanted})
		}
	}
	return t, mixed, nil
}

var errStopped = errors.New("the reader has stopped")

// blocks gives the stored samples in order, each block's First being its position in the file.
func (t *track) blocks(ctx context.Context) iter.Seq2[eeg.Block, error] {
	return func(yield func(eeg.Block, error) bool) {
		var next int64
		for _, p := range t.pieces {
			next = max(next, t.fromEEG(float64(p.position)))
			limit, placer := t.fromEEG(float64(p.endPosition())), placer{track: t, part: p.part}
			err := t.archive.RawBetween(ctx, p.ID, t.stream, p.wanted, func(stored eeg.Block) error {
				for _, block := range placer.place(stored) {
					if block = within(block, next, limit); block.Len() == 0 {
						continue
					}
					if next = block.End(); !yield(block, nil) {
						return errStopped
					}
				}
				return nil
			})
			if err != nil {
				if !errors.Is(err, errStopped) {
					yield(eeg.Block{}, err)
				}
				return
			}
		}
	}
}

func (t *track) fromEEG(position float64) int64 { return int64(math.Round(position * t.perEEG)) }

// within gives what a block has from one position up to another.
func within(block eeg.Block, first, end int64) eeg.Block {
	first, end = max(first, block.First), min(end, block.End())
	cut := eeg.Block{First: first}
	for i := 0; first < end && i < len(block.Samples); i++ {
		cut.Samples = append(cut.Samples, block.Samples[i][first-block.First:end-block.First])
	}
	return cut
}

// maxSlip is how far PPG or motion may drift from the EEG before they are pulled back.
const maxSlip = 50 * time.Millisecond

// placer moves a recording's blocks to their positions. The EEG goes sample for sample; a file has
// one clock, so another stream follows the EEG's by dropping or repeating a few samples.
type placer struct {
	*track
	part    *part
	shift   int64
	started bool
}

func (p *placer) place(block eeg.Block) (placed []eeg.Block) {
	if p.stream == eeg.EEG {
		block.First += p.part.position - p.part.samples.First
		return []eeg.Block{block}
	}
	ideal := p.fromEEG(p.part.positionAt(p.part.SampleTime(p.stream, block.First).Add(block.Skew)))
	late := ideal - block.First - p.shift
	if !p.started || max(late, -late) > max(1, p.layout.SampleAt(maxSlip.Seconds())) {
		if p.started && late > 0 && late <= p.layout.SampleAt(1) { // more is a gap
			repeated := eeg.Block{First: ideal - late}
			for _, samples := range block.Samples {
				repeated.Samples = append(repeated.Samples, slices.Repeat(samples[:1], int(late)))
			}
			placed = append(placed, repeated)
		}
		p.shift, p.started = ideal-block.First, true
	}
	block.First += p.shift
	return append(placed, block)
}
