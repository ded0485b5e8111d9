package pipeline

import (
	"fmt"
	"math"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics"
)

// appBands makes the epochs of a recording that has an app's band
// powers and no signal. They have the band metrics, and eeg.AppModels.
// An epoch holds the rows of its own five seconds only, so longer intervals leave holes.
type appBands struct {
	recording eeg.Recording
	montage   eeg.Montage
	handlers  Handlers
	end       int64         // of the rows so far
	latest    time.Duration // the newest row's offset

	// The open epoch.
	number, first int64
	rows          int
	sums          []bandSum
}

// bandSum adds up one electrode's readings.
type bandSum struct {
	quality float64
	power   eeg.BandPowers
	good    int
}

func newAppBands(recording eeg.Recording, handlers Handlers) *appBands {
	channels := recording.Streams[eeg.EEG].Channels
	return &appBands{recording: recording, montage: eeg.NewMontage(channels), handlers: handlers, sums: make([]bandSum, len(channels))}
}

func (a *appBands) push(row eeg.Block) error {
	offset := a.recording.Streams[eeg.EEG].Offset(row.First) + row.Skew
	if len(row.AppBands) != len(a.sums) || row.First < a.end || offset < a.latest || offset > eeg.MaxDuration {
		return fmt.Errorf("row %d, with band powers of %d channels at %v, does not fit the recording", row.First, len(row.AppBands), offset)
	}
	if row.First > a.end {
		a.handlers.Gap(eeg.Gap{Stream: eeg.EEG, First: a.end, Count: row.First - a.end})
	}
	if number := int64(offset / eeg.EpochDuration); number != a.number || a.rows == 0 {
		a.closeEpoch()
		a.number, a.first = number, row.First
	}
	a.end, a.latest = row.End(), offset
	a.rows++
	for i, reading := range row.AppBands {
		sum := &a.sums[i]
		if sum.quality += reading.Quality; !reading.Good() {
			continue
		}
		sum.good++
		for band, power := range reading.Power {
			sum.power[band] += power
		}
	}
	return nil
}

// finish closes the last epoch, if the recording reaches its end.
func (a *appBands) finish() {
	if a.latest+a.recording.Streams[eeg.EEG].Offset(1) >= time.Duration(a.number+1)*eeg.EpochDuration {
		a.closeEpoch()
	}
}

// closeEpoch needs half of the rows that were due, and an electrode must be good in half of those that came.
func (a *appBands) closeEpoch() {
	due := math.Floor(eeg.EpochSeconds * a.recording.Streams[eeg.EEG].Rate)
	if a.rows > 0 && float64(2*a.rows) >= due {
		channels := make([]eeg.ChannelReading, len(a.sums))
		for i, sum := range a.sums {
			channels[i] = eeg.ChannelReading{Quality: sum.quality / float64(a.rows), Power: eeg.UnmeasuredPowers()}
			if 2*sum.good < a.rows {
				continue
			}
			for band, power := range sum.power {
				channels[i].Power[band] = power / float64(sum.good)
			}
		}
		a.handlers.Epoch(eeg.Epoch{
			Time: a.recording.Start.Add(time.Duration(a.number) * eeg.EpochDuration), Sample: a.first,
			Metrics: metrics.FromPowers(a.montage, channels), Channels: channels, Models: eeg.AppModels,
		})
	}
	a.rows = 0
	clear(a.sums)
}
