package clean_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"skill/internal/dsp/dsptest"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

var qualityRates = []float64{100, 256, 1000}

func blinks(t float64) float64 {
	offset := math.Mod(t, 1.6) - 0.8
	return 400 * math.Exp(-offset*offset/(2*0.06*0.06))
}

func TestOrdinarySignalsAreGood(t *testing.T) {
	for _, rate := range qualityRates {
		background := [][]float32{window(rate, dsptest.Pink(15, 1))}
		signals := map[string][]float32{
			"pink noise":    background[0],
			"white noise":   window(rate, dsptest.White(20, 1)),
			"faint noise":   window(rate, dsptest.White(4, 1)),
			"periodic sine": window(rate, dsptest.Sine(20, rate/32, 0)),
			"gamma sine":    window(rate, dsptest.Sine(20, 40, 0)),
			"blinks":        plus(background, rate, blinks)[0],
			"jaw clench":    plus(background, rate, dsptest.During(2, 3, dsptest.White(150, 1)))[0],
			"slow waves":    plus(background, rate, dsptest.Sine(200, 1, 0))[0],
		}
		dsptest.BothPaths(t, func(t *testing.T) {
			r := newRig(rate, 0)
			for name, x := range signals {
				values := r.run([][]float32{background[0], x, x, background[0]})
				if quality := values.OrNaN(catalog.ContactQuality); r.goodCount() != 4 || r.window.Channels[1].Quality < 0.7 {
					t.Errorf("%s at %g Hz: %d good channels, mean quality %.2f", name, rate, r.goodCount(), quality)
				}
			}
		})
	}
}

func faultySignals(rate float64) map[string][]float32 {
	background := [][]float32{window(rate, dsptest.Pink(15, 1))}
	with := func(wave dsptest.Wave) []float32 { return plus(background, rate, wave)[0] }
	railed, stuck, spiked := with(dsptest.Sine(30, 1, 0)), plus(background, rate)[0], plus(background, rate)[0]
	for i := range railed {
		railed[i] = min(railed[i], 20)
	}
	clear(stuck[:int(rate)])
	spiked[100] = 1e5
	return map[string][]float32{
		"zeros":       window(rate),
		"at the rail": window(rate, func(float64) float64 { return 187500 }),
		"nearly flat": window(rate, dsptest.White(0.1, 1)),
		"only hum":    window(rate, dsptest.Sine(300, 50, 0)),
		"clipped":     railed,
		"stuck":       stuck,
		"spike":       spiked,
		"noisy":       with(dsptest.White(100, 1)),
		"swinging":    with(dsptest.Sine(2000, 0.3, 0)),
		"running off": with(func(t float64) float64 { return 10000 * t }),
		"out of line": with(dsptest.Sine(200, 3, 0)),
		"absurd":      with(dsptest.Sine(3e38, 10, 0)),
	}
}

func TestOneBadElectrodeDoesNotSpoilTheAverages(t *testing.T) {
	for _, rate := range qualityRates {
		raw, faulty := head(rate, 1), faultySignals(rate)
		dsptest.BothPaths(t, func(t *testing.T) {
			r := newRig(rate, 50)
			lose(raw[1], 0, len(raw[1]))
			want := r.run(raw)
			for name, x := range faulty {
				got := r.run([][]float32{raw[0], x, raw[2], raw[3]})
				if bad := r.window.Channels[1]; bad.Good || bad.Quality >= 0.5 {
					t.Errorf("%s at %g Hz has quality %.2f", name, rate, bad.Quality)
					continue
				}
				expectAlike(t, name, got, want, 0.03)
			}
		})
	}
}

func TestFaultsNeedNoNeighbourToShow(t *testing.T) {
	for _, rate := range qualityRates {
		faulty := faultySignals(rate)
		delete(faulty, "out of line")
		dsptest.BothPaths(t, func(t *testing.T) {
			r := newRig(rate, 0)
			for name, x := range faulty {
				if r.run(slices.Repeat([][]float32{x}, 4)); r.window == nil || r.goodCount() != 0 {
					t.Errorf("%s at %g Hz: %d good channels", name, rate, r.goodCount())
				}
			}
		})
	}
}

// FuzzClean writes runs of arbitrary values into plausible EEG. Each 8 bytes are a position, a length and a value.
func FuzzClean(f *testing.F) {
	const rate = 250
	for _, value := range []float32{0, 1e-42, 900, 9e6, -math.MaxFloat32, eeg.Lost} {
		for _, length := range []byte{1, 12, 37, 255} {
			f.Add(binary.LittleEndian.AppendUint32([]byte{length % 2, 0, length, 0}, math.Float32bits(value)))
		}
	}
	base, r := head(rate, 1, dsptest.Sine(100, 50, 0)), newRig(rate, 0)
	f.Fuzz(func(t *testing.T, edits []byte) {
		raw := plus(base, rate)
		for ; len(edits) >= 8; edits = edits[8:] {
			x := raw[edits[3]%4]
			x = x[int(binary.LittleEndian.Uint16(edits))%len(x):]
			for i := range min(len(x), int(edits[2])) {
				x[i] = math.Float32frombits(binary.LittleEndian.Uint32(edits[4:]))
			}
		}
		if r.run(raw); r.window == nil {
			return
		}
		for i, ch := range r.window.Channels {
			if !(ch.Quality >= 0 && ch.Quality <= 1) || slices.ContainsFunc(ch.Samples, eeg.IsLost) {
				t.Fatalf("channel %d has quality %g, or a sample that is no number", i, ch.Quality)
			}
		}
	})
}
