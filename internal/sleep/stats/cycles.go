package stats

import "skill/internal/sleep"

// The rule of Feinberg and Floyd (1979).
const (
	shortestNREMMinutes = 15
	shortestREMMinutes  = 5 // the first REM period may be shorter
)

// breakEpochs without sleep start the rule afresh. It has no such limit of its
// own, but a long dropout may hide a whole REM period.
const breakEpochs = 30 * epochsPerMinute

// Cycle is a period of NREM sleep and the period of REM sleep that follows it.
type Cycle struct {
	// StartEpoch is its first epoch, and EndEpoch is the one after its last.
	StartEpoch, EndEpoch    int
	NREMMinutes, REMMinutes float64
	// Complete is false if sleep ended or broke off before a REM period.
	Complete bool
}

func cycles(hypnogram []sleep.Stage) []Cycle {
	var found []Cycle
	first := true
	for start := 0; start < len(hypnogram); {
		if !hypnogram[start].Asleep() {
			start++
			continue
		}
		end, complete := cycleEnd(hypnogram[start:], first)
		epochs := hypnogram[start : start+end]
		if nrem := minutesOf(epochs, sleep.N1, sleep.N2, sleep.N3); nrem >= shortestNREMMinutes {
			found = append(found, Cycle{start, start + end, nrem, minutesOf(epochs, sleep.REM), complete})
		}
		start, first = start+end, !complete
	}
	return found
}

// cycleEnd gives the length of the cycle that starts with the hypnogram's first epoch.
func cycleEnd(hypnogram []sleep.Stage, first bool) (end int, complete bool) {
	hypnogram = untilBreak(hypnogram)
	nrem := 0
	for i := 0; i < len(hypnogram); i++ {
		if isNREM(hypnogram[i]) {
			nrem++
		} else if hypnogram[i] == sleep.REM && minutes(nrem) >= shortestNREMMinutes {
			period := remPeriod(hypnogram[i:])
			if first || minutesOf(period, sleep.REM) >= shortestREMMinutes {
				return i + len(period), true
			}
			i += len(period) - 1
		}
	}
	return len(hypnogram), false
}

// untilBreak cuts the hypnogram after the last epoch of sleep before the first break.
func untilBreak(hypnogram []sleep.Stage) []sleep.Stage {
	end := 0
	for i := 0; i < len(hypnogram) && i-end < breakEpochs; i++ {
		if hypnogram[i].Asleep() {
			end = i + 1
		}
	}
	return hypnogram[:end]
}

// remPeriod cuts the hypnogram after the last REM that no whole NREM period parts from its start.
func remPeriod(hypnogram []sleep.Stage) []sleep.Stage {
	end, nrem := 0, 0
	for i := 0; i < len(hypnogram) && minutes(nrem) < shortestNREMMinutes; i++ {
		if hypnogram[i] == sleep.REM {
			end, nrem = i+1, 0
		} else if isNREM(hypnogram[i]) {
			nrem++
		}
	}
	return hypnogram[:end]
}

func isNREM(stage sleep.Stage) bool { return stage.Asleep() && stage != sleep.REM }
