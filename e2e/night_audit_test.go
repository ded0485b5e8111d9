package e2e

import (
	"database/sql"
	"math"
	"path/filepath"
	"slices"
	"time"

	"skill/internal/acquire/muse/musetest"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/storage"
	"skill/internal/testkit"
)

// nightAudit compares a hardNight's archive with what its headset did.
type nightAudit struct {
	*hardNight
	values, gaps, epochs, pulses    int
	worstRaw, worstEpoch, worstBody time.Duration
}

func (n *hardNight) audit() {
	a := nightAudit{hardNight: n}
	var recorded time.Duration
	for _, recording := range n.archive.Recordings() {
		a.checkEpochs(recording, a.checkStream(recording, eeg.EEG))
		for stream := eeg.PPG; stream < eeg.StreamCount; stream++ {
			a.checkStream(recording, stream)
		}
		recorded += recording.End.Sub(recording.Start)
	}
	for stream := range eeg.StreamCount {
		if sample := a.firstUnstored(stream); sample >= 0 {
			n.t.Errorf("%s sample %d was delivered, and is not stored", stream, sample)
		}
	}
	n.t.Logf("%v recorded: %d values, %d gaps, %d epochs, %d with a pulse; worst time error %v in EEG, %v in epochs, %v in PPG and motion",
		recorded.Round(time.Second), a.values, a.gaps, a.epochs, a.pulses, a.worstRaw, a.worstEpoch, a.worstBody)
	// PPG and motion send fewer packets, so their first second is timed less well.
	if max(a.worstRaw, a.worstEpoch) > 20*time.Millisecond || a.worstBody > 35*time.Millisecond {
		n.t.Error("a stored time is too far from the truth")
	}
	if possible := int(recorded / eeg.EpochDuration); a.epochs < possible*8/10 || a.pulses < a.epochs*9/10 || a.gaps == 0 {
		n.t.Errorf("that is too few, of %d possible epochs", possible)
	}
}

func (a *nightAudit) firstUnstored(stream eeg.Stream) int64 {
	return int64(slices.IndexFunc(a.unstored[stream], func(channels uint8) bool { return channels != 0 }))
}

// checkStream ticks off the stored samples, and gives the headset's number for the recording's sample 0.
func (a *nightAudit) checkStream(recording storage.Recording, stream eeg.Stream) (origin int64) {
	halfStep := [eeg.StreamCount]float64{0.25, 0.52, 0.00004, 0.004}[stream]
	origin = -1
	var gaps []eeg.Gap
	var next int64
	testkit.Check(a.t, a.archive.Raw(a.t.Context(), recording.ID, stream, func(block eeg.Block) error {
		if origin < 0 {
			origin = a.firstUnstored(stream) - block.First
		}
		for sample := block.First; sample < block.End(); sample++ {
			var stored uint8
			for channel, values := range block.Samples {
				if value := values[sample-block.First]; !eeg.IsLost(value) {
					stored |= 1 << channel
					a.values++
					if want := musetest.Resting(stream, channel, origin+sample); math.Abs(float64(value-want)) > halfStep {
						a.t.Fatalf("%s sample %d of channel %d from %v is %g, want %g", stream, sample, channel, recording.Start, value, want)
					}
				}
			}
			if delivered := a.unstored[stream][origin+sample]; stored != delivered {
				a.t.Fatalf("%s sample %d from %v has channels %04b, and %04b were delivered", stream, sample, recording.Start, stored, delivered)
			}
			if a.unstored[stream][origin+sample] = 0; stored == 0 {
				continue
			}
			if sample > next {
				gaps = append(gaps, eeg.Gap{Stream: stream, First: next, Count: sample - next})
			}
			next = sample + 1
			if off := recording.SampleTime(stream, sample).Add(block.Skew).Sub(a.headset.TakenAt(stream, origin+sample)).Abs(); stream == eeg.EEG {
				a.worstRaw = max(a.worstRaw, off)
			} else {
				a.worstBody = max(a.worstBody, off)
			}
		}
		return nil
	}))
	if marked := a.markedGaps(recording.ID, stream); !slices.Equal(marked, gaps) {
		a.t.Errorf("%s from %v has %d gaps, which are not the %d that are marked", stream, recording.Start, len(gaps), len(marked))
	}
	a.gaps += len(gaps)
	return origin
}

func (a *nightAudit) markedGaps(id storage.RecordingID, stream eeg.Stream) (gaps []eeg.Gap) {
	days, err := filepath.Glob(filepath.Join(a.dir, "embeddings", "*.sqlite"))
	testkit.Check(a.t, err)
	for _, day := range days {
		db, err := sql.Open("sqlite", day)
		testkit.Check(a.t, err)
		rows, err := db.Query("SELECT first_sample, sample_count FROM gaps WHERE recording_id = ? AND stream = ? ORDER BY first_sample", id, stream.String())
		testkit.Check(a.t, err)
		for rows.Next() {
			gap := eeg.Gap{Stream: stream}
			testkit.Check(a.t, rows.Scan(&gap.First, &gap.Count))
			gaps = append(gaps, gap)
		}
		testkit.Check(a.t, rows.Err())
		testkit.Check(a.t, db.Close())
	}
	return gaps
}

func (a *nightAudit) checkEpochs(recording storage.Recording, origin int64) {
	span := recording.Span()
	span.First -= time.Second.Milliseconds() // the first epoch's skew may be negative
	fields := storage.Fields{Metrics: []catalog.ID{catalog.HR}}
	testkit.Check(a.t, a.archive.Epochs(a.t.Context(), span, fields, func(epoch *storage.Epoch) error {
		if epoch.Recording == recording.ID {
			a.epochs++
			a.worstEpoch = max(a.worstEpoch, epoch.Time.Sub(a.headset.TakenAt(eeg.EEG, origin+epoch.Sample)).Abs())
			if rate, measured := epoch.Metrics.Get(catalog.HR); measured && math.Abs(rate-72) < 2 {
				a.pulses++
			}
		}
		return nil
	}))
}
