package cyton

import (
	"os"
	"testing"

	"skill/internal/acquire/openbci"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/testkit"
)

func TestCaptureOfAFirmware1Banner(t *testing.T) {
	text, err := os.ReadFile(testkit.DataPath(t, "captures", "cyton", "v1_reset_reply.bin"))
	testkit.Check(t, err)
	testkit.WantText(t, string(text), bannerWord, endOfReply)
	got, err := parseBanner(string(text))
	testkit.Check(t, err)
	if got.board.Name != "Cyton" || got.firmware != "v1" || got.major != 1 {
		t.Errorf("read as %+v", got)
	}
}

func TestADeadConverterIsNamed(t *testing.T) {
	_, err := parseBanner("On Board ADS1299 Device ID: 0x0\nLIS3DH Device ID: 0x33\n")
	testkit.WantError(t, err, "Cyton's converter answers 0x0", "battery")
	_, err = parseBanner("On Board ADS1299 Device ID: 0x3E\nOn Daisy ADS1299 Device ID: 0xFF\n")
	testkit.WantError(t, err, "Daisy's converter answers 0xFF")
}

func FuzzBanner(f *testing.F) {
	f.Add((&openbcitest.Cyton{Daisy: true}).Write("v"))
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := parseBanner(text); err == nil && (got.firmware != openbci.Printable(got.firmware) || !got.board.EEG().Present()) {
			t.Errorf("read as %+v", got)
		}
	})
}
