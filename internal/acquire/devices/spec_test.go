package devices

import (
	"slices"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

func TestEveryFormOfSpecMakesASource(t *testing.T) {
	for _, text := range []string{
		"sim", "replay:a:b.edf", "muse", "muse:00:55:DA:B0:1A:2B", "ganglion", "ganglion:3c4d", "wifi:192.168.4.1",
		"galea:galea.local:2390", "lsl", "lsl:My stream", "tcp:65535",
	} {
		spec, err := Parse(text)
		if err != nil || spec.String() != text || New(spec, false).Source == nil {
			t.Errorf("%s gives %+v (%v)", text, spec, err)
		}
	}
}

func TestMalformedSpecsNameTheFix(t *testing.T) {
	for text, phrase := range map[string]string{
		"": "unknown source", "Muse": "muse[:NAME]", "sim:1": "takes nothing", "replay:": "replay:night.edf",
		"cyton": "serial port", "cyton:ttyUSB0": "cyton:/dev/ttyUSB0", "wifi": "wifi:192.168.4.1", "wifi:a/b": "host", "galea:a:0": "host",
		"wifi:http://a": "host", "tcp": "tcp:9000", "tcp:0": "65535", "tcp:65536": "65535", "tcp:+1": "65535",
		"muse:\x1b[2J": "plain text", "lsl:" + strings.Repeat("x", 256): "too long",
	} {
		_, err := Parse(text)
		testkit.WantError(t, err, phrase)
	}
}

func TestADeviceIsPinnedByWhatTellsItFromOthers(t *testing.T) {
	const address = "00:55:DA:B0:1A:2B"
	for _, c := range []struct{ asked, name, want string }{
		{"muse", "Muse-1A2B", "muse:Muse-1A2B"},
		{"muse:1a2b", "Muse-1A2B", "muse:Muse-1A2B"},
		{"muse:" + strings.ToLower(address), "Muse-1A2B", "muse:" + address},
		{"muse", "Muse-1 $(x)", "muse:" + address},
		{"ganglion", "Simblee", "ganglion:" + address},
		{"lsl", "BioSemi", "lsl:BioSemi"},
		{"lsl:amp-7", "BioSemi", "lsl:amp-7"},
		{"tcp:9000", "Sender", "tcp:9000"},
	} {
		spec, err := Parse(c.asked)
		if got := spec.Pinned(eeg.Device{Name: c.name, ID: address}); err != nil || got.String() != c.want {
			t.Errorf("%+v gives %s (%v)", c, got, err)
		}
	}
}

func TestAMontageIsSpeltAsElectrodesAre(t *testing.T) {
	got, err := ParseMontage("fp1, FPZ,c3-a2,C3,-,poz,-,emg1,EMG2,ecg")
	if want := []string{"Fp1", "Fpz", "C3-A2", "C3", "Ch5", "POz", "Ch7", "EMG1", "EMG2", "ECG"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("%q (%v)", got, err)
	}
}

func TestBadMontagesNameTheChannel(t *testing.T) {
	for text, phrase := range map[string]string{
		"Fp1,Xy9": `channel 2 of the montage, "Xy9"`, "Fp1,,Fp2": "channel 2", "Fp1 Fp2": "channel 1", "C3-nose": "C3-A2", "C3-A2-A1": "channel 1",
		"O1,Cz,o1": "channel 1 is O1, and channel 3 is O1", "T3,T7": "channel 1 is T3, and channel 2 is T7",
		"ecg,ECG": "channel 1 is ECG, and channel 2 is ECG", "EMG1-A2": "channel 1",
		strings.Repeat("-,", eeg.MaxChannels) + "-": "limit is 128",
	} {
		_, err := ParseMontage(text)
		testkit.WantError(t, err, phrase)
	}
}

func FuzzSpec(f *testing.F) {
	f.Add("galea:a.local:2390")
	f.Fuzz(func(t *testing.T, text string) {
		if spec, err := Parse(text); err == nil {
			if again, err := Parse(spec.String()); err != nil || again != spec {
				t.Fatalf("%+v comes back as %+v (%v)", spec, again, err)
			}
		}
	})
}

func FuzzMontage(f *testing.F) {
	f.Add("Fp1, c3-A2,-,T3")
	f.Fuzz(func(t *testing.T, text string) {
		names, _ := ParseMontage(text)
		for i, name := range names {
			if e := eeg.Locate(name); slices.Index(names, name) != i || !e.Placed && !e.Peripheral && !strings.HasPrefix(name, "Ch") {
				t.Fatalf("accepted %q", names)
			}
		}
	})
}

func TestMuselslsHeadsetsArePinnedByTheirSourceID(t *testing.T) {
	for _, asked := range []Spec{{LSL, ""}, {LSL, "Muse"}} {
		if got := asked.Pinned(eeg.Device{Name: "Muse", ID: "Muse00:55"}); got.String() != "lsl:Muse00:55" {
			t.Errorf("%s gives %s", asked, got)
		}
	}
}
