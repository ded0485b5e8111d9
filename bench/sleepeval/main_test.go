package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"

	"skill/internal/sleep"
	"skill/internal/testkit"
)

func TestKappaOfATextbookTable(t *testing.T) {
	counts := confusion{{20, 5}, {10, 15}}
	counts.add(sleep.Unscored, sleep.N2)
	if accuracy, kappa := counts.agreement(); math.Abs(accuracy-0.7) > 1e-12 || math.Abs(kappa-0.4) > 1e-12 {
		t.Errorf("accuracy %v, κ %v", accuracy, kappa)
	}
	counts.add(sleep.Wake, sleep.Unscored)
	if accuracy, _ := counts.agreement(); math.Abs(accuracy-35.0/51) > 1e-12 {
		t.Errorf("with an epoch left unscored, accuracy %v", accuracy)
	}
}

func TestSkippedRowsAreGapsAndFaultsAreNamed(t *testing.T) {
	stem := filepath.Join(t.TempDir(), "s-1")
	testkit.WantError(t, evaluate(&bytes.Buffer{}, filepath.Dir(stem)), "has no NAME.features.npy")
	var array bytes.Buffer
	features := mat.NewDense(2, sleep.FeatureCount, nil)
	features.Set(1, 3, 7)
	testkit.Check(t, npy.Write(&array, features))
	testkit.Check(t, os.WriteFile(stem+featuresSuffix, array.Bytes(), 0o600))
	for hypnogram, phrase := range map[string]string{
		"\ufeffStage;onset_s\r\nw;0\r\nREM;90\r\n": "",
		"onset_s,stage\n0,W\n":                     "2 rows of features, and 1",
		"onset_s,stage\n0,W\n30,N4\n":              "N4",
		"onset_s,stage\n30,W\n0,W\n":               "after the row before",
		"time,label\n0,W\n":                        "onset_s and stage",
	} {
		testkit.Check(t, os.WriteFile(stem+hypnogramSuffix, []byte(hypnogram), 0o600))
		night, expert, err := readNight(stem)
		if phrase != "" {
			testkit.WantError(t, err, phrase)
		} else if err != nil || !slices.Equal(expert, []sleep.Stage{0, -1, -1, 4}) || night[1] != nil || night[3][3] != 7 {
			t.Errorf("%v, %v (%v)", night, expert, err)
		}
	}
}

// The model was trained on these nights, so this guards the port, and is no measure of accuracy.
func TestTheShippedModelKnowsItsTrainingNights(t *testing.T) {
	folder, out := t.TempDir(), strings.Builder{}
	paths, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "sleep", "features"), "sleepedf-SC0[0-2]-*"))
	for _, path := range paths {
		content, err := os.ReadFile(path)
		testkit.Check(t, err)
		testkit.Check(t, os.WriteFile(filepath.Join(folder, filepath.Base(path)), content, 0o600))
	}
	testkit.Check(t, evaluate(&out, folder))
	var kappa float64
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	if _, err := fmt.Sscanf(lines[len(lines)-1], "kappa %f", &kappa); err != nil || !(kappa >= 0.78) {
		t.Error(out.String())
	}
}

func FuzzReadHypnogram(f *testing.F) {
	f.Add("onset_s,stage\n0,W\n30,?\n")
	f.Fuzz(func(t *testing.T, text string) {
		rows, _ := readHypnogram(strings.NewReader(text))
		for i, row := range rows {
			if row.epoch < i || row.epoch > maxNightSeconds/sleep.EpochSeconds {
				t.Errorf("row %d is epoch %d", i, row.epoch)
			}
		}
	})
}
