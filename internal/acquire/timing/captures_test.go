package timing

import (
	"encoding/csv"
	"encoding/hex"
	"math"
	"os"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

func athenaCapture(t *testing.T, name string) (replay []musetest.Recorded) {
	file, err := os.Open(testkit.DataPath(t, "captures", "athena", name+".tsv"))
	testkit.Check(t, err)
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	testkit.Check(t, err)
	for _, row := range rows[1:] {
		seconds, err := strconv.ParseFloat(row[0], 64)
		testkit.Check(t, err)
		value, err := hex.DecodeString(row[2])
		testkit.Check(t, err)
		if row[1] == "0013" {
			replay = append(replay, musetest.Recorded{After: duration(seconds), Characteristic: musetest.Characteristic(0x13), Value: value})
		}
	}
	return replay
}

// scriptOf notes what the Muse driver makes of a capture, and when.
func scriptOf(t *testing.T, replay []musetest.Recorded) *script {
	s := &script{ending: errScriptEnded}
	synctest.Test(t, func(t *testing.T) {
		headset := musetest.New(musetest.Options{Model: musetest.Athena, Replay: replay})
		began := time.Now()
		link, err := muse.New(bletest.Memory(headset.Peripheral), "").Connect(t.Context())
		testkit.Check(t, err)
		defer link.Close()
		s.description = link.Describe()
		time.AfterFunc(replay[len(replay)-1].After+5*time.Second, headset.Drop)
		for delivery, err := link.Receive(t.Context()); err == nil; delivery, err = link.Receive(t.Context()) {
			s.events = append(s.events, event{packet: delivery.Packet, arrives: delivery.At.Sub(began).Seconds()})
		}
	})
	return s
}

// hindsight finds, by trying each, the clock that lies closest under all of the EEG's arrivals.
func hindsight(events []event) (rate, start float64) {
	var ends, arrivals []float64
	first := int64(math.MaxInt64)
	for _, e := range events {
		if block, ok := e.packet.(eeg.Block); ok && block.Stream == eeg.EEG {
			first = min(first, block.First)
			ends, arrivals = append(ends, float64(block.End()-1-first)), append(arrivals, e.arrives)
		}
	}
	least := math.Inf(1)
	for tried := 254.0; tried < 258; tried += 0.01 {
		floor, sum := math.Inf(1), 0.0
		for i := range ends {
			floor, sum = min(floor, arrivals[i]-ends[i]/tried), sum+arrivals[i]-ends[i]/tried
		}
		if above := sum/float64(len(ends)) - floor; above < least {
			least, rate, start = above, tried, floor
		}
	}
	return rate, start
}

func TestRealArrivalTimesAreFollowedAsWellAsInHindsight(t *testing.T) {
	for _, name := range []string{"newfw", "p21", "eeg8_optics16", "p1034", "p1035", "p1045"} {
		t.Run(name, func(t *testing.T) {
			s := scriptOf(t, athenaCapture(t, name))
			o := s.play(t)
			for stream, counts := range o.counts {
				if counts != (Counts{Samples: counts.Samples}) {
					t.Errorf("%s lost nothing, and has %+v", eeg.Stream(stream), counts)
				}
			}
			rate, start := hindsight(s.events)
			worst := 0.0
			for _, sample := range o.samples[eeg.EEG] {
				worst = max(worst, math.Abs(sample.time-start-float64(sample.index)/rate))
			}
			t.Logf("%d samples at %.2f Hz", len(o.samples[eeg.EEG]), rate)
			wantAtMost(t, "difference", worst, 0.02)
		})
	}
}
