// Package stager gives each 30 s of a recording a stage of sleep, from the
// features of the epoch and of those around it. docs/stager.md describes the
// model and what it achieves.
package stager

import (
	"slices"

	"skill/internal/sleep"
)

const (
	// longestBridgedGap is the most unusable epochs in a row that context is carried across.
	longestBridgedGap = 4
	// referenceMargin is how many epochs before and after sleep count as part of the night.
	referenceMargin = 60
)

// Score is the verdict on one epoch.
type Score struct {
	Stage sleep.Stage
	// Confidence is the model's probability of Stage, 0.2-1. It is 0 for sleep.Unscored.
	Confidence float64
}

// Stage scores a recording of any length, given as one entry for each 30 s in
// order. An entry that is nil, or whose features are not those of a signal
// (flat, or not finite), comes out sleep.Unscored. The recording's gain has no
// effect, provided that it is the same throughout.
func (m *Model) Stage(night []*sleep.Features) []Score {
	scores := make([]Score, len(night))
	var usable []measured
	for i, features := range night {
		scores[i].Stage = sleep.Unscored
		if values, ok := measure(features); ok {
			usable = append(usable, measured{position: i, measures: values})
		}
	}
	if len(usable) == 0 {
		return scores
	}
	m.score(scores, usable, usable)
	// Hours of waking shift what is typical of the recording, so judge again by the night alone.
	if reference := nearSleep(usable, scores); len(reference) > 0 && len(reference) < len(usable) {
		m.score(scores, usable, reference)
	}
	return scores
}

// score writes the verdict on each epoch at its position, judging it beside the reference epochs.
func (m *Model) score(scores []Score, epochs, reference []measured) {
	typical := newBaseline(reference)
	for _, run := range splitAtGaps(epochs) {
		all := m.predict(typical.inputs(&m.norms, run))
		for i, epoch := range run {
			chances := all[i*int(sleep.StageCount):][:sleep.StageCount]
			best := slices.Max(chances)
			scores[epoch.position] = Score{sleep.Stage(slices.Index(chances, best)), float64(best)}
		}
	}
}

// splitAtGaps cuts the epochs where so much is missing that one side says little of the other.
func splitAtGaps(epochs []measured) [][]measured {
	var runs [][]measured
	start := 0
	for i := 1; i < len(epochs); i++ {
		if missing := epochs[i].position - epochs[i-1].position - 1; missing > longestBridgedGap {
			runs, start = append(runs, epochs[start:i]), i
		}
	}
	return append(runs, epochs[start:])
}

// nearSleep gives the epochs within referenceMargin of one that was scored as sleep.
func nearSleep(epochs []measured, scores []Score) []measured {
	var near []measured
	for _, epoch := range epochs {
		around := scores[max(epoch.position-referenceMargin, 0):min(epoch.position+referenceMargin+1, len(scores))]
		if slices.ContainsFunc(around, func(s Score) bool { return s.Stage.Asleep() }) {
			near = append(near, epoch)
		}
	}
	return near
}
