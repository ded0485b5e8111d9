package acquire

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"skill/internal/eeg"
)

// StallTimeout is how long a device may send no EEG before it is connected afresh.
const StallTimeout = 6 * time.Second

// ErrStalled ends a recording whose link is open, and brings no EEG.
var ErrStalled = fmt.Errorf("the device sent no EEG for %v", StallTimeout)

// watchdog counts ticks, not time: a host that was frozen for a while misses
// its ticks, and so gets to read the backlog before the device is blamed.
type watchdog struct {
	silentTicks atomic.Int64
	handling    atomic.Bool
}

func (w *watchdog) watch(ctx context.Context, end context.CancelCauseFunc) {
	const tick = time.Second
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if !w.handling.Load() && w.silentTicks.Add(1) > int64(StallTimeout/tick) {
				end(ErrStalled)
			}
		}
	}
}

// handle notes a sign of life, and does not hold a slow handler against the device.
func (w *watchdog) handle(packet eeg.Packet, handler func(eeg.Packet)) {
	if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG && block.Len() > 0 {
		w.silentTicks.Store(0)
	}
	w.handling.Store(true)
	handler(packet)
	w.handling.Store(false)
}
