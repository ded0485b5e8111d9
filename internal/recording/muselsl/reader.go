// Package muselsl reads the CSV files of the programs that record a Muse a row
// a sample: muselsl, RecordMuse (from BlueMuse) and MuseLab.
package muselsl

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/rows"
)

// Each of a Muse's sensors has its rate, and sends some rows at a time.
const (
	eegPacketRows                = 12
	ppgRate, ppgPacketRows       = 64, 6
	motionRate, motionPacketRows = 52, 3
)

// eegRates are those of the headbands, the usual one first.
var eegRates = []float64{256, 220, 500}

func recognise(head []byte, by writer) bool {
	_, found := rows.Scan(head, func(l rows.Line) bool { return findColumns(l.Cells).writer() == by })
	return found
}

// Recognise reports whether a file's first bytes hold a muselsl header: timestamps, and electrodes or another sensor.
func Recognise(head []byte) bool { return recognise(head, byMuselsl) }

// RecogniseBlueMuse is Recognise for the two time columns of RecordMuse.
func RecogniseBlueMuse(head []byte) bool { return recognise(head, byBlueMuse) }

// Open reads a file of muselsl or RecordMuse.
func Open(in io.Reader, options reading.Options) (reading.Decoder, error) {
	return rows.Open(in, options, planTable)
}

func planTable(head []byte, options reading.Options) (rows.Plan, error) {
	preview, found := rows.Scan(head, func(l rows.Line) bool { return findColumns(l.Cells).writer() != unknownWriter })
	if !found {
		return rows.Plan{}, errors.New("it has no header line")
	}
	preview.TakeHeader()
	c := findColumns(preview.Header)
	plan := rows.NewPlan(preview, len(preview.Header))
	plan.Time, plan.Markers, plan.Notes = c.chooseTime(preview), c.markers, c.notes
	switch {
	case len(c.eeg) > 0:
		plan.Streams[eeg.EEG], plan.KnownRates, plan.PacketRows = c.eeg, eegRates, eegPacketRows
		c.unknown = append(c.unknown, c.sensorNames...)
		// People give their own tables these names too.
		if err := plan.CheckMicrovolts(c.eeg, math.Inf(1)); err != nil && options.Unit == "" {
			return plan, err
		}
		plan.ChooseTimeUnit(options.Rate)
		plan.MarkerLevels = slices.ContainsFunc(c.markers, func(column int) bool { return isHeld(plan.Column(column)) })
	case len(c.ppg) > 0:
		plan.Streams[eeg.PPG], plan.Rate, plan.PacketRows = c.ppg, ppgRate, ppgPacketRows
	default:
		vectors := preview.Vectors(c.axes[:])
		if len(vectors) == 0 {
			return plan, errors.New("it has no EEG channel, and its first rows have no X, Y and Z to tell its sensor by")
		}
		stream := motionSensor(vectors)
		plan.Streams[stream], plan.Rate, plan.PacketRows = rows.MuseAxes(c.axes[0], c.axes[1], c.axes[2]), motionRate, motionPacketRows
	}
	if len(c.eeg) == 0 {
		if err := checkSensorRate(plan); err != nil {
			return plan, err
		}
		plan.Markers, plan.Notes = nil, nil // the EEG's file has the same ones
	}
	switch c.writer() {
	case byMuseLab:
		allowSparseRows(&plan)
	case byMuselsl:
		// It writes its header after five seconds, and adds a column unannounced if the first marker comes later.
		if len(c.markers) == 0 && plan.Time == 0 && len(c.eeg) > 0 {
			plan.Markers, plan.MaxWidth = []int{plan.MinWidth}, plan.MinWidth+1
		}
	default:
	}
	if len(c.unknown) > 0 {
		plan.Warn("left out as not EEG: %.200s", strings.Join(c.unknown, ", "))
	}
	return plan, nil
}

// isHeld reports whether a code stays on many rows running, which no marker of muselsl's does.
func isHeld(codes []float64) bool {
	const enoughRows = 32
	run := 0
	for i := 1; i < len(codes) && run < enoughRows; i++ {
		if run++; codes[i] == 0 || codes[i] != codes[i-1] {
			run = 0
		}
	}
	return run == enoughRows
}

// motionSensor tells two files with the same header apart. A gyroscope at rest may read
// about 1 too, but only in its own steps, which are far coarser than the accelerometer's.
func motionSensor(vectors [][3]float64) eeg.Stream {
	const gyroStep, rounding = 0.0074768, 0.0006
	between := func(value float64) bool { return math.Abs(math.Remainder(value, gyroStep)) > rounding }
	if rows.ShowsGravity(vectors, 1) && slices.ContainsFunc(vectors, func(v [3]float64) bool { return slices.ContainsFunc(v[:], between) }) {
		return eeg.Accel
	}
	return eeg.Gyro
}

// checkSensorRate keeps out the files of other devices, whose columns may well be X, Y and Z too.
func checkSensorRate(plan rows.Plan) error {
	const enoughRows, least, most = 100, 0.6, 1.2 // losses lower the rate
	times := plan.Column(plan.Time)
	if len(times) < enoughRows {
		return nil
	}
	unit := cmp.Or(rows.UnixUnit(times[0]), 1)
	for i := range times {
		times[i] *= unit
	}
	if share := rows.MeasuredRate(times) / plan.Rate; share < least || share > most {
		return errors.New("it has no EEG channel, and its timestamps do not fit a Muse's PPG or motion sensors")
	}
	return nil
}
