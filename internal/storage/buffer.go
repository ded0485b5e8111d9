package storage

import (
	"database/sql"
	"maps"
	"slices"
	"sync"
	"time"

	"skill/internal/eeg"
	"skill/internal/sleep"
)

// MaxBufferedSamples bounds the raw signal held while the disk refuses it: 32 MB, about two hours of a Muse.
const MaxBufferedSamples = 8 << 20

// Buffer collects a recording's rows in memory, so that adding never waits for
// the disk. One goroutine may add while another flushes.
type Buffer struct {
	mu        sync.Mutex
	recording Recording
	chunkers  [eeg.StreamCount]*chunker      // nil when raw samples are not kept
	skews     [eeg.StreamCount]time.Duration // of each stream's newest block
	batches   map[Day]*batch
	dropped   int64
}

// batch is the rows that go into one file in one transaction.
type batch struct {
	epochs  []eeg.Epoch
	sleep   []sleep.Epoch
	chunks  []eeg.Block
	markers []Marker
	gaps    []timedGap
}

type timedGap struct {
	eeg.Gap
	time time.Time
}

func newBuffer(recording eeg.Recording, keepRaw bool) *Buffer {
	b := &Buffer{recording: newRecording(recording), batches: map[Day]*batch{}}
	for stream, layout := range recording.Streams {
		if keepRaw && layout.Present() && !recording.AppBands {
			b.chunkers[stream] = newChunker(layout)
		}
	}
	return b
}

// batchAt picks the batch by a row's time, held within the recording so far:
// a stray marker must not start a day file of its own.
func (b *Buffer) batchAt(at time.Time) *batch {
	span := b.recording.Span()
	return b.batchOf(DayOf(min(max(at.UnixMilli(), span.First), span.Last)))
}

func (b *Buffer) batchOf(day Day) *batch {
	if b.batches[day] == nil {
		b.batches[day] = &batch{}
	}
	return b.batches[day]
}

// AddBlock copies a block that the pipeline has accepted.
func (b *Buffer) AddBlock(block eeg.Block) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if block.Len() == 0 {
		return
	}
	b.skews[block.Stream] = block.Skew
	if end := b.timeOf(eeg.EEG, block.End()); block.Stream == eeg.EEG && end.After(b.recording.End) {
		b.recording.End = end
	}
	if chunker := b.chunkers[block.Stream]; chunker != nil {
		chunker.add(block, b.addChunk)
	}
}

func (b *Buffer) timeOf(stream eeg.Stream, sample int64) time.Time {
	return b.recording.SampleTime(stream, sample).Add(b.skews[stream])
}

func (b *Buffer) addChunk(chunk eeg.Block) {
	b.batchOf(DayOf(chunkKey(b.recording.Recording, chunk))).addChunk(chunk)
}

// addChunk replaces an earlier snapshot of the same chunk.
func (t *batch) addChunk(chunk eeg.Block) {
	t.chunks = slices.DeleteFunc(t.chunks, func(old eeg.Block) bool { return old.Stream == chunk.Stream && old.First == chunk.First })
	t.chunks = append(t.chunks, chunk)
}

// AddEpoch takes an epoch.
func (b *Buffer) AddEpoch(epoch eeg.Epoch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	batch := b.batchOf(DayOf(epoch.Time.UnixMilli()))
	batch.epochs = append(batch.epochs, epoch)
}

// AddSleepEpoch takes a sleep epoch.
func (b *Buffer) AddSleepEpoch(epoch sleep.Epoch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	batch := b.batchOf(DayOf(epoch.Time.UnixMilli()))
	batch.sleep = append(batch.sleep, epoch)
}

// AddMarker takes a marker.
func (b *Buffer) AddMarker(marker eeg.Marker) {
	b.mu.Lock()
	defer b.mu.Unlock()
	at := b.timeOf(eeg.EEG, marker.Sample)
	batch := b.batchAt(at)
	batch.markers = append(batch.markers, Marker{Marker: marker, Time: at})
}

