// Package catalog is the one table of metrics. It drives the SQLite columns,
// JSON, exports, compare, `skill metrics` and the docs. It computes nothing,
// so the CLI can link it.
package catalog

import (
	"iter"
	"math"
)

// ID is a metric's position in the table. It is never stored or sent; names are.
type ID uint8

// Polarity says which direction of change is an improvement.
type Polarity string

// The polarities. Most metrics describe a state and are Neutral.
const (
	Neutral Polarity = "neither"
	Higher  Polarity = "higher"
	Lower   Polarity = "lower"
)

// Group is a heading under which metrics are listed.
type Group string

// The groups.
const (
	Scores        Group = "scores"
	Bands         Group = "bands"
	Spectrum      Group = "spectrum"
	Connectivity  Group = "connectivity"
	Complexity    Group = "complexity"
	Consciousness Group = "consciousness"
	Artifacts     Group = "artifacts"
	Heart         Group = "heart"
	Motion        Group = "motion"
	Patterns      Group = "patterns"
	Signal        Group = "signal"
)

// Metric is a row of the table.
type Metric struct {
	Name  string
	Group Group
	Unit  string
	// Min and Max bound every value; an open end is infinite.
	Min, Max float64
	Better   Polarity
	Formula  string
	Source   string
}

// Metric gives the ID's row.
func (id ID) Metric() Metric { return table[id] }

func (id ID) String() string { return table[id].Name }

// All walks the table in order.
func All() iter.Seq2[ID, Metric] {
	return func(yield func(ID, Metric) bool) {
		for id := range Count {
			if !yield(id, table[id]) {
				return
			}
		}
	}
}

// Values holds a number for each metric that was measured. The zero Values is empty.
type Values struct {
	number  [Count]float64
	present [Count]bool
}

// Set records a measurement. NaN and infinities are none, and leave the metric absent.
func (v *Values) Set(id ID, number float64) {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		v.Clear(id)
		return
	}
	v.number[id], v.present[id] = number, true
}

// Clear makes a metric absent.
func (v *Values) Clear(id ID) { v.number[id], v.present[id] = 0, false }

// Get gives a metric's value, and whether it was measured.
func (v *Values) Get(id ID) (float64, bool) { return v.number[id], v.present[id] }

// OrNaN gives NaN for an absent metric, so that absence carries through a formula into Set.
func (v *Values) OrNaN(id ID) float64 {
	if !v.present[id] {
		return math.NaN()
	}
	return v.number[id]
}

// All walks the measured metrics in the table's order.
func (v *Values) All() iter.Seq2[ID, float64] {
	return func(yield func(ID, float64) bool) {
		for id := range Count {
			if v.present[id] && !yield(id, v.number[id]) {
				return
			}
		}
	}
}
