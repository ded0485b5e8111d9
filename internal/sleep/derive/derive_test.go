package derive

import (
	"math"
	"slices"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/sleep"
)

func TestTheBestFrontalDerivationIsChosen(t *testing.T) {
	for channels, want := range map[string]string{
		"TP9,AF7,AF8,TP10":                 "AF7,AF8 - TP9,TP10",
		"T3,F7,F8,T4":                      "F7,F8 - T3,T4",
		"Fp1,Fp2,C3,C4,P7,P8,O1,O2":        "Fp1,Fp2 - P7,P8",
		"Fp1,Fp2,F3,Fz,F4,T3,Cz,T4,A1,A2":  "Fp1,Fp2 - Cz",
		"EEG Pz-Oz,EEG Fpz-Cz":             "EEG Fpz-Cz - ",
		"F3-M2,F4-M1,C3-M2,O1-M2,T3-M2,Cz": "F3-M2,F4-M1 - ",
		"C3,C4,O1,A1,A2":                   "C3,C4 - A1,A2",
		"Fp1,Fp2":                          "Fp1,Fp2 - ",
		"TP9,TP10":                         "TP9,TP10 - ",
		"EEG central":                      "EEG central - ",
	} {
		names := strings.Split(channels, ",")
		list := func(chosen []int) string {
			var picked []string
			for _, channel := range chosen {
				picked = append(picked, names[channel])
			}
			return strings.Join(picked, ",")
		}
		chosen := choose(eeg.NewMontage(names))
		if got := list(chosen.front) + " - " + list(chosen.reference); got != want || chosen.referenceSuffices != (names[0] == "TP9" && len(names) == 4) {
			t.Errorf("%s gives %s; the ears alone suffice: %v", channels, got, chosen.referenceSuffices)
		}
	}
}

var good, dead = Contact{Good: 6, Quality: 6}, Contact{Bad: 6}

// museEpoch has a 2 Hz sine of each size on AF7, AF8, TP9 and TP10, over an offset and hum.
func museEpoch(rate, hum float64, sizes [4]float64) (*Deriver, [][]float32) {
	d := New(eeg.Layout{Channels: eeg.MuseChannels[:], Rate: rate}, eeg.NewMontage(eeg.MuseChannels[:]))
	lead, length := d.Shape()
	raw := make([][]float32, 4)
	for channel, size := range sizes {
		for i := range length {
			seconds := float64(i-lead) / rate
			raw[channel] = append(raw[channel], float32(5000+size*math.Sin(4*math.Pi*seconds)+hum*float64(channel)*math.Sin(100*math.Pi*seconds+1)))
		}
	}
	return d, raw
}

// misfit gives the RMS distance of the epoch from a 2 Hz sine of that size.
func misfit(signal Signal, size float64) float64 {
	sum := 0.0
	for i, sample := range signal.Samples[len(signal.Samples)-sleep.EpochSamples:] {
		sum += math.Pow(float64(sample)-size*math.Sin(4*math.Pi*float64(i)/sleep.Rate), 2)
	}
	return math.Sqrt(sum / sleep.EpochSamples)
}

func TestElectrodesCombineByQuality(t *testing.T) {
	d, raw := museEpoch(100, 0, [4]float64{2, 8, -20, -40})
	once, half := Contact{Good: 5, Bad: 1, Quality: 5}, Contact{Good: 6, Quality: 3}
	for _, c := range []struct {
		contact    [4]Contact
		size       float64
		derivation string
	}{
		{[4]Contact{good, good, good, good}, 35, Referenced},
		{[4]Contact{good, half, good, dead}, 24, Referenced},
		{[4]Contact{good, once, once, dead}, 22, Referenced},
		{[4]Contact{dead, dead, good, good}, 30, Referenced},
		{[4]Contact{good, good, dead, dead}, 5, AsRecorded},
		{[4]Contact{dead, {Good: 4, Bad: 2, Quality: 4}, {Good: 2, Quality: 2}, dead}, 0, ""},
	} {
		signal, ok := d.Derive(raw, c.contact[:])
		if signal.Derivation != c.derivation || ok != (c.size != 0) || ok && misfit(signal, c.size) > 0.03*c.size {
			t.Errorf("%+v gave %q, usable: %v", c.contact, signal.Derivation, ok)
		}
	}
}

func TestACopyOfTheFrontIsNoReference(t *testing.T) {
	d, raw := museEpoch(100, 0, [4]float64{30, 30, 30, 30})
	if signal, ok := d.Derive(raw, slices.Repeat([]Contact{good}, 4)); !ok || signal.Derivation != AsRecorded || misfit(signal, 30) > 1 {
		t.Errorf("got %q, usable: %v", signal.Derivation, ok)
	}
}

// The derivation has 141 µV RMS of hum before it is filtered.
func TestHumOffsetAndLossesLeaveLittle(t *testing.T) {
	contact := slices.Repeat([]Contact{good}, 4)
	for _, rate := range []float64{125, 199.9, 256, 500} {
		d, raw := museEpoch(rate, 100, [4]float64{0, 0, -30, -30})
		lead, length := d.Shape()
		lose := func(from, to int) {
			for _, samples := range raw {
				copy(samples[from:to], slices.Repeat([]float32{eeg.Lost}, to-from))
			}
		}
		lose(2*lead, 2*lead+int(rate*0.047))
		if signal, _ := d.Derive(raw, contact); len(signal.Samples) != sleep.LeadSamples+sleep.EpochSamples || !(misfit(signal, 30) < 5) {
			t.Errorf("%g Hz: %d samples, off by %.1f µV", rate, len(signal.Samples), misfit(signal, 30))
		}
		lose(0, lead)
		if signal, _ := d.Derive(raw, contact); len(signal.Samples) != sleep.EpochSamples || !(misfit(signal, 30) < 5) {
			t.Errorf("%g Hz without a lead: %d samples, off by %.1f µV", rate, len(signal.Samples), misfit(signal, 30))
		}
		lose(length-lead, length)
		if _, ok := d.Derive(raw, contact); ok {
			t.Errorf("%g Hz: an epoch that lost 5 s is usable", rate)
		}
	}
}