// AddGap takes a gap.
func (b *Buffer) AddGap(gap eeg.Gap) {
	b.mu.Lock()
	defer b.mu.Unlock()
	at := b.timeOf(gap.Stream, gap.First)
	batch := b.batchAt(at)
	batch.gaps = append(batch.gaps, timedGap{gap, at})
}

// DroppedSamples counts the raw samples given up because they could not be written for too long.
func (b *Buffer) DroppedSamples() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.dropped
}

// drain hands each day's batch to write, oldest first, and keeps those that were not written.
func (b *Buffer) drain(write func(Day, Recording, *batch) error) error {
	b.mu.Lock()
	for _, chunker := range b.chunkers {
		if chunker != nil {
			chunker.snapshot(b.addChunk)
		}
	}
	recording, taken := b.recording, b.batches
	b.batches = map[Day]*batch{}
	b.mu.Unlock()

	var failure error
	for _, day := range slices.Sorted(maps.Keys(taken)) {
		if err := write(day, recording, taken[day]); err != nil {
			failure = err
		} else {
			delete(taken, day)
		}
	}
	b.restore(taken)
	return failure
}

// restore puts unwritten batches back, ahead of what came in meanwhile.
func (b *Buffer) restore(unwritten map[Day]*batch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for day, older := range unwritten {
		newer := b.batchOf(day)
		older.epochs = append(older.epochs, newer.epochs...)
		older.sleep = append(older.sleep, newer.sleep...)
		older.markers = append(older.markers, newer.markers...)
		older.gaps = append(older.gaps, newer.gaps...)
		for _, chunk := range newer.chunks {
			older.addChunk(chunk)
		}
		b.batches[day] = older
	}
	if len(unwritten) > 0 {
		b.dropOldestRaw(MaxBufferedSamples)
	}
}

// LimitRaw gives up the oldest unwritten raw samples beyond a number, and counts those that stay.
func (b *Buffer) LimitRaw(limit int) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.dropOldestRaw(limit)
}

func (b *Buffer) dropOldestRaw(limit int) (kept int) {
	held := 0
	for _, day := range slices.Backward(slices.Sorted(maps.Keys(b.batches))) {
		batch := b.batches[day]
		for i, chunk := range slices.Backward(batch.chunks) {
			size := chunk.Len() * len(chunk.Samples)
			if held += size; held > limit {
				batch.chunks = slices.Delete(batch.chunks, i, i+1)
				b.dropped += int64(size)
			} else {
				kept = held
			}
		}
	}
	return kept
}

// Rows counts the unwritten rows other than raw samples.
func (b *Buffer) Rows() (rows int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, t := range b.batches {
		rows += len(t.epochs) + len(t.sleep) + len(t.markers) + len(t.gaps)
	}
	return rows
}

// write stores the batch whole or not at all, and gives its epochs' keys.
func (t *batch) write(db *sql.DB, recording Recording) (keys []Key, err error) {
	err = transact(db, func(tx *sql.Tx) error {
		if err := writeRecording(tx, recording); err != nil {
			return err
		}
		for _, chunk := range t.chunks {
			if err := insertChunk(tx, recording, chunk); err != nil {
				return err
			}
		}
		for i := range t.sleep {
			if err := insertSleepEpoch(tx, recording.ID, &t.sleep[i]); err != nil {
				return err
			}
		}
		for _, marker := range t.markers {
			if err := insertMarker(tx, recording.ID, marker); err != nil {
				return err
			}
		}
		for _, gap := range t.gaps {
			_, err := tx.Exec(gapTable.insert("INSERT"), gap.time.UnixMilli(), recording.ID, gap.Stream.String(), gap.First, gap.Count)
			if err != nil {
				return err
			}
		}
		keys, err = insertEpochs(tx, recording.ID, t.epochs)
		return err
	})
	return keys, err
}
