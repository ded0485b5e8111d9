package mindmonitor

import (
	"bytes"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/table"
)

const (
	maxElectrodes = 4
	// bandCount is how many bands the app writes: those before eeg.HighGamma.
	bandCount = int(eeg.HighGamma)
	absent    = -1
)

// electrode has the columns of one electrode; each may be absent.
type electrode struct {
	name     string
	raw, fit int
	bands    [bandCount]int
}

func (e electrode) hasBands() bool { return !slices.Contains(e.bands[:], absent) }

// columns says which column holds what.
type columns struct {
	time, headbandOn, events int
	electrodes               []electrode
	sensors                  []sensorColumns
	// needed is how many cells a row must have to hold all of its EEG.
	needed int
}

// sensorColumns are those of a stream other than EEG.
type sensorColumns struct {
	stream   eeg.Stream
	channels []string
	signs    []float32
	columns  []int
}

// sensors lists the names of each stream's columns. The first of a stream that a file has is used.
//
// Muse's SDK has x forward, y right and z down. Its accelerometer gives gravity, the
// opposite of the force that it feels, and its gyroscope follows the right-hand rule.
var sensors = []struct {
	stream          eeg.Stream
	names, channels []string
	signs           []float32
}{
	{eeg.Accel, []string{"accelerometer_x", "accelerometer_y", "accelerometer_z"}, []string{"x", "y", "z"}, []float32{-1, 1, 1}},
	{eeg.Gyro, []string{"gyro_x", "gyro_y", "gyro_z"}, []string{"x", "y", "z"}, []float32{1, -1, -1}},
	{eeg.PPG, []string{"ppg_ambient", "ppg_ir", "ppg_red"}, []string{eeg.PPGAmbient, eeg.PPGInfrared, eeg.PPGRed}, []float32{1, 1, 1}},
	// In each of an Athena's modes, the first four are left and right at 730 nm, then at 850 nm.
	{
		eeg.PPG, []string{"optics1", "optics2", "optics3", "optics4"},
		[]string{"near_infrared_left", "near_infrared_right", eeg.PPGInfrared, "infrared_right"}, []float32{1, 1, 1, 1},
	},
}

func findColumns(header []string) columns {
	names := make([]string, len(header))
	for i, name := range header {
		names[i] = strings.ReplaceAll(strings.ToLower(name), " ", "_")
	}
	find := func(name string) int { return slices.Index(names, name) }
	c := columns{time: max(find("timestamp"), find("time_stamp")), headbandOn: find("headbandon"), events: find("elements")}
	// The first headbands' files call the forehead FP1 and FP2.
	for _, place := range []string{"tp9", "af7", "fp1", "af8", "fp2", "tp10"} {
		e := electrode{name: "RAW_" + strings.ToUpper(place), raw: find("raw_" + place), fit: find("hsi_" + place)}
		for band := range eeg.HighGamma {
			e.bands[band] = find(band.String() + "_" + place)
		}
		if (e.raw != absent || e.hasBands()) && len(c.electrodes) < maxElectrodes {
			c.electrodes = append(c.electrodes, e)
			c.needed = max(c.needed, 1+e.raw, 1+slices.Max(e.bands[:]))
		}
	}
	for _, known := range sensors {
		found := sensorColumns{stream: known.stream, channels: known.channels, signs: known.signs}
		for _, name := range known.names {
			found.columns = append(found.columns, find(name))
		}
		taken := slices.ContainsFunc(c.sensors, func(s sensorColumns) bool { return s.stream == known.stream })
		if !taken && !slices.Contains(found.columns, absent) {
			c.sensors = append(c.sensors, found)
		}
	}
	return c
}

func isHeader(names []string) bool {
	c := findColumns(names)
	return c.time != absent && len(c.electrodes) > 0
}

// Recognise reports whether a file's first bytes hold Mind Monitor's header: TimeStamp, and an electrode's RAW or band columns.
func Recognise(head []byte) bool {
	_, err := table.Open(bytes.NewReader(head), isHeader)
	return err == nil
}
