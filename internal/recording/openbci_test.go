package recording_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

const guiTitles = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"

// guiRow has an accelerometer reading in every tenth row.
func guiRow(i, channels int) string {
	if i%10 == 0 {
		return fmt.Sprint(i%256, cellsAt(i, channels, ", "), ", 0.100, -0.200, 0.960")
	}
	return fmt.Sprint(i%256, cellsAt(i, channels, ", "), ", 0.000, 0.000, 0.000")
}

func guiV4Times(i int) string {
	at := arrival(i, 120, 250) // a dongle's bursts
	return fmt.Sprint(", ", at.Format("15:04:05.000"), ", ", at.UnixMilli())
}

func guiV4(count int, lost ...[2]int) string {
	return guiTitles + lines(count, func(i int) string { return guiRow(i, 8) + guiV4Times(i) }, lost...)
}

func guiV5Daisy(count int, lost ...[2]int) string {
	names := "Sample Index" + strings.TrimSpace(strings.ReplaceAll(lines(16, func(c int) string { return fmt.Sprint(", EXG Channel ", c) }), "\n", "")) +
		", Accel Channel 0, Accel Channel 1, Accel Channel 2, Other, Timestamp, Marker Channel, Timestamp (Formatted)\n"
	return "%OpenBCI Raw EXG Data\n%Sample Rate = 125 Hz\n%Board = Daisy\n" + names + lines(count, func(i int) string {
		at := arrival(i, 2, 125)
		return fmt.Sprintf("%d.0%s, 0.1, -0.2, 0.96, 192.0, %.12E, %d.0, %s", 2*i%256, cellsAt(i, 16, ", "), float64(at.UnixMilli())/1e3, codeAt(i, 700), at.Format("2006-01-02 15:04:05.000"))
	}, lost...)
}

func TestOpenBCIGUI(t *testing.T) {
	const cyton = "openbci_gui eeg[ch1..ch8]@250 accel[x..z]@25 "
	short := guiV4(1000)
	_, untitled, _ := strings.Cut(guiV5Daisy(1000), "Daisy\n")
	for name, c := range map[string][2]string{
		"a loss that bursts hide": {guiV4(4000, [2]int{1000, 1003}, [2]int{1279, 1281}), cyton + "n=3995 gap=1000+3 gap=1279+2"},
		"whole cycles lost":       {guiV4(6000, [2]int{2400, 2400 + 3*256 + 5}), cyton + "n=5227 gap=2400+773"},
		"a garbled counter":       {strings.Replace(short, "\n100, ", "\n99, ", 1), cyton + "n=1000 gap=101+1"},
		"decimal commas":          {regexp.MustCompile(`( -?\d+)\.`).ReplaceAllString(short, "$1,"), cyton + "n=1000"},
		"cut in its timestamp":    {short[:len(short)-4], cyton + "n=999"},
		"no times":                {guiTitles + lines(900, func(i int) string { return guiRow(i, 16) }, [2]int{600, 602}), "openbci_gui eeg[ch1..ch16]@250 accel[x..z]@25 n=898 gap=600+2"},
		"daisy":                   {guiV5Daisy(1000, [2]int{500, 501}), "openbci_gui eeg[ch1..ch16]@125 accel[x..z]@25 n=999 gap=500+1 7@700"},
		"titles removed":          {untitled, "openbci_gui eeg[ch1..ch16]@125 accel[x..z]@25 n=1000 7@700"},
		"analog mode":             {guiTitles + lines(900, func(i int) string { return fmt.Sprint(i%256, cellsAt(i, 8, ", "), ", 0, 1, 0", guiV4Times(i)) }), "openbci_gui eeg[ch1..ch8]@250 n=900"},
		"marker mode": {
			guiTitles + lines(900, func(i int) string { return fmt.Sprint(i%256, cellsAt(i, 8, ", "), ", ", codeAt(i, 30), guiV4Times(i)) }),
			"openbci_gui eeg[ch1..ch8]@250 n=900 7@30",
		},
		"a change of mode": {
			short + lines(1500, func(i int) string { return fmt.Sprint(i%256, cellsAt(i, 8, ", "), ", 0, 1, 0, 0, 1", guiV4Times(i)) }, [2]int{0, 1000}), cyton + "n=1500",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := mustReadText(t, c[0], reading.Options{}).want(t, c[1])
			wantSamples(t, got.samples[eeg.EEG][7][:100], waves(8, 100)[7], 1)
			if !got.Start.Equal(start) && name != "no times" {
				t.Errorf("start %v", got.Start)
			}
		})
	}
}

func TestOpenBCIAccelerometerIsHeldAtItsOwnRate(t *testing.T) {
	c := mustReadText(t, guiV4(1000), reading.Options{})
	for axis, g := range []float32{0.1, -0.2, 0.96} {
		want := make([]float32, 100)
		for i := range want {
			want[i] = g
		}
		wantSamples(t, c.samples[eeg.Accel][axis], want, 1)
	}
}

