// Command sleepjson lets the Python benchmarks call our sleep statistics and
// event detectors. It reads a JSON list of nights, and writes a list of results.
package main

import (
	"encoding/json"
	"log"
	"os"
	"slices"

	"skill/internal/eeg"
	"skill/internal/sleep"
	"skill/internal/sleep/derive"
	"skill/internal/sleep/events"
	"skill/internal/sleep/stats"
)

type night struct {
	Hypnogram []sleep.Stage
	Signal    []float32 // one channel in µV; may be empty
	Rate      float64
}

type result struct {
	Stats      stats.Night
	Events     events.Night
	Candidates int
}

func main() {
	var nights []night
	if err := json.NewDecoder(os.Stdin).Decode(&nights); err != nil {
		log.Fatalf("reading the nights: %v", err)
	}
	results := make([]result, len(nights))
	for i, n := range nights {
		findings := find(n)
		results[i] = result{Stats: stats.Of(n.Hypnogram), Events: events.Select(findings, n.Hypnogram)}
		for _, found := range findings {
			if found != nil {
				results[i].Candidates += len(found.Candidates)
			}
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(results); err != nil {
		log.Fatalf("writing the results: %v", err)
	}
}

// find derives each epoch as the pipeline does, but takes the contact to be good throughout.
func find(n night) []*sleep.Findings {
	if len(n.Signal) == 0 {
		return nil
	}
	layout := eeg.Layout{Channels: []string{"EEG"}, Rate: n.Rate}
	deriver, detector := derive.New(layout, eeg.NewMontage(layout.Channels)), events.NewDetector()
	const windows = sleep.EpochSeconds / eeg.EpochSeconds
	contact := []derive.Contact{{Good: windows, Quality: windows}}
	lead, length := deriver.Shape()
	samples := slices.Concat(slices.Repeat([]float32{eeg.Lost}, lead), n.Signal)
	var findings []*sleep.Findings
	for ; len(samples) >= length; samples = samples[length-lead:] {
		var found *sleep.Findings
		if signal, ok := deriver.Derive([][]float32{samples[:length]}, contact); ok {
			found = new(detector.Find(signal.Samples))
		}
		findings = append(findings, found)
	}
	return findings
}
