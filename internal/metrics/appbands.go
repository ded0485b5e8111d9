package metrics

import (
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// FromPowers gives the metrics that follow from each electrode's band powers
// alone, by the rules of Analyzer.Measure: bands, ratios and asymmetry.
func FromPowers(montage eeg.Montage, channels []eeg.ChannelReading) (out catalog.Values) {
	var mean channelMean
	good := 0
	for _, channel := range channels {
		mean.add(catalog.ContactQuality, channel.Quality)
		if channel.Good() {
			good++
			mean.addBands(channel.Power)
		}
	}
	for _, id := range measured {
		out.Set(id, mean.value(id))
	}
	setRatios(&out)
	setAsymmetry(montage, channels, &out)
	out.Set(catalog.GoodChannels, float64(good))
	keepInRange(&out)
	return out
}
