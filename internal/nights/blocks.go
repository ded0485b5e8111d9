package nights

import (
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/storage"
)

const (
	// maxBreak is the longest time without sleep, or without signal, inside one night.
	maxBreak = 2 * time.Hour
	// maxBlock bounds what is staged together when a recording goes on for days.
	maxBlock = 24 * time.Hour
)

// block is what is staged as a whole: one wearing of one device. It does not
// depend on the range that was asked for, and so neither does any stage.
type block struct {
	// Span runs from the first sleep epoch's start to the last 5 s epoch's.
	storage.Span
	recordings []storage.RecordingID
	// sessions are the stretches without a gap of over two minutes.
	sessions  []storage.Span
	epochs    int // of 5 s
	live      bool
	simulated bool
}

func (b block) end() storage.Key { return b.Last + eeg.EpochDuration.Milliseconds() }

// blocks lists the archive's blocks, oldest first.
func (r *Reporter) blocks() []block {
	var all []block
	var previous storage.Recording
	for _, run := range r.archive.Runs() {
		recording := r.archive.Recording(run.Recording)
		if len(all) == 0 || !all[len(all)-1].continuesWith(run) || !sameWearing(previous, recording) {
			first := gridPoint(recording, run.First)
			if recording.ID == previous.ID && first <= all[len(all)-1].Last {
				first = run.First // the 30 s that span the cut belong to the block before
			}
			all = append(all, block{Span: storage.Span{First: first}, live: recording.FileFormat == ""})
		}
		all[len(all)-1].add(run, recording)
		previous = recording
	}
	return all
}

func (b block) continuesWith(run storage.Run) bool {
	return run.First-b.end() <= maxBreak.Milliseconds() && run.Last-b.First <= maxBlock.Milliseconds()
}

// sameWearing joins a device's reconnections. Two files may be two people, or two gains.
func sameWearing(a, b storage.Recording) bool {
	return a.ID == b.ID || a.FileFormat == "" && b.FileFormat == "" && a.Device == b.Device &&
		slices.Equal(a.Streams[eeg.EEG].Channels, b.Streams[eeg.EEG].Channels)
}

// gridPoint gives the start of the recording's 30 s that holds an epoch.
func gridPoint(recording storage.Recording, key storage.Key) storage.Key {
	const drift = 2500 // ms: a fast sample clock stamps an epoch before its nominal time
	return min(key, key+drift-max(0, key+drift-recording.Start.UnixMilli())%stageMillis)
}

func (b *block) add(run storage.Run, recording storage.Recording) {
	if len(b.sessions) > 0 && storage.SameSession(b.Last, run.First) {
		b.sessions[len(b.sessions)-1].Last = max(b.Last, run.Last)
	} else {
		b.sessions = append(b.sessions, storage.Span{First: gridPoint(recording, run.First), Last: run.Last})
	}
	if !slices.Contains(b.recordings, recording.ID) {
		b.recordings = append(b.recordings, recording.ID)
	}
	b.Last, b.epochs = max(b.Last, run.Last), b.epochs+run.Epochs
	b.simulated = b.simulated || recording.Device.Simulated
}
