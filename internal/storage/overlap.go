package storage

import (
	"slices"

	"skill/internal/eeg"
)

// coverage gives the times at which a recording has EEG: its runs, which must be
// in order, and the scraps at its ends that made no epoch. A long dropout is free.
func coverage(recording Recording, runs []Run) []Span {
	whole := recording.Span()
	if len(runs) == 0 {
		return []Span{{whole.First, min(whole.Last, whole.First+MaxSessionGap.Milliseconds())}}
	}
	spans := make([]Span, len(runs))
	for i, run := range runs {
		spans[i] = Span{run.First, max(run.Last, min(whole.Last, run.Last+eeg.EpochDuration.Milliseconds()-1))}
	}
	if recording.Trimmed {
		return spans
	}
	if first := &spans[0]; SameSession(whole.First, first.First) {
		first.First = min(first.First, whole.First)
	}
	if last := &spans[len(spans)-1]; SameSession(last.Last, whole.Last) {
		last.Last = max(last.Last, whole.Last)
	}
	return spans
}

func (a *Archive) overlapped(candidate Recording, candidateRuns []Run) *Recording {
	covered := coverage(candidate, candidateRuns)
	for _, stored := range a.Recordings() {
		if !stored.Span().Overlaps(candidate.Span()) {
			continue
		}
		runs := slices.DeleteFunc(a.Runs(), func(run Run) bool { return run.Recording != stored.ID })
		for _, span := range coverage(stored, runs) {
			if slices.ContainsFunc(covered, span.Overlaps) {
				return &stored
			}
		}
	}
	return nil
}
