// Command sleepeval scores the shipped stager on a folder of nights, each a
// NAME.features.npy with its NAME.hypnogram.csv. Its last line is Cohen's κ.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"skill/internal/sleep/stager"
)

func main() {
	if len(os.Args) != 2 || os.Args[1] == "" {
		fmt.Fprintln(os.Stderr, "usage: make eval-sleep DATA=DIR")
		os.Exit(2)
	}
	if err := evaluate(os.Stdout, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "sleepeval:", err)
		os.Exit(1)
	}
}

func evaluate(out io.Writer, folder string) error {
	model, err := stager.Default()
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	var counts confusion
	nights := 0
	for _, entry := range entries {
		name, isNight := strings.CutSuffix(entry.Name(), featuresSuffix)
		if !isNight {
			continue
		}
		features, expert, err := readNight(filepath.Join(folder, name))
		if err != nil {
			return err
		}
		for i, score := range model.Stage(features) {
			counts.add(expert[i], score.Stage)
		}
		nights++
	}
	if nights == 0 {
		return fmt.Errorf("%s has no NAME%s", folder, featuresSuffix)
	}
	if counts.total() == 0 {
		return errors.New("the hypnograms score no epoch")
	}
	fmt.Fprintf(out, "Model %s on %d nights, %.0f scored epochs. Nights that it was trained on flatter it.\n\n", model.ID(), nights, counts.total())
	return counts.write(out)
}
