package recording_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

// Offsets of fields in the header of an EDF file.
const (
	identityAt = 88
	dateAt     = 168
	recordsAt  = 236
	durationAt = 244
	signalsAt  = 252
	// These two are for museEDF's five signals.
	physicalMaxAt = 256 + 5*112
	samplesAt     = 256 + 5*216
)

func patch(file []byte, at int, text string) []byte {
	file = slices.Clone(file)
	copy(file[at:], text)
	return file
}

func signal(label, unit string, rate float64) testkit.EDFSignal {
	return testkit.EDFSignal{Label: label, Unit: unit, Rate: rate, Samples: waves(1, int(4*rate))[0]}
}

func edfOf(signals ...testkit.EDFSignal) testkit.EDF {
	return testkit.EDF{Start: start, RecordSeconds: 1, Signals: signals}
}

func TestEDFRoundTrip(t *testing.T) {
	for _, recordSeconds := range []float64{0.25, 1, 2.5, 30} {
		file := museEDF(60)
		file.Start, file.RecordSeconds = start.Add(250*time.Millisecond), recordSeconds
		file.Annotations = []testkit.EDFAnnotation{{Onset: 1.5, Duration: 2, Text: "Augen zu ☺"}, {Onset: -1, Text: "before"}}
		c := mustRead(t, file.Bytes())
		if c.format != "edf" || !c.Start.Equal(file.Start) || c.Streams[eeg.EEG].Rate != 256 || c.warnings != "" || c.gaps != nil {
			t.Errorf("%s %+v, gaps %v, warnings %q", c.format, c.Recording, c.gaps, c.warnings)
		}
		want := []eeg.Marker{{Sample: 384, Duration: 2 * time.Second, Text: "Augen zu ☺", Words: true}, {Sample: -256, Text: "before", Words: true}}
		if !slices.Equal(c.markers, want) {
			t.Errorf("markers %v", c.markers)
		}
		for i, s := range file.Signals {
			wantSamples(t, c.samples[eeg.EEG][i], s.Samples, 1)
		}
	}
}

func TestEDFChoosesTheEEGChannels(t *testing.T) {
	for labels, want := range map[string]string{
		"ch1,ch2,ECG,Trigger":                         "ch1,ch2",
		"left,right,EOG1":                             "left,right",
		"EEG C3-A2,EEG EKG1-REF,POL T1,X1,ch5":        "EEG C3-A2",
		"C3-M2,E1-M2,E2,Chin1-Chin2,LOC-A2,X1,Resp":   "C3-M2",
		"E1,E2,E3,Cz":                                 "E1,E2,E3,Cz",
		"A1,A31,B7,EXG1,Status":                       "A1,A31,B7",
		"TP9,Right AUX,FCC3h,Fp1.,ch5,HEOG,EMG chin,": "TP9,FCC3h,Fp1.,ch5",
	} {
		var signals []testkit.EDFSignal
		for label := range strings.SplitSeq(labels, ",") {
			signals = append(signals, signal(label, "uV", 128))
		}
		if got := strings.Join(mustRead(t, edfOf(signals...).Bytes()).Streams[eeg.EEG].Channels, ","); got != want {
			t.Errorf("%s: got %s", labels, got)
		}
	}
}

func TestEDFUnitsBecomeMicrovolts(t *testing.T) {
	for unit, scale := range map[string]float64{"V": 1e6, "mV": 1e3, "nV": 1e-3, "UV": 1, "µV": 1, "\xb5V": 1, "uVolt": 1, "": 1} {
		s := signal("Cz", unit, 100)
		c := mustRead(t, edfOf(s).Bytes())
		wantSamples(t, c.samples[eeg.EEG][0], s.Samples, scale)
		if strings.Contains(c.warnings, "assumed") != (unit == "") {
			t.Errorf("unit %q: warnings %q", unit, c.warnings)
		}
	}
}

func TestEDFWarnsOfEEGThatItLeavesOut(t *testing.T) {
	c := mustRead(t, edfOf(signal("O1", "uV", 50), signal("O2", "uV", 50), signal("Oz", "uV", 50),
		signal("Fz", "uV", 400), signal("C3", "uV", 200), signal("C4", "uV", 200), signal("Pz", "%", 200)).Bytes())
	if got := c.Streams[eeg.EEG]; got.Rate != 200 || !slices.Equal(got.Channels, []string{"C3", "C4"}) {
		t.Errorf("layout %v", got)
	}
	wantWords(t, c.warnings, `200 Hz: "O1", "O2", "Oz", "Fz"`, `voltage: "Pz"`)
	wantWords(t, mustRead(t, patch(museEDF(1).Bytes(), physicalMaxAt, "junk")).warnings, `range: "TP9"`)
}

