package features

import (
	"encoding/binary"
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"skill/internal/sleep"
	"skill/internal/testkit"
)

// numpyData gives what follows a .npy file's header.
func numpyData(t *testing.T, parts ...string) []byte {
	content, err := os.ReadFile(testkit.DataPath(t, parts...))
	testkit.Check(t, err)
	return content[10+binary.LittleEndian.Uint16(content[8:]):]
}

func TestRawEpochsGiveTheirRowsOfThePublicTable(t *testing.T) {
	raw, table := numpyData(t, "sleep", "epochs", "sleepedf-SC00-1.epochs.npy"), numpyData(t, "sleep", "features", "sleepedf-SC00-1.features.npy")
	file, err := os.Open(testkit.DataPath(t, "sleep", "epochs", "sleepedf-SC00-1.labels.csv"))
	testkit.Check(t, err)
	defer file.Close()
	labels, err := csv.NewReader(file).ReadAll()
	testkit.Check(t, err)

	extractor, worst := NewExtractor(), 0.0
	for epoch, label := range labels[1:] {
		row, err := strconv.Atoi(label[3])
		testkit.Check(t, err)
		samples := make([]float32, sleep.EpochSamples)
		for i := range samples {
			samples[i] = float32(float64(int16(binary.LittleEndian.Uint16(raw[2*(epoch*sleep.EpochSamples+i):]))) * 192 / 4095)
		}
		features, _ := extractor.Extract(samples)
		for i, got := range features {
			want := math.Float32frombits(binary.LittleEndian.Uint32(table[4*(row*sleep.FeatureCount+i):]))
			worst = max(worst, math.Abs(float64(got/want-1)))
		}
	}
	if t.Logf("%d epochs; the largest relative error is %.2g", len(labels)-1, worst); !(worst < 2e-6) || len(labels) < 20 {
		t.Fail()
	}
}

func TestASineLandsInItsLevelBandAndBin(t *testing.T) {
	samples := make([]float32, sleep.EpochSamples)
	for i := range samples {
		samples[i] = float32(20 * math.Sin(2*math.Pi*10*float64(i)/sleep.Rate))
	}
	features, spectrum := NewExtractor().Extract(samples)
	const energyOfD3, alphaShare, edge = 12, 26, 30
	if share := features[energyOfD3] / (200e-12 * sleep.EpochSamples); share < 0.75 || share > 1 || features[alphaShare] < 0.99 || features[edge] != 10.5 {
		t.Errorf("D3 has %v of the energy; features %v", share, features)
	}
	power := 0.0
	for _, density := range spectrum {
		power += float64(density) * sleep.SpectrumBinHz
	}
	if math.Abs(power-200) > 1 || spectrum[19] < 2*spectrum[18] {
		t.Errorf("%v µV² in %v", power, spectrum)
	}
}
