package musetest

import (
	"encoding/binary"
	"math/big"
	"slices"
	"time"

	"skill/internal/eeg"
)

const (
	athenaHeader = 9
	athenaPacket = 244
	longestPart  = 45
)

var (
	athenaUUID   = Characteristic(0x13)
	athenaEEG    = converter{unit: 1450.0 / 16383, zero: 8192, high: 16383}
	athenaOptics = converter{unit: 1, high: 1<<20 - 1}
)

// layout says which channel of the signal each column of a tag carries.
type layout struct {
	tag     byte
	length  int
	columns []int
}

var (
	four     = []int{0, 1, 2, 3}
	spare    = []int{unwired, unwired, unwired, unwired}
	eeg4     = layout{0x11, 4, four}
	eeg8     = layout{0x12, 2, slices.Concat(four, spare)}
	optics4  = layout{0x34, 3, four}
	optics8  = layout{0x35, 2, slices.Concat(spare, four)}
	optics16 = layout{0x36, 1, slices.Concat(spare, four, spare, spare)}

	athenaLayouts = map[string][2]layout{
		"p20": {eeg4}, "p21": {eeg4}, "p50": {eeg4},
		"p1035": {eeg4, optics4}, "p1034": {eeg4, optics8}, "p1041": {eeg8, optics16}, "p1045": {eeg8, optics4},
	}
)

// athenaSession gathers parts, and sends a packet when the next might not fit.
type athenaSession struct {
	schedule
	*firmware
	counter uint16
	packet  []byte
	runs    []run
}

func newAthenaSession(f *firmware) session {
	s := &athenaSession{schedule: schedule{headset: f.Headset}, firmware: f, counter: f.options.FirstCounter}
	layouts := athenaLayouts[f.preset]
	s.addPacked(eeg.EEG, layouts[0], 14, athenaEEG)
	if layouts[1].tag != 0 {
		s.addPacked(eeg.PPG, layouts[1], 20, athenaOptics)
	}
	s.add(eeg.Accel, 3, s.putMotion)
	s.add(eeg.EEG, 48, func(index int, _ int64) { s.put(0x53, index, make([]byte, 24), nil) })
	s.add(eeg.EEG, 256, s.putBattery)
	return &s.schedule
}

func (s *athenaSession) addPacked(stream eeg.Stream, l layout, bits int, c converter) {
	s.add(stream, l.length, func(index int, first int64) {
		var runs []run
		for _, channel := range l.columns {
			runs = append(runs, s.measure(stream, channel, first, l.length, c))
		}
		whole := new(big.Int) // the payload is one little-endian integer
		for i := l.length*len(runs) - 1; i >= 0; i-- {
			whole.Lsh(whole, uint(bits)).Or(whole, big.NewInt(int64(runs[i%len(runs)].counts[i/len(runs)])))
		}
		payload := whole.FillBytes(make([]byte, l.length*len(runs)*bits/8))
		slices.Reverse(payload)
		s.put(l.tag, index, payload, runs)
	})
}

func (s *athenaSession) putMotion(index int, first int64) {
	var runs []run
	for _, stream := range []eeg.Stream{eeg.Accel, eeg.Gyro} {
		for axis := range 3 {
			runs = append(runs, s.measure(stream, axis, first, 3, motionConverter(stream, axis)))
		}
	}
	var payload []byte
	for sample := range 3 {
		for _, r := range runs {
			payload = binary.LittleEndian.AppendUint16(payload, uint16(r.counts[sample]))
		}
	}
	s.put(0x47, index, payload, runs)
}

func (s *athenaSession) putBattery(index int, _ int64) {
	tag := byte(0x98)
	if s.options.Model == AthenaNewFirmware {
		tag = 0x88
	}
	payload := make([]byte, 20)
	binary.LittleEndian.PutUint16(payload, Battery*256)
	s.put(tag, index, payload, nil)
}

func (s *athenaSession) put(tag byte, index int, payload []byte, runs []run) {
	if s.packet == nil {
		s.packet = make([]byte, athenaHeader, athenaPacket)
	}
	s.packet = append(append(s.packet, tag, byte(index), 0, 0, 0), payload...)
	s.runs = append(s.runs, runs...)
	if len(s.packet)+longestPart <= athenaPacket {
		return
	}
	clock := time.Since(s.born).Milliseconds() + 1733184000000
	if s.options.Model == AthenaNewFirmware {
		clock = time.Since(s.born).Nanoseconds() >> 28
	}
	s.packet[0] = byte(len(s.packet))
	binary.LittleEndian.PutUint64(s.packet[1:], uint64(s.counter)|uint64(clock)<<16)
	sent := s.runs
	s.port.Stream(athenaUUID, s.packet, func() { s.report(sent...) })
	s.packet, s.runs = nil, nil
	s.counter++
}
