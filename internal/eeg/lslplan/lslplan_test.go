package lslplan

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/lsl"
	"skill/internal/lsl/lsltest"
	"skill/internal/testkit"
)

var channels = lsltest.Channels

func stream(name, kind string, rate float64, described ...[]lsl.Channel) lsl.Info {
	all := slices.Concat(described...)
	return lsl.Info{Name: name, Type: kind, Rate: rate, Format: lsl.Float32, ChannelCount: len(all), Channels: all}
}

func (p Plan) String() string {
	var words []string
	for stream, picks := range p {
		for _, c := range picks {
			words = append(words, fmt.Sprintf("%s:%s=%.3g*#%d", eeg.Stream(stream), c.Name, c.Scale, c.Column))
		}
	}
	return strings.Join(words, " ")
}

func TestChannelsAndUnits(t *testing.T) {
	for want, info := range map[string]lsl.Info{
		"eeg:TP9=1*#0 eeg:AF7=1*#1": stream("Muse", "EEG", 256,
			channels("microvolts", "EEG", "TP9", "AF7", "Right AUX"), channels("seconds", "timestamp", "Secondary Timestamp")),
		"eeg:Ch1=1*#0 eeg:Ch2=1*#1": {Name: "obci_eeg1", Type: "EEG", Rate: 250, Format: lsl.Float32, ChannelCount: 2},
		"eeg:Cz=1e+06*#0 eeg:O1=1*#4": stream("mne", "eeg", 500,
			channels("0", "eeg", "Cz"), channels("0", "eog", "Fp1"), channels("0", "stim", "TRG"), channels("0", "misc", "5"), channels("-6", "eeg", "O1")),
		"eeg:C3=1e+03*#1 eeg:33=1e+03*#3": stream("cap", "EEG", 500, channels("mV", "", "Timestamp", "C3", "HEOG", "33", "Interpolate")),
		"eeg:EEG 1=1*#0 accel:x=1*#1 accel:y=1*#2 accel:z=1*#3": stream("all in one", "EEG", 250,
			channels("uV", "", "EEG 1"), channels("g", "", "Accelerometer X", "Accelerometer Y", "Accelerometer Z"), channels("", "", "Counter")),
		"ppg:PPG1=1*#0 ppg:infrared=1*#1":                     stream("Muse", "PPG", 64, channels("mmHg", "PPG", "PPG1", "IR")),
		"accel:x=-0.102*#2 accel:y=0.102*#1 accel:z=0.102*#0": stream("Muse", "ACC", 52, channels("m/s^2", "accelerometer", "Z", "Y", "X")),
		"gyro:x=-1*#0 gyro:y=1*#1 gyro:z=1*#2":                stream("Muse", "Gyroscope", 52, channels("dps", "", "", "", "")),
		"":                                                    stream("no unit", "Accelerometer", 52, channels("", "", "X", "Y", "Z")),
	} {
		if got := For(info, sensor.RoleOf(info.Type)).String(); got != want {
			t.Errorf("%s gives %s, want %s", info.Name, got, want)
		}
	}
}

func TestOnlyAMusesXIsNegated(t *testing.T) {
	for name, x := range map[string]int{
		"Muse": -1, "MuseS-1A2B (00:55:da:b0:00:01) Accelerometer": -1, "Muse-1A2B (00:55:da:b0:00:01) Accelerometer": -1,
		"skilld-Accelerometer": 1, "Museum": 1,
	} {
		got := For(stream(name, "ACC", 52, channels("g", "", "X", "Y", "Z")), sensor.Accel).String()
		if want := fmt.Sprintf("accel:x=%d*#0 accel:y=1*#1 accel:z=1*#2", x); got != want {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
}

func TestAStreamThatCannotBeEEGSaysWhy(t *testing.T) {
	for want, info := range map[string]lsl.Info{
		"0 Hz":             stream("a", "EEG", 0, channels("uV", "", "C3")),
		"unit of voltage":  stream("a", "EEG", 256, channels("counts", "", "C3")),
		"200 EEG channels": {Rate: 256, Format: lsl.Int16, ChannelCount: 200},
		"text":             {Rate: 256, Format: lsl.String, ChannelCount: 1},
	} {
		_, err := ForEEG(info)
		testkit.WantError(t, err, want)
	}
}

func TestStreamsOfOneDevice(t *testing.T) {
	devices := [][][2]string{
		{{"Muse", "Muse00:55:DA:B0:00:01"}, {"Muse", "Muse00:55:DA:B0:00:01"}},
		{{"Muse", "Muse00:55:DA:B0:00:02"}},
		{{"Muse-1A2B (00:55:da:b0:00:01) EEG", "LSLBridge"}, {"Muse-1A2B (00:55:da:b0:00:01) Accelerometer", "LSLBridge"}},
		{{"Muse-3C4D (00:55:da:b0:00:02) PPG", "LSLBridge"}},
		{{"obci_eeg1", "openbcigui"}, {"obci_eeg3", "openbcigui"}},
		{{"skilld-EEG", "skilld-0a1b2c3d-eeg"}, {"skilld-Gyroscope", "skilld-0a1b2c3d-gyroscope"}, {"skilld-Markers", "skilld-0a1b2c3d-markers"}},
		{{"skilld-PPG", "skilld-ffffffff-ppg"}},
	}
	for i, device := range devices {
		for j, other := range devices {
			for _, b := range other {
				if a := device[0]; SameDevice(lsl.Info{Name: a[0], SourceID: a[1]}, lsl.Info{Name: b[0], SourceID: b[1]}) != (i == j) {
					t.Errorf("%q and %q", a, b)
				}
			}
		}
	}
}
