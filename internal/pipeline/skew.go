package pipeline

import "time"

// skewLog remembers the clock correction that came with each recent EEG block.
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
	i := len(l.changes) - 1
	for i > 0 && l.changes[i].first > sample {
		i--
	}
	return i
}

func (l *skewLog) at(sample int64) time.Duration { return l.changes[l.indexOf(sample)].skew }

func (l *skewLog) forgetBefore(sample int64) { l.changes = l.changes[l.indexOf(sample):] }
