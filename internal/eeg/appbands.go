package eeg

import "math"

// AppModels is stamped on epochs made of the band powers that a recording app computed.
var AppModels = Models{Scorer: "app-bands"}

// FromApp reports whether an epoch's values are an app's. They have its scale
// and band edges, so none of them is comparable with ours.
func (m Models) FromApp() bool { return m == AppModels }

// UnmeasuredPowers gives the powers of an electrode that was not fit to be measured.
func UnmeasuredPowers() (powers BandPowers) {
	for band := range powers {
		powers[band] = math.NaN()
	}
	return powers
}
