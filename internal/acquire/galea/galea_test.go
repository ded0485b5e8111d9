package galea

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"testing"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/galea/galeatest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

const halfCount = 0.07 // µV, at a gain of 4

func TestConformance(t *testing.T) {
	headset := galeatest.Start(t, galeatest.Options{})
	acquiretest.Run(t, acquiretest.Harness{
		Source: timing.NewSource(New(headset.Host)),
		Want: func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
			return float32(openbcitest.Microvolts(channel, sample)), stream == eeg.EEG
		},
		Tolerance: halfCount,
		Garbage: func() {
			for _, length := range []int{0, 1, recordSize, 3 * recordSize, 26 * recordSize, 9000} {
				headset.Inject(openbcitest.Garbage(1, length))
			}
		},
		Stall: headset.Stall,
	})
}

// atLastReading gives a sensor's value at the last record, up to a sample of 50 Hz, that has one.
func atLastReading(sensor func(int, int64) float64) func(int, int64) float64 {
	return func(channel int, sample int64) float64 { return sensor(channel, 5*sample-5*sample%256%5) }
}

func TestEveryStreamOfAHeadsetThatWasLeftStreaming(t *testing.T) {
	t.Parallel()
	headset := galeatest.Start(t, galeatest.Options{Speed: 4})
	other, err := net.Dial("udp4", headset.Host)
	testkit.Check(t, err)
	defer other.Close()
	_, err = other.Write([]byte("b"))
	testkit.Check(t, err)
	openbcitest.Await(t, "it streams", func() bool { return headset.Rate() == 500 })

	d, received := openbcitest.Record(t, New(headset.Host), 800)
	const want = "[{[EMG1 EMG2 EMG3 EMG4 EOG1 EOG2 EMG5 EMG6 F1 F2 C3 C4 P3 P4 O1 O2 Cz Pz EMG7 EMG8 EMG9 EMG10 AUX1 AUX2] 250} " +
		"{[red infrared] 50} {[x y z] 50} {[x y z] 50}]"
	if got := fmt.Sprint(d.Streams); got != want {
		t.Errorf("streams %s, want %s", got, want)
	}
	received.Want(t, eeg.EEG, 800, halfCount, openbcitest.Microvolts)
	received.Want(t, eeg.PPG, 150, 0, atLastReading(galeatest.PPG))
	received.Want(t, eeg.Accel, 150, 1e-4, atLastReading(openbcitest.Accel))
	received.Want(t, eeg.Gyro, 150, 0.01, atLastReading(galeatest.Gyro))
	if got := received.Telemetry; len(got) < 3 || len(got) > 4 || got[0].BatteryPercent != galeatest.Battery {
		t.Errorf("battery reports %v, want one a second of %d", got, galeatest.Battery)
	}
	openbcitest.Await(t, "it stops", func() bool { return headset.Rate() == 0 })
}

func TestLostCommandsAreSentAgain(t *testing.T) {
	t.Parallel()
	headset := galeatest.Start(t, galeatest.Options{LoseCommands: 2})
	link, err := New(headset.Host).Connect(t.Context())
	testkit.Check(t, err)
	defer link.Close()
	if got := headset.Rate(); got != 250 {
		t.Errorf("it streams at %v Hz", got)
	}
}

func TestARefusedCommandIsNamed(t *testing.T) {
	_, err := New(galeatest.Start(t, galeatest.Options{Refuse: "~6"}).Host).Connect(t.Context())
	testkit.WantError(t, err, "refused the command ~6")
}

func TestAHeadsetThatIsOffIsWaitedFor(t *testing.T) {
	if t.Parallel(); !netns.Enter(t) {
		return
	}
	hosts := []string{"127.0.0.1", "192.0.2.1"} // a closed port, and no route
	if !testing.Short() {
		hosts = append(hosts, galeatest.Start(t, galeatest.Options{LoseCommands: 100}).Host)
	}
	for _, host := range hosts {
		_, err := New(host).Connect(t.Context())
		if testkit.WantError(t, err, host, "switch it on"); !errors.Is(err, acquire.ErrNotFound) {
			t.Errorf("%q would not be waited for", err)
		}
	}
}

func datagram(from, records int64) (data []byte) {
	for n := from; n < from+records; n++ {
		data = galeatest.AppendRecord(data, n, true)
	}
	return data
}

func TestDatagramsKeepTheirPlaceWhenLostRepeatedOrLate(t *testing.T) {
	var received openbcitest.Received
	d := newDecoder()
	order := []int64{0, 1, 3, 2, 3, 4, 9, 11, 10, 12, 20, 21}
	for _, number := range order {
		received.Add(d.decode(datagram(number*maxRecords, maxRecords))...)
	}
	received.Want(t, eeg.EEG, 11*maxRecords, halfCount, openbcitest.Microvolts)
	received.Want(t, eeg.PPG, 50, 0, atLastReading(galeatest.PPG))
}

func TestALoneRecordCountsOnlyIfItFollowsAnother(t *testing.T) {
	var received openbcitest.Received
	d := newDecoder()
	for _, n := range []int64{0, 1, 2, 90, 3, 4, 5} {
		received.Add(d.decode(datagram(n, 1))...)
	}
	if got := received.Indices(eeg.EEG); !slices.Equal(got, []int64{0, 1, 2, 4, 5}) {
		t.Errorf("got samples %v", got)
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add(datagram(254, 3))
	f.Add([]byte("A"))
	f.Fuzz(func(t *testing.T, data []byte) {
		d := newDecoder()
		checker := acquiretest.NewChecker(eeg.Recording{Streams: describe(eeg.Device{}).Streams})
		for _, packet := range d.decode(data) {
			testkit.Check(t, checker.Check(packet))
		}
		var after openbcitest.Received
		if after.Add(d.decode(datagram(0, 10))...); len(after.Samples[eeg.EEG]) != 10 {
			t.Errorf("%d samples of a good datagram after garbage", len(after.Samples[eeg.EEG]))
		}
	})
}
