package galea

import (
	"encoding/binary"
	"slices"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
	"skill/internal/eeg"
)

// A datagram holds up to maxRecords records, each with one sample of every channel.
const (
	recordSize = 114
	maxRecords = 25

	exgOffset      = 5
	batteryOffset  = 77
	redOffset      = 80
	infraredOffset = 84
	accelOffset    = 96
	gyroOffset     = 102
)

const (
	rate    = 250
	modulus = 256
	// reorder lets a full datagram come after the next one.
	reorder = 2 * maxRecords
	// The other sensors are read where the counter is a multiple of auxPeriod.
	auxPeriod = 5

	gPerCount       = 8.0 / 65535
	degreesPerCount = 1000.0 / 65535
)

// channels are in the order of a record, with the gains that the command d gives them.
var channels = [24]struct {
	name string
	gain float64
}{
	{"EMG1", 4}, {"EMG2", 4}, {"EMG3", 4}, {"EMG4", 4}, {"EOG1", 4}, {"EOG2", 4}, {"EMG5", 4}, {"EMG6", 4},
	{"F1", 12}, {"F2", 12}, {"C3", 12}, {"C4", 12}, {"P3", 12}, {"P4", 12}, {"O1", 12}, {"O2", 12}, {"Cz", 12}, {"Pz", 12},
	{"EMG7", 4}, {"EMG8", 4}, {"EMG9", 4}, {"EMG10", 4}, {"AUX1", 12}, {"AUX2", 12},
}

func describe(device eeg.Device) acquire.Description {
	d := acquire.Description{Device: device, BlindSpan: modulus}
	d.Streams[eeg.EEG].Rate = rate
	for _, channel := range channels {
		d.Streams[eeg.EEG].Channels = append(d.Streams[eeg.EEG].Channels, channel.name)
	}
	d.Streams[eeg.PPG] = eeg.Layout{Channels: []string{eeg.PPGRed, eeg.PPGInfrared}, Rate: rate / auxPeriod}
	d.Streams[eeg.Accel] = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: rate / auxPeriod}
	d.Streams[eeg.Gyro] = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: rate / auxPeriod}
	return d
}

// holdsRecords tells samples from text and garbage: records have no header, but their counters run on.
func holdsRecords(datagram []byte) bool {
	if len(datagram) == 0 || len(datagram)%recordSize != 0 || len(datagram) > maxRecords*recordSize {
		return false
	}
	for at := recordSize; at < len(datagram); at += recordSize {
		if datagram[at] != datagram[at-recordSize]+1 {
			return false
		}
	}
	return true
}

type decoder struct {
	counter acquire.Counter
	batch   openbci.Batch
	// following is the counter that would continue the last datagram.
	following byte

	// The counter's wrap is no multiple of auxPeriod, so the latest reading is held and sampled evenly.
	aux      [recordSize]byte
	auxIndex int64

	batteryDue int64
}

func newDecoder() *decoder {
	return &decoder{counter: acquire.Counter{Modulus: modulus, Reorder: reorder}, auxIndex: -modulus}
}

func (d *decoder) decode(datagram []byte) []eeg.Packet {
	if !holdsRecords(datagram) {
		return nil
	}
	// A lone record has nothing to vouch for it but the datagram before.
	doubtful := len(datagram) == recordSize && datagram[0] != d.following
	d.following = datagram[len(datagram)-recordSize] + 1
	if doubtful {
		return nil
	}
	for record := range slices.Chunk(datagram, recordSize) {
		d.take(record)
	}
	return d.batch.Take()
}

func (d *decoder) take(record []byte) {
	index := d.counter.Unwrap(int64(record[0]))
	var exg [len(channels)]float32
	for i, channel := range channels {
		exg[i] = float32(float64(openbci.Int24(record[exgOffset+3*i:])) * openbci.MicrovoltsPerCount(channel.gain))
	}
	d.batch.AddSample(eeg.EEG, index, exg[:])

	if record[0]%auxPeriod == 0 {
		d.aux, d.auxIndex = [recordSize]byte(record), index
		if percent := record[batteryOffset]; percent <= 100 && index >= d.batteryDue {
			d.batch.Add(eeg.Telemetry{BatteryPercent: float64(percent)})
			d.batteryDue = index + rate
		}
	}
	if age := index - d.auxIndex; index%auxPeriod == 0 && age >= 0 && age < auxPeriod {
		d.batch.AddSample(eeg.PPG, index/auxPeriod, []float32{d.light(redOffset), d.light(infraredOffset)})
		d.batch.AddSample(eeg.Accel, index/auxPeriod, d.axes(accelOffset, gPerCount))
		d.batch.AddSample(eeg.Gyro, index/auxPeriod, d.axes(gyroOffset, degreesPerCount))
	}
}

func (d *decoder) light(offset int) float32 {
	return float32(int32(binary.LittleEndian.Uint32(d.aux[offset:])))
}

func (d *decoder) axes(offset int, scale float64) []float32 {
	values := make([]float32, 3)
	for axis := range values {
		values[axis] = float32(float64(int16(binary.LittleEndian.Uint16(d.aux[offset+2*axis:]))) * scale)
	}
	return values
}