func TestOpenBCITimeOfDayCrossesMidnight(t *testing.T) {
	const beforeMidnight = 24*time.Hour - 2*time.Second
	file := guiTitles + lines(3000, func(i int) string {
		return guiRow(i, 8) + time.Time{}.Add(beforeMidnight+time.Duration(i)*4*time.Millisecond).Format(", 15:04:05.000")
	}, [2]int{400, 400 + 512})
	c := mustReadText(t, file, reading.Options{}).want(t, "openbci_gui eeg[ch1..ch8]@250 accel[x..z]@25 n=2488 gap=400+512")
	if !c.Start.IsZero() || c.timeOfDay != beforeMidnight {
		t.Errorf("start %v, time of day %v", c.Start, c.timeOfDay)
	}
}

func TestOpenBCITimesThatASpreadsheetRoundedAreNotUsed(t *testing.T) {
	file := guiTitles + lines(900, func(i int) string { return guiRow(i, 8) + ", 30:15.3, 1.77E+12" })
	c := mustReadText(t, file, reading.Options{}).want(t, "openbci_gui eeg[ch1..ch8]@250 accel[x..z]@25 n=900")
	if wantWords(t, c.warnings, "do not advance"); !c.Start.IsZero() {
		t.Errorf("start %v", c.Start)
	}
}

// sdRows has an accelerometer reading of 1 g in one row of so many.
func sdRows(count, channels, accelEvery int) string {
	return lines(count, func(i int) string {
		row := fmt.Sprintf("%02X", i%256)
		for c := range channels {
			row += fmt.Sprintf(",%06X", int(math.Round(50*math.Sin(float64(i*(c+1))/7)/0.022351744*100))&0xffffff)
		}
		if i%accelEvery == 0 {
			row += ",0000,0000,E0C0"
		}
		return row
	})
}

const sdFooter = "1A,00F\n%Total time mS:\n00000FA0\n%min Write time uS:\n000001F4\n%Over:\n00000001\n%block, uS\n00000010,00000BB8\n"

func TestOpenBCISDCard(t *testing.T) {
	const stamp = "%STOP AT\n00001000\n"
	for want, file := range map[string]string{
		"eeg[ch1..ch8]@250 accel[x..z]@25 n=1000":             stamp + sdRows(1000, 8, 10) + sdFooter + strings.Repeat("\x00", 200_000),
		"eeg[ch1..ch16]@250 accel[x..z]@25 n=600":             sdRows(600, 16, 10) + "58,00" + strings.Repeat("\xff", 200_000),
		"eeg[ch1..ch8]@1000 accel[x..z]@25 n=2000":            sdRows(2000, 8, 40),
		"eeg[ch1..ch8]@250 accel[x..z]@25 n=600 gap=300+2500": stamp + sdRows(300, 8, 10) + "%START AT\n00002000\n%STOP AT\n00004710\n" + sdRows(300, 8, 10),
	} {
		c := mustReadText(t, file, reading.Options{}).want(t, "openbci_sd "+want)
		wantSamples(t, c.samples[eeg.EEG][7][:300], waves(8, 300)[7], 100)
		if wantWords(t, c.warnings, "--rate", "gain"); c.samples[eeg.Accel][2][3] != -1 || !c.Start.IsZero() {
			t.Errorf("z is %g, start %v", c.samples[eeg.Accel][2][3], c.Start)
		}
	}
	damaged := mustReadText(t, strings.Replace(sdRows(600, 8, 10), "\n21,", "\n21,Z", 1), reading.Options{Rate: 500})
	wantWords(t, damaged.want(t, "openbci_sd eeg[ch1..ch8]@500 accel[x..z]@25 n=599 gap=33+1").warnings, "damaged", "line 34")
	wantTextRefused(t, stamp+strings.Repeat("\x00", 1000), reading.Options{}, "no samples")
	wantTextRefused(t, sdRows(9, 8, 10), reading.Options{Unit: "mV"}, "leave out --unit")
}

func convertedSD(count int) string {
	rows := lines(count, func(i int) string { return fmt.Sprint(i%256, cellsAt(i, 8, ",")) })
	return "%OBCI SD Convert - 2026-03-01_10-00-00\n%\n%Sample Rate = 250.0 Hz\n4096.0\n" + rows + "8192.0\n9192.0\n" + rows + "4000.0\n500.0\n16.0, 3000.0, \n"
}

func TestOpenBCISDCardAsTheGUIConvertsIt(t *testing.T) {
	c := mustReadText(t, convertedSD(300), reading.Options{}).want(t, "openbci_sd eeg[ch1..ch8]@250 n=600 gap=300+250")
	wantSamples(t, c.samples[eeg.EEG][0][300:], waves(1, 300)[0], 1)
}

func FuzzOpenBCIGUI(f *testing.F) {
	fuzzText(f, guiV4(6, [2]int{4, 5}), guiV5Daisy(3), guiTitles+"0,1,2,3,4,5,1:02:03.5\n")
}

func FuzzOpenBCISD(f *testing.F) {
	fuzzText(f, "%STOP AT\n00001000\n"+sdRows(6, 8, 2)+sdFooter+"\x00", convertedSD(3))
}
