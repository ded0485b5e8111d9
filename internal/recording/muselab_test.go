package recording_test

import (
	"fmt"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

func museSensorCSV(header string, rate float64, packet int, cells string, lost ...[2]int) string {
	return header + "\n" + lines(1200, func(i int) string { return unixSeconds(arrival(i, packet, rate)) + "," + cells }, lost...)
}

func TestAMusesOtherSensorsStandAlone(t *testing.T) {
	none, lost := reading.Options{}, [2]int{600, 900}
	ppg := mustReadText(t, museSensorCSV("timestamps,PPG1,PPG2,PPG3", 64, 6, "5,6,7", lost), none).want(t, "muselsl ppg[ambient..red]@64 n=900 gap=600+300")
	accel := mustReadText(t, museSensorCSV("timestamps,X,Y,Z", 52, 3, "0.25,0.5,0.75", lost), none).want(t, "muselsl accel[x..z]@52 n=900 gap=600+300")
	gyro := mustReadText(t, museSensorCSV("timestamps,X,Y,Z,Marker0", 52, 3, "1,2,3,1"), none).want(t, "muselsl gyro[x..z]@52 n=1200")
	got := fmt.Sprint(ppg.samples[eeg.PPG][1][0], accel.samples[eeg.Accel][0][0], accel.samples[eeg.Accel][1][0], gyro.samples[eeg.Gyro][0][0], gyro.samples[eeg.Gyro][2][0])
	if got != "6 -0.25 0.5 -1 3" || !accel.Start.Equal(start) {
		t.Error(got, accel.Start)
	}
	mustReadText(t, museSensorCSV("timestamps,X,Y,Z", 52, 3, "0.748,-0.598,0.299"), none).want(t, "muselsl gyro[x..z]@52 n=1200") // at rest
	wantTextRefused(t, museSensorCSV("timestamps,X,Y,Z", 200, 1, "0.25,0.5,0.75"), none, "no EEG")
}

func TestMuseMarkerColumnMayComeUnannounced(t *testing.T) {
	file := "timestamps,TP9,AF7\n" + lines(400, func(i int) string {
		if i >= 200 {
			return unixSeconds(arrival(i, 1, 256)) + fmt.Sprint(",1,2,", codeAt(i, 300))
		}
		return unixSeconds(arrival(i, 1, 256)) + ",1,2"
	})
	mustReadText(t, file, reading.Options{}).want(t, "muselsl eeg[TP9..AF7]@256 n=400 7@300")
}

func TestMuseAuxiliaryInputCanBePicked(t *testing.T) {
	mustReadText(t, string(museCSV(50)), reading.Options{Channels: []string{"tp9", "right aux"}}).want(t, "muselsl eeg[TP9..Right AUX]@256 n=50 7@3")
}

func TestRecordMuseOnTheLSLClockStartsAtArrival(t *testing.T) {
	file := "unix_ms,lsl_unix_ts,TP9,AF7,AF8,TP10\n" + lines(3000, func(i int) string {
		return fmt.Sprint(arrival(i, 12, 256).UnixMilli(), ",", 500+float64(i)/256, cellsAt(i, 4, ","))
	})
	if c := mustReadText(t, file, reading.Options{}).want(t, "bluemuse eeg[TP9..TP10]@256 n=3000"); !c.Start.Equal(start) {
		t.Error(c.Start)
	}
}

func museLabTable(count int) string {
	return "timestamps,eeg_1,eeg_2,eeg_3,eeg_4,eeg_5,acc_1,note\n" + lines(count, func(i int) string {
		stamp := unixSeconds(arrival(i, 1, 256))
		return map[int]string{5: stamp + ",,,,,,0.5,sat down\n"}[i] + stamp + cellsAt(i, 5, ",") + ",," + map[int]string{9: `"eyes closed, calm"`}[i]
	})
}

func museLabLog(count int) string {
	return lines(count, func(i int) string {
		stamp := unixSeconds(arrival(i, 1, 220))
		before := map[int]string{0: "/muse/acc, 1, 2, 3", 5: "/muse/annotation, 'sat down'", 7: "/muse/eeg/quantization, 1, 1, 1, 1", 9: "/Marker/2, 1"}[i]
		if before != "" {
			before = stamp + ", " + before + "\n"
		}
		return before + stamp + ", /muse/eeg" + cellsAt(i, 4, ", ")
	})
}

func TestMuseLab(t *testing.T) {
	for file, want := range map[string]string{
		museLabTable(500): `muselab eeg[eeg_1..eeg_4]@256 n=500 "sat down"@5 "eyes closed, calm"@9`,
		museLabLog(500):   `muselab eeg[eeg_1..eeg_4]@220 n=500 "sat down"@5 /Marker/2@9`,
	} {
		c := mustReadText(t, file, reading.Options{}).want(t, want)
		wantSamples(t, c.samples[eeg.EEG][3], waves(4, 500)[3], 1)
	}
	mustReadText(t, "Timestamps,Eeg 4,Eeg 3,Eeg 2,Eeg 1\n1,4,3,2,1\n", reading.Options{}).want(t, "muselab eeg[eeg_1..eeg_4]@256 n=1")
	wantTextRefused(t, strings.ReplaceAll(museLabLog(20), "/muse/eeg,", "/muse/drlref,"), reading.Options{}, "no samples")
}

func FuzzMuseLabAndSensors(f *testing.F) {
	fuzzText(f, museLabTable(12), museLabLog(12), "unix_ms,lsl_unix_ts,X,Y,Z\n1,2,0.1,0,1\n1,2.02,0,0.1,1\n", "timestamps,PPG1,PPG2,PPG3\n1,2,3,4\n")
}
