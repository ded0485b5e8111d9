package daemon

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/devices"
	"skill/internal/api"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
)

// failing is a source that never opens.
type failing struct {
	acquire.Source
	reason func() error
}

func (f failing) Open(context.Context) (eeg.Recording, error) { return eeg.Recording{}, f.reason() }

func logOfADay(t *testing.T, reason func() error) string {
	var text bytes.Buffer
	synctest.Test(t, func(t *testing.T) {
		log := slog.New(slog.NewTextHandler(&text, nil))
		o := &owner{ctx: t.Context(), log: log, settings: newSettings("", defaultPreferences()), device: newDevice(api.NewHub(log))}
		o.run(&target{Handle: devices.Handle{Source: failing{reason: reason}}, spec: devices.Spec{Kind: devices.Muse}})
		time.Sleep(24 * time.Hour)
		synctest.Wait()
		if d := o.live().Device; d.State != protocol.Connecting || d.RetryAttempt < 10000 || d.RetryCountdown < 1 || d.RetryCountdown > 5 || d.Error == nil {
			t.Errorf("after a day: %+v", d)
		}
		o.halt()
		if d := o.live().Device; d.State != protocol.Disconnected || d.RetryAttempt != 0 || d.Error != nil {
			t.Errorf("after giving up: %+v", d)
		}
	})
	return text.String()
}

func TestAHeadsetThatIsOffAllDayTakesOneLineOfTheLog(t *testing.T) {
	if log := logOfADay(t, func() error { return acquire.ErrNotFound }); strings.Count(log, "\n") != 1 {
		t.Errorf("%.1000s", log)
	}
}

func TestFaultsThatNeverRepeatDoNotFloodTheLog(t *testing.T) {
	count := 0
	log := logOfADay(t, func() error { count++; return fmt.Errorf("fault %d", count) })
	if lines := strings.Count(log, "\n"); lines < 100 || lines > 164 {
		t.Errorf("%d lines", lines)
	}
	testkit.WantText(t, log, "lines_left_out=")
}
