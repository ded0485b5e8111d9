package storage

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"skill/internal/eeg"
	"skill/internal/storage/rawcodec"
)

// samples is a run of sample indices; `to` lies after the last.
type samples struct{ from, to int64 }

func (s samples) len() int64 { return s.to - s.from }

// without gives the pieces that are left once another run is taken out.
func (s samples) without(other samples) (pieces []samples) {
	if other.len() <= 0 {
		return []samples{s}
	}
	for _, piece := range []samples{{s.from, min(s.to, other.from)}, {max(s.from, other.to), s.to}} {
		if piece.len() > 0 {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// of gives that part of a block, and shares its samples.
func (s samples) of(block eeg.Block) eeg.Block {
	part := eeg.Block{Stream: block.Stream, First: s.from, Skew: block.Skew}
	for _, channel := range block.Samples {
		part.Samples = append(part.Samples, channel[s.from-block.First:s.to-block.First])
	}
	return part
}

// chunkRow is a row of raw samples, without its data.
type chunkRow struct {
	samples
	schema string
	rowID  int64
	stream eeg.Stream
	skew   time.Duration
}

func streamNamed(name string) (eeg.Stream, bool) {
	for stream := range eeg.StreamCount {
		if stream.String() == name {
			return stream, true
		}
	}
	return 0, false
}

// listChunks lists a recording's rows in the main or an attached file, each stream's in order.
func listChunks(ctx context.Context, db querier, schema string, recording RecordingID) (chunks []chunkRow, err error) {
	err = eachRow(ctx, db, func(rows *sql.Rows) error {
		chunk := chunkRow{schema: schema}
		var name string
		var count, skewMicros int64
		if err := rows.Scan(&chunk.rowID, &name, &chunk.from, &count, &skewMicros); err != nil {
			return err
		}
		var known bool
		if chunk.stream, known = streamNamed(name); !known {
			return fmt.Errorf("raw samples of the stream %.40q were %w", name, ErrNewerFormat)
		}
		chunk.to, chunk.skew = chunk.from+count, time.Duration(skewMicros)*time.Microsecond
		chunks = append(chunks, chunk)
		return nil
	}, "SELECT rowid, stream, first_sample, sample_count, skew_us FROM "+schema+".raw WHERE recording_id = ? ORDER BY stream, first_sample", recording)
	return chunks, err
}

func (c chunkRow) within(recording eeg.Recording, span Span) samples {
	if span == entirely {
		return c.samples
	}
	return samplesWithin(recording, c.stream, c.samples, c.skew, span)
}

// storePieces writes parts of the row as rows of the main file. Data that cannot be decoded has no parts.
func (c chunkRow) storePieces(tx *sql.Tx, recording Recording, pieces []samples) error {
	if len(pieces) == 0 {
		return nil
	}
	var data []byte
	if err := tx.QueryRow("SELECT data FROM "+c.schema+".raw WHERE rowid = ?", c.rowID).Scan(&data); err != nil {
		return err
	}
	decoded, _ := rawcodec.Decode(data)
	block := eeg.Block{Stream: c.stream, First: c.from, Skew: c.skew, Samples: decoded}
	if block.End() != c.to {
		return nil
	}
	for _, piece := range pieces {
		if err := insertChunk(tx, recording, piece.of(block)); err != nil {
			return err
		}
	}
	return nil
}

// remove takes samples out of the row, and keeps those on either side.
func (c chunkRow) remove(tx *sql.Tx, recording Recording, unwanted samples) error {
	if err := c.storePieces(tx, recording, c.without(unwanted)); err != nil {
		return err
	}
	// A piece that starts where the row did has replaced it already.
	_, err := tx.Exec("DELETE FROM raw WHERE recording_id = ? AND stream = ? AND first_sample = ? AND sample_count = ?",
		recording.ID, c.stream.String(), c.from, c.len())
	return err
}
