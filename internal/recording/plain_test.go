package recording_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

// plainRows has two channels after whatever comes first, and lacks rows 300 to 399.
func plainRows(first func(i int) string) string {
	return lines(1000, func(i int) string { return first(i) + cellsAt(i, 2, ",") }, [2]int{300, 400})
}

func elapsedSeconds(i int) string { return fmt.Sprint(float64(i) / 250) }

func writtenAs(layout string) func(int) string {
	return func(i int) string { return arrival(i, 1, 250).Format(layout) }
}

func bareRows(separator string) string {
	return lines(1000, func(i int) string { return cellsAt(i, 2, separator)[len(separator):] })
}

func TestPlainCSV(t *testing.T) {
	const timed, untimed = "csv eeg[Cz..O1]@250 n=900 gap=300+100", "csv eeg[Cz..O1]@250 n=1000"
	rate, named := reading.Options{Rate: 250}, reading.Options{Channels: []string{"Cz", "O1"}}
	both := reading.Options{Rate: 250, Channels: named.Channels}
	for name, c := range map[string]struct {
		file    string
		options reading.Options
		want    string
	}{
		"seconds":            {"time,Cz,O1\n" + plainRows(elapsedSeconds), reading.Options{}, timed},
		"ms, by the header":  {"Time (ms),Cz,O1\n" + plainRows(func(i int) string { return fmt.Sprint(4 * i) }), reading.Options{}, timed},
		"ms, by the rate":    {"time,Cz,O1\n" + plainRows(func(i int) string { return fmt.Sprint(4 * i) }), rate, timed},
		"unknown names":      {"time,left,right\n" + plainRows(elapsedSeconds), named, timed},
		"no header":          {plainRows(elapsedSeconds), named, timed},
		"no time":            {"My night\n# Cz,O1\n" + bareRows(","), rate, untimed},
		"neither":            {bareRows("\t"), both, untimed},
		"spaces":             {bareRows("   "), both, untimed},
		"decimal commas":     {strings.ReplaceAll(bareRows(";"), ".", ","), both, untimed},
		"pandas":             {",0,1\n" + lines(1000, func(i int) string { return fmt.Sprint(i, cellsAt(i, 2, ",")) }), both, untimed},
		"one channel":        {lines(1000, func(i int) string { return cellsAt(i, 1, "") }), rate, "csv eeg[ch1..ch1]@250 n=1000"},
		"picked":             {"Cz,ECG,Pz,O1\n" + lines(1000, func(i int) string { return cellsAt(i, 4, ",")[1:] }), both, untimed},
		"others are not EEG": {"Cz,O1,EOG,ECG,Cz_alpha,humidity\n" + lines(1000, func(i int) string { return cellsAt(i, 6, ",")[1:] }), rate, untimed},
		"about the EEG":      {"eeg_timestamp,Cz,O1,eeg_id,EEG.Interpolated,EEG.RawCq,EEG.MarkerHardware\n" + strings.ReplaceAll(plainRows(elapsedSeconds), "\n", ",7,0,500,0\n"), reading.Options{}, timed},
		"mostly words":       {"who,task,place,time,Cz,O1\n" + plainRows(func(i int) string { return "S1,rest,lab," + elapsedSeconds(i) }), reading.Options{}, timed},
		"OpenViBE":           {"Time:250Hz,Cz,O1\n" + plainRows(elapsedSeconds), reading.Options{}, timed},
		"markers and motion": {
			"Cz,O1,AccX,AccY,AccZ,trigger,note\n" + lines(1000, func(i int) string {
				return fmt.Sprint(cellsAt(i, 2, ",")[1:], ",0.1,0.2,9.8,", codeAt(i/10, 3), ",", map[int]string{50: "dozed off"}[i])
			}), rate, `csv eeg[Cz..O1]@250 accel[x..z]@50 n=1000 7@30 "dozed off"@50`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := mustReadText(t, c.file, c.options).want(t, c.want)
			wantSamples(t, got.samples[eeg.EEG][0][:300], waves(1, 300)[0], 1)
			wantWords(t, got.warnings, "--unit")
		})
	}
}

