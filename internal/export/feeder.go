package export

import (
	"math"

	"skill/internal/eeg"
	"skill/internal/protocol"
)

var errChanged = protocol.Errorf(protocol.Failed, "raw signal was deleted or added while it was being exported: try again")

// feeder gives a surveyed track's samples record by record. Where there is none, the last value stays: a step would ring in a reader's filters.
type feeder struct {
	next    func() (eeg.Block, error, bool)
	block   eeg.Block
	held    []float32
	pending int64 // samples that the survey saw, and that are still to come
}

// fill gives each channel its samples from a position on. Positions only rise.
func (f *feeder) fill(first int64, out [][]float32) error {
	for done, size := 0, len(out[0]); done < size; {
		at := first + int64(done)
		if err := f.reach(at); err != nil {
			return err
		}
		count := size - done
		stored := at >= f.block.First && at < f.block.End()
		if stored {
			count = int(min(int64(count), f.block.End()-at))
		} else if at < f.block.First {
			count = int(min(int64(count), f.block.First-at))
		}
		for channel, samples := range out {
			for i := range count {
				if stored && !eeg.IsLost(f.block.Samples[channel][int(at-f.block.First)+i]) {
					f.held[channel] = f.block.Samples[channel][int(at-f.block.First)+i]
				}
				samples[done+i] = f.held[channel]
			}
		}
		done += count
	}
	return nil
}

// reach moves on to the first block that ends after a position, if there is one.
func (f *feeder) reach(position int64) error {
	for f.block.End() <= position && f.pending != 0 {
		block, err, more := f.next()
		if err != nil {
			return err
		}
		if f.block, f.pending = block, f.pending-int64(block.Len()); !more || f.pending < 0 {
			return errChanged
		}
	}
	return nil
}

// finish checks that the second reading found what the first did.
func (f *feeder) finish() error { return f.reach(math.MaxInt64) }
