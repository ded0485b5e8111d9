package pipeline

import (
	"sort"
	"time"

	"skill/internal/eeg"
)

// skewLog remembers the clock correction that came with each recent block of a stream.
type skewLog struct{ changes []skewChange }

type skewChange struct {
	first int64
	skew  time.Duration
}

func (l *skewLog) note(first int64, skew time.Duration) {
	if len(l.changes) == 0 || l.changes[len(l.changes)-1].skew != skew {
		l.changes = append(l.changes, skewChange{first, skew})
	}
}

// indexOf finds the change in force at a sample; the oldest stands for all before it.
func (l *skewLog) indexOf(sample int64) int {
	return max(0, sort.Search(len(l.changes), func(i int) bool { return l.changes[i].first > sample })-1)
}

// atTime gives the skew in force at a true time since the start, or 0 before any block.
func (l *skewLog) atTime(layout eeg.Layout, since time.Duration) time.Duration {
	if len(l.changes) == 0 {
		return 0
	}
	after := sort.Search(len(l.changes), func(i int) bool { return layout.Offset(l.changes[i].first)+l.changes[i].skew > since })
	return l.changes[max(0, after-1)].skew
}

func (l *skewLog) at(sample int64) time.Duration { return l.changes[l.indexOf(sample)].skew }

func (l *skewLog) forgetBefore(sample int64) { l.changes = l.changes[l.indexOf(sample):] }