func TestPlainCSVStarts(t *testing.T) {
	for _, stamp := range []func(int) string{
		writtenAs("2006-01-02 15:04:05.000"), writtenAs("02.01.2006 3:04:05.000 PM"), writtenAs("2006/01/02 15:04:05.000 -0700"),
		writtenAs("02-Jan-2006 15:04:05.000"), writtenAs("2-Jan-06 15:04:05.000"),
		func(i int) string { return arrival(i, 1, 250).UTC().Format(time.RFC3339Nano) },
		func(i int) string { return fmt.Sprint(arrival(i, 1, 250).UnixNano()) },
	} {
		c := mustReadText(t, "timestamp,Cz,O1\n"+plainRows(stamp), reading.Options{}).want(t, "csv eeg[Cz..O1]@250 n=900 gap=300+100")
		if !c.Start.Equal(start) {
			t.Errorf("%s is read as %v", stamp(0), c.Start)
		}
	}
	for header, layout := range map[string]string{"Date,Time": "2006-01-02,15:04:05.000", "date": "2006-01-02 15:04:05.000"} {
		if c := mustReadText(t, header+",Cz,O1\n"+plainRows(writtenAs(layout)), reading.Options{}); !c.Start.Equal(start) {
			t.Errorf("under %s, the start is %v", header, c.Start)
		}
	}
	// 03/01 may be in March or January.
	c := mustReadText(t, "time,Cz,O1\n"+plainRows(writtenAs("01/02/2006 15:04:05.000")), reading.Options{})
	if !c.Start.IsZero() || c.timeOfDay != 22*time.Hour+30*time.Minute+15*time.Second {
		t.Errorf("start %v, time of day %v", c.Start, c.timeOfDay)
	}
}

func TestLocalTimesRunOnWhenSummerTimeChanges(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Skip(err)
	}
	for _, change := range []time.Time{time.Date(2026, 3, 29, 1, 0, 0, 0, time.UTC), time.Date(2026, 10, 25, 0, 0, 0, 0, time.UTC)} {
		file := "time,Cz,O1\n" + lines(1000, func(i int) string {
			return change.Add(time.Duration(i-500)*4*time.Millisecond).In(berlin).Format("2006-01-02 15:04:05.000") + cellsAt(i, 2, ",")
		})
		mustReadText(t, file, reading.Options{Zone: berlin}).want(t, "csv eeg[Cz..O1]@250 n=1000")
	}
}

func TestPlainCSVUnits(t *testing.T) {
	volts := lines(300, func(i int) string { return fmt.Sprint(50e-6 * math.Sin(float64(i)/7)) })
	for header, unit := range map[string]string{"Cz (V)": "", "Cz_V": "", "Cz/V": "", "Cz\n[V]": "", "Cz": "V", "Cz [mV]": "volts"} {
		c := mustReadText(t, header+"\n"+volts, reading.Options{Rate: 250, Unit: unit}).want(t, "csv eeg[Cz..Cz]@250 n=300")
		wantSamples(t, c.samples[eeg.EEG][0], waves(1, 300)[0], 1)
	}
	wantTextRefused(t, "Cz\n"+volts, reading.Options{Rate: 250}, "give --unit")
}

func TestPlainCSVNamesTheFlagItNeeds(t *testing.T) {
	for file, flag := range map[string]string{
		bareRows(","):             "give --rate",
		"Cz,O1\n" + bareRows(","): "give --rate",
		"Cz,O1,Pz\nx,1,2\n" + strings.Repeat("1,2,3\n", 9):                                 `column Cz: "x"`,
		plainRows(elapsedSeconds):                                                          "--channels",
		"time,price,volume\n" + plainRows(elapsedSeconds):                                  "--channels",
		"time,ECG,EMG\n" + plainRows(elapsedSeconds):                                       "no EEG",
		"time,Cz,O1\n" + plainRows(func(i int) string { return fmt.Sprint(4 * i) }):        "not in seconds, give --rate",
		"time,Cz,O1\n" + plainRows(func(int) string { return "1.77E+09" }):                 "give --rate",
		"name,age,town\n" + strings.Repeat("A,3,B\n", 9):                                   "unsupported format",
		"time,Cz,O1\n" + strings.Replace(plainRows(elapsedSeconds), "\n2,", "\n#REF!,", 1): `column time: "#REF!"`,
	} {
		wantTextRefused(t, file, reading.Options{}, flag)
	}
	wantTextRefused(t, bareRows(","), reading.Options{Rate: 250, Channels: []string{"a", "b", "c"}}, "--channels")
}

func FuzzPlainCSV(f *testing.F) {
	fuzzText(f, "time (s),Cz_uV,AccX,AccY,AccZ,event,note\n0,1,0,0.1,1,0,\n0.004,2,0,0.1,1,3,a\n0.008,1,0,0.1,1,3,\n",
		"1 2\n3 5\n4 1\n", "t;ch1\n2026-03-01 10:00:00,000;1,5\n2026-03-01 10:00:00,004;2\n2026-03-01 10:00:00,008Z;1\n")
}
