package timing

import (
	"fmt"
	"time"
)

// maxWallStep is the largest jump of the wall clock that is followed within a recording.
const maxWallStep = 500 * time.Millisecond

// wallReader gives how much further the wall clock has gone since origin than
// the monotonic clock, which is never set, and stands still in a suspend.
type wallReader func(origin time.Time) time.Duration

func wallLead(origin time.Time) time.Duration {
	now := time.Now()
	return now.Round(0).Sub(origin.Round(0)) - now.Sub(origin)
}

// steadyNow is time.Now, without the error of being descheduled between its two clocks.
func steadyNow() time.Time {
	for {
		if now := time.Now(); wallLead(now).Abs() < time.Millisecond {
			return now
		}
	}
}

// wallClock follows the wall clock as it slews, and notices when it steps.
type wallClock struct {
	read   wallReader
	origin time.Time
	lead   time.Duration
}

func (w *wallClock) follow() error {
	lead := w.read(w.origin)
	if (lead - w.lead).Abs() > time.Millisecond {
		lead = w.read(w.origin) // the first reading may have been descheduled
	}
	if step := lead - w.lead; step.Abs() > maxWallStep {
		return fmt.Errorf("%w: the time jumped by %v", ErrClockStepped, step.Round(100*time.Millisecond))
	}
	w.lead = lead
	return nil
}
