package storage

import (
	"context"
	"database/sql"
	"fmt"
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

// Raw visits a recording's stored samples of one stream, in order and bit for bit.
func (a *Archive) Raw(ctx context.Context, id RecordingID, stream eeg.Stream, visit func(eeg.Block) error) error {
	span := a.Recording(id).Span()
	span.Last += dayMillis // nominal time, or another stream, may outlast the EEG
	return a.readDays(span, func(db *sql.DB) error {
		return eachRow(ctx, db, func(rows *sql.Rows) error {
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
			if block.Samples, err = rawcodec.Decode(data); err != nil {
				return err
			}
			block.Skew = time.Duration(skewMicros) * time.Microsecond
			return visit(block)
		}, "SELECT first_sample, skew_us, codec, data FROM raw WHERE recording_id = ? AND stream = ? ORDER BY first_sample", id, stream.String())
	})
}