func TestEDFPulseAndMotionShareTheGaps(t *testing.T) {
	file := edfOf(signal("Cz", "uV", 256), signal("PPG IR", "", 64), signal("Pleth", "mV", 64),
		signal("AccZ", "g", 52), signal("ACC_X", "mg", 52), signal("Accel Y", "m/s^2", 52),
		signal("GyroX", "rad/s", 26), signal("GyroY", "deg/s", 26), signal("GyroZ", "dps", 26))
	file.Onsets = []float64{0, 1.001, 12.5, 12}
	c := mustRead(t, file.Bytes())
	if got := c.Streams[eeg.PPG]; got.Rate != 64 || !slices.Equal(got.Channels, []string{eeg.PPGInfrared, "Pleth"}) {
		t.Errorf("PPG %v", got)
	}
	for axis, scale := range []float64{1e-3, 1 / 9.80665, 1} {
		wantSamples(t, c.samples[eeg.Accel][axis], file.Signals[3].Samples, scale)
	}
	wantSamples(t, c.samples[eeg.Gyro][0], file.Signals[6].Samples, 180/math.Pi)
	var want []eeg.Gap
	for stream, layout := range c.Streams {
		want = append(want, eeg.Gap{Stream: eeg.Stream(stream), First: layout.SampleAt(2), Count: layout.SampleAt(10.5)})
	}
	if !slices.Equal(c.gaps, want) {
		t.Errorf("gaps %v, want %v", c.gaps, want)
	}
	wantWords(t, c.warnings, "overlapping")

	if c = mustRead(t, edfOf(file.Signals[:5]...).Bytes()); c.Streams[eeg.Accel].Present() {
		t.Error("two axes made an accelerometer")
	}
	wantWords(t, c.warnings, "AccZ")
}

func TestEDFStart(t *testing.T) {
	plain := patch(museEDF(1).Bytes(), identityAt, "Startdate X          ")
	for written, want := range map[string]time.Time{
		"24.04.8916.13.00": time.Date(1989, 4, 24, 16, 13, 0, 0, zone),
		"1.2.84  3:04:05 ": time.Date(2084, 2, 1, 3, 4, 5, 0, zone),
		"31.02.2016.13.00": {}, "01.02.2025.00.00": {}, "                ": {},
	} {
		if got := mustRead(t, patch(plain, dateAt, written)).Start; !got.Equal(want) {
			t.Errorf("%q gave %v", written, got)
		}
	}
}

func TestEDFGivesWhatItHolds(t *testing.T) {
	whole := museEDF(10).Bytes()
	unknown := patch(whole, recordsAt, "-1")
	for _, c := range []struct {
		file    []byte
		seconds int
		warning string
	}{
		{whole[:len(whole)-3000], 8, "truncated: it holds 8 of 10 data records, so the last 2 s"},
		{unknown, 10, ""},
		{unknown[:len(whole)-1], 9, "truncated"},
		{patch(whole, recordsAt, "0 "), 10, "holds 10"},
		{bytes.Replace(whole, []byte("+3.0"), []byte("+x.0"), 1), 10, "unreadable annotations"},
	} {
		got := mustRead(t, c.file)
		wantSamples(t, got.samples[eeg.EEG][3], waves(4, c.seconds*256)[3], 1)
		if !strings.Contains(got.warnings, c.warning) || (c.warning == "") != (got.warnings == "") {
			t.Errorf("warnings %q, want %q", got.warnings, c.warning)
		}
	}
}

func TestEDFRefusals(t *testing.T) {
	whole := museEDF(2).Bytes()
	for cause, file := range map[string][]byte{
		"truncated inside its header": whole[:100],
		"inside its header":           whole[:1000],
		"no samples":                  whole[:2000],
		`signals is "many"`:           patch(whole, signalsAt, "many"),
		"duration is 0":               patch(whole, durationAt, "0"),
		"is outside":                  patch(whole, durationAt, "1e-300"),
		"samples of TP9":              patch(whole, samplesAt, "-5 "),
		"limit of 32 MiB":             patch(whole, samplesAt, "99999999"),
		"64 Hz":                       edfOf(signal("Cz", "uV", 64)).Bytes(),
		`no EEG channel among "ECG"`:  edfOf(signal("ECG", "mV", 256)).Bytes(),
	} {
		wantRefusal(t, file, cause)
	}
}

func FuzzEDF(f *testing.F) {
	file := edfOf(signal("Cz", "uV", 100), signal("PPG", "", 2), signal("AccX", "g", 1), signal("AccY", "g", 1), signal("AccZ", "g", 1))
	file.Onsets, file.Annotations = []float64{0, 1, 5, 6}, []testkit.EDFAnnotation{{Onset: 1, Text: "a"}}
	f.Add(file.Bytes())
	f.Add(edfOf(signal("ch1", "mV", 100)).Bytes())
	f.Fuzz(readAnything)
}

// readAnything checks that a file is either refused or gives samples, in blocks that keep their contract.
func readAnything(t *testing.T, file []byte) {
	if c, err := read(t, bytes.NewReader(file)); err == nil && c.samples[eeg.EEG] == nil {
		t.Error("no samples, and no error")
	}
}
