package recording_test

import (
	"fmt"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

// brainFlowFile has a counter, samples in every column up to the timestamp, and a marker in row 30.
func brainFlowFile(count, width int, rate float64, counter func(i int) int, lost ...[2]int) string {
	return lines(count, func(i int) string {
		return fmt.Sprintf("%d.000000%s\t%s\t%d.000000", counter(i), cellsAt(i, width-3, "\t"), unixSeconds(arrival(i, 12, rate)), codeAt(i, 30))
	}, lost...)
}

func byteCounter(i int) int { return i % 256 }

func TestBrainFlowBoards(t *testing.T) {
	musePackets := func(i int) int { return (65500 + i/12) % 65536 }
	// Firmware 2 sends one sample as packet 0, and then pairs as packets 101 to 200.
	ganglionPackets := func(i int) int { return min(i%201, 1) * (100 + (i%201+1)/2) }
	for want, file := range map[string]string{
		"eeg[ch1..ch8]@250 n=1499 gap=511+1 7@30":    brainFlowFile(1500, 24, 250, byteCounter, [2]int{511, 512}),
		"eeg[ch1..ch16]@1000 n=1500 7@30":            brainFlowFile(1500, 32, 1000, byteCounter),
		"eeg[ch1..ch4]@200 n=1498 gap=606+2 7@30":    brainFlowFile(1500, 15, 200, ganglionPackets, [2]int{606, 608}),
		"eeg[TP9..TP10]@256 n=2976 gap=1200+24 7@30": brainFlowFile(3000, 8, 256, musePackets, [2]int{1200, 1224}),
		"eeg[TP9..TP10]@256 n=1500 7@30":             strings.ReplaceAll(brainFlowFile(1500, 7, 256, musePackets), "\t", ","),
		"eeg[ch1..ch4]@250 n=1500 7@30":              "0\t1\t2\t3\t4\t5\t6\t7\n" + brainFlowFile(1500, 8, 250, byteCounter),
		"eeg[ch1..ch8]@250 n=1500":                   strings.NewReplacer("\t0.000000\n", "\n", "\t7.000000\n", "\n").Replace(brainFlowFile(1500, 24, 250, byteCounter)),
		"accel[x..z]@52 gyro[x..z]@52 n=1500":        brainFlowFile(1500, 9, 52, byteCounter),
		"ppg[ambient..red]@64 n=1500":                brainFlowFile(1500, 6, 64, byteCounter),
	} {
		c := mustReadText(t, file, reading.Options{}).want(t, "brainflow "+want)
		if c.Streams[eeg.EEG].Present() {
			wantSamples(t, c.samples[eeg.EEG][3][:400], waves(4, 400)[3], 1)
		} else if c.Streams[eeg.Gyro].Present() {
			wantSamples(t, c.samples[eeg.Gyro][0], waves(4, 1500)[3], -1)
		}
		if !c.Start.Equal(start) {
			t.Errorf("%s starts at %v", want, c.Start)
		}
	}
}

func TestBrainFlowAsksWhereBoardsLookAlike(t *testing.T) {
	file := brainFlowFile(1500, 12, 250, byteCounter)
	wantTextRefused(t, file, reading.Options{}, "BrainBit (4 channels): name its channels with --channels")
	mustReadText(t, file, reading.Options{Channels: []string{"T7", "T8", "O1", "O2"}}).want(t, "brainflow eeg[T7..O2]@250 n=1500 7@30")
	wantTextRefused(t, strings.Replace(brainFlowFile(500, 8, 256, byteCounter), "\t0.0000", "\tx", 1), reading.Options{}, `line 1, column 2: "x"`)
	wantTextRefused(t, brainFlowFile(1500, 11, 500, byteCounter), reading.Options{}, "--rate") // an EMG armband
}

func FuzzBrainFlow(f *testing.F) {
	fuzzText(f, brainFlowFile(5, 8, 256, byteCounter), brainFlowFile(5, 15, 200, byteCounter), brainFlowFile(3, 9, 52, byteCounter))
}
