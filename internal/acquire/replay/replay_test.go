package replay_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/replay"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

func ramp(count int) []float32 {
	samples := make([]float32, count)
	for i := range samples {
		samples[i] = float32(i)
	}
	return samples
}

// gappedFile holds 4 s of EEG and PPG with a pause of a minute in the middle, and a marker after that.
func gappedFile() []byte {
	file := testkit.NewEDF(time.Unix(1e9, 0), 256, []string{"Cz"}, [][]float32{ramp(1024)})
	file.Signals = append(file.Signals, testkit.EDFSignal{Label: "PPG", Rate: 64, Samples: ramp(256)})
	file.RecordSeconds, file.Onsets = 2, []float64{0, 62}
	file.Annotations = []testkit.EDFAnnotation{{Onset: 63, Text: "go"}}
	return file.Bytes()
}

func open(t *testing.T, content []byte) (acquire.Source, eeg.Recording) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "night")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	source := replay.New(path)
	recording, err := source.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = source.Close() })
	return source, recording
}

func TestEveryBlockComesWhenItsLastSampleIsDue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, recording := open(t, gappedFile())
		if recording.Device != (eeg.Device{Kind: "replay", Name: "night"}) || !recording.Start.Equal(time.Now()) {
			t.Errorf("recording %+v", recording)
		}
		var counts [eeg.StreamCount]int
		var markerAt time.Duration
		packet, err := source.Read(t.Context())
		for ; err == nil; packet, err = source.Read(t.Context()) {
			b, ok := packet.(eeg.Block)
			if !ok {
				markerAt = time.Since(recording.Start)
				continue
			}
			late := time.Since(recording.SampleTime(b.Stream, b.End()-1))
			if late < 0 || late > 2*time.Millisecond || recording.Streams[b.Stream].Offset(int64(b.Len())) > 55*time.Millisecond {
				t.Fatalf("%s block of %d at %d is %v late", b.Stream, b.Len(), b.First, late)
			}
			if got := int(b.Samples[0][0] + 0.5); got != counts[b.Stream] {
				t.Fatalf("%s sample %d has the value %d", b.Stream, counts[b.Stream], got)
			}
			counts[b.Stream] += b.Len()
			time.Sleep(time.Millisecond) // the consumer's work must not add up
		}
		if !errors.Is(err, io.EOF) || counts != [eeg.StreamCount]int{1024, 256} || markerAt.Truncate(100*time.Millisecond) != 63*time.Second {
			t.Errorf("ended with %v after %v samples; marker at %v", err, counts, markerAt)
		}
	})
}

func TestCancellingInAGapAndStartingAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, first := open(t, gappedFile())
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		if _, err := drain(ctx, source); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		if err := source.Close(); err != nil {
			t.Fatal(err)
		}
		second, err := source.Open(t.Context())
		if err != nil || second.Start.Sub(first.Start) != 10*time.Second {
			t.Fatalf("started again at %v: %v", second.Start, err)
		}
		if samples, err := drain(t.Context(), source); samples != 1024+256 || !errors.Is(err, io.EOF) {
			t.Errorf("%d samples, then %v", samples, err)
		}
	})
}

func drain(ctx context.Context, source acquire.Source) (samples int, err error) {
	for {
		packet, err := source.Read(ctx)
		if err != nil {
			return samples, err
		}
		if block, ok := packet.(eeg.Block); ok {
			samples += block.Len()
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	if _, err := replay.New(filepath.Join(t.TempDir(), "absent")).Open(t.Context()); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
	synctest.Test(t, func(t *testing.T) {
		r := ramp(9000)
		source, _ := open(t, append(testkit.MuseCSV(time.Now(), [][]float32{r, r, r, r}, nil, nil), "junk,1,2,3,4,5,6\njunk\n"...))
		if samples, err := drain(t.Context(), source); samples == 0 || !strings.Contains(err.Error(), "night: line 9002") {
			t.Errorf("%d samples, then %v", samples, err)
		}
	})
}
