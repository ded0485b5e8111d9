package storage

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/storage/rawcodec"
)

// chunkSeconds is the signal in one row of raw samples.
const chunkSeconds = 10

// maxSkewInChunk is how far the clock correction may move before a new row records it.
const maxSkewInChunk = 5 * time.Millisecond

// chunker cuts a stream at multiples of chunkSeconds, wherever its blocks begin and end.
type chunker struct {
	length int64
	open   eeg.Block // the chunk being filled; a gap inside it is held as eeg.Lost
	saved  int       // how much of it a snapshot has taken
}

func newChunker(layout eeg.Layout) *chunker {
	return &chunker{length: max(1, layout.SampleAt(chunkSeconds))}
}

// add takes a block in, and passes on each chunk that it completes.
func (c *chunker) add(block eeg.Block, emit func(eeg.Block)) {
	for from := block.First; from < block.End(); from = c.open.End() {
		if c.open.Len() == 0 || from/c.length != c.open.First/c.length || (block.Skew-c.open.Skew).Abs() > maxSkewInChunk {
			if c.open.Len() > c.saved {
				emit(c.open)
			}
			c.open, c.saved = eeg.Block{Stream: block.Stream, First: from, Skew: block.Skew, Samples: make([][]float32, len(block.Samples))}, 0
		}
		to, lost := min(block.End(), (from/c.length+1)*c.length), from-c.open.End()
		for channel, samples := range c.open.Samples {
			for range lost {
				samples = append(samples, eeg.Lost)
			}
			c.open.Samples[channel] = append(samples, block.Samples[channel][from-block.First:to-block.First]...)
		}
	}
}

// snapshot passes on the open chunk if it has grown. Its row is replaced as it grows further.
func (c *chunker) snapshot(emit func(eeg.Block)) {
	if c.open.Len() > c.saved {
		c.saved = c.open.Len()
		chunk := c.open
		chunk.Samples = slices.Clone(chunk.Samples) // samples are only ever appended, so they can be shared
		emit(chunk)
	}
}

// chunkKey leaves the skew out, so that chunks are filed in their order even if the clock steps back.
func chunkKey(recording eeg.Recording, chunk eeg.Block) Key {
	return recording.SampleTime(chunk.Stream, chunk.First).UnixMilli()
}

func insertChunk(tx *sql.Tx, recording Recording, chunk eeg.Block) error {
	_, err := tx.Exec(rawTable.insert("INSERT OR REPLACE"), chunkKey(recording.Recording, chunk), recording.ID,
		chunk.Stream.String(), chunk.First, chunk.Skew.Microseconds(), chunk.Len(), rawcodec.Name, rawcodec.Encode(chunk.Samples))
	return err
}

// Samples is the samples of a stream from First up to End.
type Samples struct{ First, End int64 }

// Tick says that from a sample on, true time is nominal time plus Skew.
type Tick struct {
	Sample int64
	Skew   time.Duration
}

// RawExtent gives the first and the last of a stream's stored samples whose true time is
// from one instant up to another. It adds a tick for the first, and for each change of skew. Both are empty if there is none.
func (a *Archive) RawExtent(ctx context.Context, id RecordingID, stream eeg.Stream, from, until time.Time) (extent Samples, clock []Tick, err error) {
	recording := a.Recording(id)
	rate := recording.Streams[stream].Rate
	// Rows are filed by nominal time.
	near := Span{max(from.UnixMilli(), recording.Start.UnixMilli()) - dayMillis, min(until.UnixMilli(), recording.End.UnixMilli()) + dayMillis}
	err = a.readDays(near, func(db *sql.DB) error {
		return eachRow(ctx, db, func(rows *sql.Rows) error {
			var first, count, skewMicros int64
			err := rows.Scan(&first, &count, &skewMicros)
			firstFrom := func(at time.Time) int64 {
				const rounding = 0.05 // of a sample: starts and skews are kept to the microsecond
				seconds := float64(at.UnixMicro()-recording.Start.UnixMicro()-skewMicros) / 1e6
				return min(max(first, int64(math.Ceil(seconds*rate-rounding))), first+count)
			}
			if inside := (Samples{firstFrom(from), firstFrom(until)}); inside.First < inside.End {
				if skew := time.Duration(skewMicros) * time.Microsecond; len(clock) == 0 || clock[len(clock)-1].Skew != skew {
					clock = append(clock, Tick{inside.First, skew})
				}
				extent = Samples{clock[0].Sample, inside.End}
			}
			return err
		}, "SELECT first_sample, sample_count, skew_us FROM raw WHERE recording_id = ? AND stream = ? ORDER BY first_sample", id, stream.String())
	})
	return extent, clock, err
}

// Raw visits a recording's stored samples of one stream, in order and bit for bit.
func (a *Archive) Raw(ctx context.Context, id RecordingID, stream eeg.Stream, visit func(eeg.Block) error) error {
	recording := a.Recording(id)
	// Nominal time, or another stream, may outlast the EEG.
	end := recording.Streams[stream].SampleAt(recording.End.Sub(recording.Start).Seconds() + dayMillis/1000)
	return a.RawBetween(ctx, id, stream, Samples{0, end}, visit)
}

// pageChunks are read at a time, so that a slow visitor holds no transaction open.
const pageChunks = 8

// RawBetween is Raw for some of the samples. The visitor may keep the blocks.
func (a *Archive) RawBetween(ctx context.Context, id RecordingID, stream eeg.Stream, wanted Samples, visit func(eeg.Block) error) error {
	recording := a.Recording(id)
	if !recording.Streams[stream].Present() {
		return nil
	}
	next := wanted.First - wanted.First%newChunker(recording.Streams[stream]).length
	span := Span{recording.SampleTime(stream, next).UnixMilli(), recording.SampleTime(stream, wanted.End).UnixMilli()}
	return a.readDays(span, func(db *sql.DB) error {
		for {
			page, err := readChunks(ctx, db, id, stream, Samples{next, wanted.End})
			for i := 0; i < len(page) && err == nil; i++ {
				if next = page[i].End(); next > wanted.First {
					err = visit(clip(page[i], wanted))
				}
			}
			if err != nil || len(page) < pageChunks {
				return err
			}
		}
	})
}

func readChunks(ctx context.Context, db *sql.DB, id RecordingID, stream eeg.Stream, starting Samples) (page []eeg.Block, err error) {
	err = eachRow(ctx, db, func(rows *sql.Rows) error {
		block := eeg.Block{Stream: stream}
		var skewMicros int64
		var codec string
		var data []byte
		err := rows.Scan(&block.First, &skewMicros, &codec, &data)
		if err != nil {
			return err
		}
		if codec != rawcodec.Name {
			return fmt.Errorf("raw samples in codec %q were %w", codec, ErrNewerFormat)
		}
		block.Skew = time.Duration(skewMicros) * time.Microsecond
		block.Samples, err = rawcodec.Decode(data)
		page = append(page, block)
		return err
	}, `SELECT first_sample, skew_us, codec, data FROM raw WHERE recording_id = ? AND stream = ? AND first_sample >= ? AND first_sample < ?
		ORDER BY first_sample LIMIT ?`, id, stream.String(), starting.First, starting.End, pageChunks)
	return page, err
}

// clip cuts a block down to the wanted samples, of which it has some.
func clip(block eeg.Block, wanted Samples) eeg.Block {
	from, to := max(block.First, wanted.First)-block.First, min(block.End(), wanted.End)-block.First
	for channel, samples := range block.Samples {
		block.Samples[channel] = samples[from:to]
	}
	block.First += from
	return block
}
