// Package mindmonitor streams the CSV files of the Mind Monitor app, once called Muse Monitor.
package mindmonitor

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/recording/reading"
	"skill/internal/recording/table"
	"skill/internal/recording/timeline"
)

const (
	maxColumns    = 2 * eeg.MaxChannels
	settingAdvice = `To record EEG, set "Recording Interval" to "Constant" in Mind Monitor's settings`
)

// knownRates are those of the headbands, the usual one first.
var knownRates = []float64{256, 220, 500}

// mode places rows in time, as the app's recording interval demands.
type mode interface {
	// next appends the packets of some more rows, and none at the end of the file.
	next(packets []eeg.Packet) ([]eeg.Packet, error)
	warnings() []string
}

// Reader is a reading.Decoder.
type Reader struct {
	rows      rows
	mode      mode
	recording eeg.Recording
	assumed   []string

	packets   []eeg.Packet
	delivered int
}

// Open reads the header, and enough rows to find the rate.
func Open(in io.Reader, options reading.Options) (*Reader, error) {
	t, err := table.Open(in, isHeader)
	if err != nil {
		return nil, err
	}
	if len(t.Header) > maxColumns {
		return nil, fmt.Errorf("it has %d columns, and the limit is %d", len(t.Header), maxColumns)
	}
	t.Ragged = true
	r := &Reader{rows: rows{table: t, columns: findColumns(t.Header), clock: clock{zone: options.Zone}, microvolts: 1, withPowers: true}}
	r.rows.expectRepeats()
	if options.Unit != "" {
		var ok bool
		if r.rows.microvolts, ok = sensor.Microvolts(options.Unit); !ok {
			return nil, fmt.Errorf("--unit %.20q is not a voltage: use uV, mV or V", options.Unit)
		}
	}
	layout := &r.recording.Streams[eeg.EEG]
	for _, e := range r.rows.columns.electrodes {
		layout.Channels = append(layout.Channels, e.name)
	}
	times, err := r.readHead()
	if err != nil {
		return nil, err
	}
	r.recording.Start = r.rows.clock.start
	if err := r.chooseMode(times, options.Rate); err != nil {
		return nil, err
	}
	return r, nil
}

// readHead gives the times of the first rows. A few long steps are enough to show an interval.
func (r *Reader) readHead() (times []float64, _ error) {
	const longStep, enoughLongSteps = 0.25, 256
	for longSteps := 0; len(times) < timeline.RateRows && longSteps < enoughLongSteps; {
		if err := r.rows.read(); err != nil {
			return nil, err
		}
		if r.rows.ended {
			break
		}
		if n := len(times); n > 0 && r.rows.latest.seconds-times[n-1] > longStep {
			longSteps++
		}
		times = append(times, r.rows.latest.seconds)
	}
	switch len(times) {
	case 0:
		return nil, errors.New("it holds no samples: it ends, or is truncated, before its first row of them")
	case 1:
		return nil, errors.New("it holds a single row of samples, which gives no rate")
	}
	return times, nil
}

func (r *Reader) chooseMode(times []float64, givenRate float64) error {
	layout, electrodes := &r.recording.Streams[eeg.EEG], r.rows.columns.electrodes
	rate, known := timeline.NominalRate(times, knownRates)
	hasRaw := slices.ContainsFunc(electrodes, func(e electrode) bool { return e.raw != absent })
	if rate >= eeg.MinRate && hasRaw {
		if layout.Rate = rate; givenRate != 0 {
			layout.Rate = givenRate
		} else if !known {
			r.assumed = append(r.assumed, fmt.Sprintf("the timestamps give %g Hz, which is not a Muse's rate; it is used as it is", rate))
		}
		if err := r.recording.Validate(); err != nil {
			return err
		}
		r.mode = newConstant(&r.rows, &r.recording)
		return nil
	}
	if layout.Rate = rate; rate < eeg.MinRate {
		layout.Rate = intervalRate(times)
	}
	if layout.Rate == 0 {
		return errors.New("its timestamps do not advance: were they rounded, or the rows sorted, by a spreadsheet?")
	}
	if !slices.ContainsFunc(electrodes, electrode.hasBands) {
		return fmt.Errorf("its rows come at %.3g Hz, which is not EEG, and it has no band powers. %s", layout.Rate, settingAdvice)
	}
	r.recording.AppBands, r.rows.columns.sensors = true, nil
	r.mode = newInterval(&r.rows, *layout)
	return nil
}

// Recording describes the file.
func (r *Reader) Recording() eeg.Recording { return r.recording }

// Next gives the next packet, or io.EOF.
func (r *Reader) Next() (_ eeg.Packet, err error) {
	if r.delivered == len(r.packets) {
		r.delivered = 0
		if r.packets, err = r.mode.next(r.packets[:0]); err != nil {
			return nil, err
		}
		if len(r.packets) == 0 {
			return nil, io.EOF
		}
	}
	r.delivered++
	return r.packets[r.delivered-1], nil
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	warnings := slices.Concat(r.mode.warnings(), r.assumed)
	if r.rows.clock.warning != "" {
		warnings = append(warnings, r.rows.clock.warning)
	}
	if r.rows.missing > 0 && !r.recording.AppBands {
		warnings = append(warnings, fmt.Sprintf("NaN, infinite or empty values, taken as lost: %d, the first on line %d",
			r.rows.missing, r.rows.firstMissingLine))
	}
	if r.rows.cutLine > 0 {
		warnings = append(warnings, fmt.Sprintf("the file is truncated: line %d, its last, is incomplete and is left out", r.rows.cutLine))
	}
	return warnings
}

func clockWarnings(stepsBack, hourJumps int) (warnings []string) {
	const advice = "if the clocks changed, give the phone's time zone with --tz"
	if stepsBack > 0 {
		warnings = append(warnings, fmt.Sprintf("steps back of the clock, after which the rows were laid straight on: %d; %s", stepsBack, advice))
	}
	if hourJumps > 0 {
		warnings = append(warnings, "it has a gap of exactly an hour: "+advice)
	}
	return warnings
}
