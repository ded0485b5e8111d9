package ble_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/testkit"
)

func TestANameAPartOfItOrAnAddressChoosesTheDevice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		adapter := bletest.Memory(newEcho("Kettle-1A2B", "00:00:00:00:00:01"), newEcho("Echo-9F00", "00:00:00:00:00:02"), newEcho("Echo-1A2B", "00:00:00:00:00:0A"))
		for name, want := range map[string]string{"": "Echo-9F00", "Echo-1A2B": "Echo-1A2B", "1a2b": "Echo-1A2B", "00:00:00:00:00:0a": "Echo-1A2B"} {
			conn, found, err := (&ble.Dialer{Adapter: adapter, Family: echoes, Name: name}).Dial(t.Context())
			testkit.Check(t, err)
			conn.Close()
			if found.Name != want {
				t.Errorf("%q chose %s; want %s", name, found.Name, want)
			}
		}
		_, _, err := (&ble.Dialer{Adapter: adapter, Family: echoes, Name: "Kettle"}).Dial(t.Context())
		if testkit.WantError(t, err, `"Kettle" was not found`, "shout"); !errors.Is(err, acquire.ErrNotFound) {
			t.Error("the error is not ErrNotFound")
		}
	})
}

func TestADeviceThatDropsOutIsNotReplacedByAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mine, theirs := newEcho("Echo-1", "00:00:00:00:00:01"), newEcho("Echo-2", "00:00:00:00:00:02")
		dialer := ble.Dialer{Adapter: bletest.Memory(mine, theirs), Family: echoes}
		_, _, err := dialer.Dial(t.Context())
		testkit.Check(t, err)
		mine.SetPower(false)
		_, _, err = dialer.Dial(t.Context())
		testkit.WantError(t, err, `"Echo-1" was not found`)
		time.AfterFunc(3*time.Second, func() { mine.SetPower(true) })
		conn, _, err := dialer.Dial(t.Context())
		testkit.Check(t, err)
		conn.Close()
		if theirs.Connections() != 0 {
			t.Error("it connected to the other device")
		}
	})
}

func TestAStrangerWithALikeNameDoesNotHideTheDevice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		speaker := newEcho("Echo Dot", "00:00:00:00:00:01")
		speaker.Characteristics = nil
		dialer := ble.Dialer{Adapter: bletest.Memory(speaker, newEcho("Echo-2", "00:00:00:00:00:02")), Family: echoes}
		_, _, err := dialer.Dial(t.Context())
		testkit.WantError(t, err, "Echo Dot lacks the controls")
		conn, _, err := dialer.Dial(t.Context())
		testkit.Check(t, err)
		if conn.Close(); speaker.Connected() {
			t.Error("the stranger is still connected")
		}
	})
}

func TestDiscoverGivesSpecsThatAreSafeAndUnambiguous(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var devices []*bletest.Peripheral
		for i, name := range []string{"Echo-12", "Echo-1", "Kettle", "Echo $(x)\x1b[2J", "Other"} {
			devices = append(devices, newEcho(name, "00:00:00:00:00:0"+string(rune('0'+i))))
			devices[i].RSSI = -90 + i
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		found, err := ble.Discover(ctx, bletest.Memory(devices...), echoes, ble.Family{Kind: "other", Prefixes: []string{"Other"}})
		testkit.Check(t, err)
		want := []acquire.Found{
			{Spec: "other:Other", Kind: "other", Name: "Other", ID: "00:00:00:00:00:04", RSSI: -86},
			{Spec: "echo:00:00:00:00:00:03", Kind: "echo", Name: "Echo $(x)[2J", ID: "00:00:00:00:00:03", RSSI: -87},
			{Spec: "echo:00:00:00:00:00:01", Kind: "echo", Name: "Echo-1", ID: "00:00:00:00:00:01", RSSI: -89},
			{Spec: "echo:Echo-12", Kind: "echo", Name: "Echo-12", ID: "00:00:00:00:00:00", RSSI: -90},
		}
		if !slices.Equal(found, want) {
			t.Errorf("found %+v", found)
		}
	})
}

func TestAnInboxThatNobodyReadsStaysBounded(t *testing.T) {
	inbox, taken := ble.NewInbox(), 0
	for range 100000 {
		if inbox.Put(readable, nil) {
			taken++
		}
	}
	inbox.End(ble.ErrDropped)
	inbox.End(ble.ErrClosed)
	if taken == 0 || taken > 10000 || taken != len(inbox.Notifications()) || inbox.Put(readable, nil) || !errors.Is(inbox.Err(), ble.ErrDropped) {
		t.Errorf("it took %d, and ended with %v", taken, inbox.Err())
	}
}

func FuzzPrintable(f *testing.F) {
	f.Add("3.0.2\x00\xff\u202e\n" + strings.Repeat("x", 300))
	f.Fuzz(func(t *testing.T, text string) {
		if kept := ble.Printable(text); len(kept) > 256 || strings.ContainsFunc(kept, unicode.IsControl) || ble.Printable(kept) != kept {
			t.Errorf("%q gives %q", text, kept)
		}
	})
}
