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

func (a *Archive) coverageOf(recording Recording) []Span {
	return coverage(recording, slices.DeleteFunc(a.Runs(), func(run Run) bool { return run.Recording != recording.ID }))
}

func (a *Archive) overlapped(candidate Recording, candidateRuns []Run) *Recording {
	return a.firstCovering(a.Recordings(), candidate, func() []Span { return coverage(candidate, candidateRuns) })
}

// firstCovering gives the first of some stored recordings that has EEG where a candidate has. covered is asked only at need.
func (a *Archive) firstCovering(among []Recording, candidate Recording, covered func() []Span) *Recording {
	for _, stored := range among {
		if !stored.Span().Overlaps(candidate.Span()) {
			continue
		}
		wanted := covered()
		for _, span := range a.coverageOf(stored) {
			if slices.ContainsFunc(wanted, span.Overlaps) {
				return &stored
			}
		}
	}
	return nil
}
