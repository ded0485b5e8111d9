// Package mindmonitortest writes files as the Mind Monitor app does, for tests and benchmarks.
package mindmonitortest

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"
)

// The sensor columns of each generation of headband.
const (
	Muse2014 = "Accelerometer_X,Accelerometer_Y,Accelerometer_Z"
	Muse2016 = "AUX_RIGHT," + Muse2014 + ",Gyro_X,Gyro_Y,Gyro_Z"
	Muse2    = Muse2016 + ",PPG_Ambient,PPG_IR,PPG_Red,Heart_Rate"
	Athena   = "AUX_1,AUX_2,AUX_3,AUX_4,Mellow,Concentration," + Muse2014 +
		",Gyro_X,Gyro_Y,Gyro_Z,Optics1,Optics2,Optics3,Optics4,Optics5,Optics6,Optics7,Optics8,Heart_Rate"
)

// What the wearer does. The motion is in the app's axes.
const (
	PulseHz = 1.1
	AccelX  = 0.2
	AccelY  = 0.1
	Turn    = 3 // degrees a second, about each axis
)

// Bels are the band powers from delta to gamma, give or take a thousandth. AF8's are RightBels higher.
var Bels = [5]float64{1, 0.5, 0.8, 0.2, -0.3}

// RightBels is AF8's excess over the other electrodes.
const RightBels = 0.1

// File describes a recording. Only Start and Seconds are needed.
type File struct {
	Start   time.Time // written in its own zone
	Seconds float64
	Rate    float64 // rows a second; 256 if zero
	Sensors string  // Muse2016 if empty
	// PPGRows is for how many rows a PPG value stands; 24 if zero.
	PPGRows int
	// Events gives the event that is written before a row, or "".
	Events func(row int) string
	// Lost says which rows never came.
	Lost func(row int) bool
	// Layout spells the timestamps; as the app does if empty.
	Layout string
}

// Bytes gives the whole file.
func (f File) Bytes() []byte {
	var file bytes.Buffer
	_ = f.Write(&file) // a buffer takes everything
	return file.Bytes()
}

func (f File) header() []string {
	names := []string{"TimeStamp"}
	perElectrode := func(kinds ...string) {
		for _, kind := range kinds {
			names = append(names, kind+"_TP9", kind+"_AF7", kind+"_AF8", kind+"_TP10")
		}
	}
	perElectrode("Delta", "Theta", "Alpha", "Beta", "Gamma", "RAW")
	names = append(append(names, strings.Split(cmp.Or(f.Sensors, Muse2016), ",")...), "HeadBandOn")
	perElectrode("HSI")
	return append(names, "Battery", "Elements")
}

// Write streams the file.
func (f File) Write(w io.Writer) error {
	out, names := bufio.NewWriterSize(w, 1<<16), f.header()
	rate, layout := cmp.Or(f.Rate, 256), cmp.Or(f.Layout, "2006-01-02 15:04:05.000")
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // the same file every time
	var columns []column
	for i, name := range names[1 : len(names)-1] {
		columns = append(columns, f.columnOf(name, i, random))
	}
	line := []byte(strings.Join(names, ",") + "\n")
	for row := range int(math.Round(f.Seconds * rate)) {
		seconds := float64(row) / rate
		at := f.Start.Add(time.Duration(arrival(row, rate) * float64(time.Second)))
		if f.Events != nil && f.Events(row) != "" {
			line = append(at.AppendFormat(line, layout), strings.Repeat(",", len(names)-1)+f.Events(row)+"\n"...)
		}
		if f.Lost != nil && f.Lost(row) {
			continue
		}
		line = at.AppendFormat(line, layout)
		for i := range columns {
			c := &columns[i]
			if c.text == nil || row%c.rows == 0 || rate < 100 {
				c.text = strconv.AppendFloat(append(c.text[:0], ','), c.value(seconds), 'f', -1, c.bits)
			}
			line = append(line, c.text...)
		}
		if _, err := out.Write(append(line, '\n')); err != nil {
			return err
		}
		line = line[:0]
	}
	if _, err := out.Write(line); err != nil {
		return err
	}
	return out.Flush()
}

// arrival gives the time of a row. A signal's come twelve at once, and some packets are late.
func arrival(row int, rate float64) float64 {
	if rate < 100 {
		return float64(row) / rate
	}
	packet := row / 12
	return float64(12*packet)/rate + 0.0002*float64(row%12) + 0.011*float64(packet*packet%3)
}

// column takes a new value every so many rows, and writes it as a float of so many bits.
type column struct {
	rows, bits int
	value      func(seconds float64) float64
	text       []byte
}

func (f File) columnOf(name string, index int, random *rand.Rand) column {
	const step = 1650.0 / 4095 // µV a count
	noisy := func(mean, spread, unit float64) func(float64) float64 {
		return func(float64) float64 { return unit * math.Round((mean+spread*random.NormFloat64())/unit) }
	}
	kind, part, _ := strings.Cut(name, "_")
	switch {
	case index < 4*len(Bels):
		return column{rows: 26, bits: 32, value: noisy(Bels[index/4]+map[string]float64{"AF8": RightBels}[part], 0.0002, 1e-9)}
	case kind == "RAW" || kind == "AUX":
		slow := 0.0
		return column{rows: 1, bits: 32, value: func(seconds float64) float64 {
			slow = 0.95*slow + 3*random.NormFloat64()
			return step * math.Round((800+slow+15*math.Sin(2*math.Pi*10*seconds))/step)
		}}
	case kind == "Accelerometer":
		return column{rows: 12, bits: 64, value: noisy(map[string]float64{"X": AccelX, "Y": AccelY, "Z": 0.97}[part], 0.002, 1.0/16384)}
	case kind == "Gyro":
		return column{rows: 12, bits: 64, value: noisy(Turn, 0.3, 245.0/32768)}
	case kind == "PPG" || strings.HasPrefix(kind, "Optics"):
		return column{rows: cmp.Or(f.PPGRows, 24), bits: 64, value: func(seconds float64) float64 {
			phase := 2 * math.Pi * PulseHz * seconds
			return 1e6 * (1 - 0.01*math.Sin(phase) - 0.004*math.Sin(2*phase))
		}}
	}
	return column{rows: math.MaxInt, bits: 32, value: noisy(map[string]float64{"HeadBandOn": 1, "HSI": 1, "Battery": 85, "Heart": 99}[kind], 0, 1)}
}
