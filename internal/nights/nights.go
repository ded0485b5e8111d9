// Package nights reports on sleep: it stages what the archive holds, finds the
// nights in it, and keeps the sleep schedule.
package nights

import (
	"context"
	"slices"
	"sync"
	"time"

	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/sleep/stager"
	"skill/internal/storage"
)

// Stager scores a night; *stager.Model is the one that ships.
type Stager interface {
	ID() string
	Stage(night []*sleep.Features) []stager.Score
}

// Reporter answers from one archive. It is safe for concurrent use.
type Reporter struct {
	archive *storage.Archive
	stager  Stager

	mu     sync.Mutex
	staged map[storage.Key]stagedBlock // by the block's first key
}

// New makes a Reporter.
func New(archive *storage.Archive, model Stager) *Reporter {
	return &Reporter{archive: archive, stager: model, staged: map[storage.Key]stagedBlock{}}
}

// Report describes the sleep of a range, or without one of last night.
func (r *Reporter) Report(ctx context.Context, params protocol.SleepParams, now time.Time) (protocol.SleepReply, error) {
	var chosen period
	var err error
	switch {
	case params.Start == nil && params.End == nil:
		chosen, err = r.lastNight(ctx, now)
	case params.Start == nil || params.End == nil:
		err = protocol.Errorf(protocol.BadRequest, "give both start_utc and end_utc, or neither for last night")
	default:
		chosen.Range = protocol.Range{Start: *params.Start, End: *params.End}
		err = chosen.Validate()
	}
	if err != nil {
		return protocol.SleepReply{}, err
	}
	rows, err := r.rowsIn(ctx, chosen.Range, upToDate)
	if err != nil {
		return protocol.SleepReply{}, err
	}
	reply := protocol.SleepReply{
		Range: chosen.Range, Analysis: rows.analysis(), Hypnogram: rows.hypnogram(), Stager: r.stager.ID(), Simulated: rows.simulated(),
	}
	var eventNotes []string
	reply.Events, eventNotes = rows.events()
	reply.Notes = append([]string{}, slices.Concat(chosen.notes, rows.notes(), eventNotes)...)
	if params.Spectrogram {
		reply.Spectrogram = rows.spectrogram()
	}
	reply.Sleep, err = r.inFiveSeconds(ctx, rows)
	return reply, err
}

// Sleep gives a range's stages as rows of 5 s, with their counts.
func (r *Reporter) Sleep(ctx context.Context, span protocol.Range) (protocol.Sleep, error) {
	rows, err := r.rowsIn(ctx, span, upToDate)
	if err != nil {
		return protocol.Sleep{}, err
	}
	return r.inFiveSeconds(ctx, rows)
}

// Recent counts the stages of the last two days. It may be five minutes behind a live recording, which keeps it cheap.
func (r *Reporter) Recent(ctx context.Context, now time.Time) (protocol.RecentSleep, error) {
	const hours = 48
	span := protocol.Range{Start: protocol.SecondsOf(now.Add(-hours * time.Hour)), End: protocol.SecondsOf(now)}
	rows, err := r.rowsIn(ctx, span, nearlyUpToDate)
	return protocol.RecentSleep{SleepSummary: rows.summary(), WindowHours: hours}, err
}
