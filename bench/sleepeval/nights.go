package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"skill/internal/recording/table"
	"skill/internal/sleep"
)

const (
	featuresSuffix  = ".features.npy"
	hypnogramSuffix = ".hypnogram.csv"
	maxNightSeconds = 31 * 86400
)

var stageCodes = map[string]sleep.Stage{"?": sleep.Unscored, "W": sleep.Wake, "N1": sleep.N1, "N2": sleep.N2, "N3": sleep.N3, "R": sleep.REM, "REM": sleep.REM}

// scoredRow is a row of a hypnogram.
type scoredRow struct {
	epoch int
	stage sleep.Stage
}

// readNight has an entry for every 30 s, with nil and sleep.Unscored for those that the files skip.
func readNight(stem string) (features []*sleep.Features, expert []sleep.Stage, err error) {
	measured, err := readFile(stem+featuresSuffix, readFeatures)
	if err != nil {
		return nil, nil, err
	}
	scored, err := readFile(stem+hypnogramSuffix, readHypnogram)
	if err != nil {
		return nil, nil, err
	}
	if len(scored) != len(measured) {
		return nil, nil, fmt.Errorf("%s has %d rows of features, and %d of hypnogram", stem, len(measured), len(scored))
	}
	for i, row := range scored {
		for len(features) < row.epoch {
			features, expert = append(features, nil), append(expert, sleep.Unscored)
		}
		features, expert = append(features, &measured[i]), append(expert, row.stage)
	}
	return features, expert, nil
}

func readFile[T any](path string, read func(io.Reader) (T, error)) (content T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return content, err
	}
	defer file.Close()
	if content, err = read(file); err != nil {
		return content, fmt.Errorf("%s: %w", path, err)
	}
	return content, nil
}

func readFeatures(file io.Reader) ([]sleep.Features, error) {
	array, err := npy.NewReader(file)
	if err != nil {
		return nil, err
	}
	header := array.Header.Descr
	if len(header.Shape) != 2 || header.Shape[1] != sleep.FeatureCount {
		return nil, fmt.Errorf("its shape is %v, and %d columns are needed", header.Shape, sleep.FeatureCount)
	}
	var values []float32
	if npy.TypeFrom(header.Type) == reflect.TypeFor[float64]() {
		var wide []float64
		err = array.Read(&wide)
		for _, value := range wide {
			values = append(values, float32(value))
		}
	} else {
		err = array.Read(&values)
	}
	rows := make([]sleep.Features, len(values)/sleep.FeatureCount)
	for i, value := range values {
		if header.Fortran {
			rows[i%len(rows)][i/len(rows)] = value
		} else {
			rows[i/sleep.FeatureCount][i%sleep.FeatureCount] = value
		}
	}
	return rows, err
}

func readHypnogram(file io.Reader) (rows []scoredRow, err error) {
	var onsetColumn, stageColumn int
	text, err := table.Open(file, func(names []string) bool {
		column := func(want string) int {
			return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, want) })
		}
		onsetColumn, stageColumn = column("onset_s"), column("stage")
		return onsetColumn >= 0 && stageColumn >= 0
	})
	if err != nil {
		return nil, fmt.Errorf("looking for the columns onset_s and stage: %w", err)
	}
	for {
		if err := text.Next(); errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		onset, err := text.Number(onsetColumn)
		if err != nil {
			return nil, err
		}
		row, known := scoredRow{epoch: int(math.Round(onset / sleep.EpochSeconds))}, false
		if !(onset >= 0 && onset <= maxNightSeconds) || len(rows) > 0 && row.epoch <= rows[len(rows)-1].epoch {
			return nil, text.CellError(onsetColumn, "is not seconds from the start, 30 or more after the row before")
		}
		if row.stage, known = stageCodes[strings.ToUpper(text.Text(stageColumn))]; !known {
			return nil, text.CellError(stageColumn, "is not W, N1, N2, N3, REM or ?")
		}
		rows = append(rows, row)
	}
}
