package musetest

import (
	"encoding/binary"
	"slices"

	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

var (
	classicEEG = converter{unit: 2000.0 / 4096, zero: 2048, high: 4095}
	classicPPG = converter{unit: 1, high: 1<<24 - 1}

	// electrodes is in the order of sending.
	electrodes = []struct {
		channel int
		uuid    ble.UUID
	}{{unwired, Characteristic(0x07)}, {3, Characteristic(0x06)}, {2, Characteristic(0x05)}, {0, Characteristic(0x03)}, {1, Characteristic(0x04)}}
	lights = []ble.UUID{Characteristic(0x0f), Characteristic(0x10), Characteristic(0x11)}
)

type classicSession struct {
	schedule
	*firmware
}

func newClassicSession(f *firmware) session {
	s := &classicSession{schedule{headset: f.Headset}, f}
	s.add(eeg.EEG, 12, s.sendEEG)
	if f.preset != "p20" && f.preset != "p21" {
		s.add(eeg.PPG, 6, s.sendPPG)
	}
	s.add(eeg.Accel, 3, s.motionSender(eeg.Accel, Characteristic(0x0a)))
	s.add(eeg.Gyro, 3, s.motionSender(eeg.Gyro, Characteristic(0x09)))
	s.add(eeg.EEG, 2560, s.sendTelemetry)
	return &s.schedule
}

// header starts each stream's counter somewhere else, since a host may not assume that they agree.
func (s *classicSession) header(stream eeg.Stream, index int) []byte {
	return binary.BigEndian.AppendUint16(make([]byte, 0, 20), s.options.FirstCounter+uint16(index)-7*uint16(stream))
}

func (s *classicSession) sendEEG(index int, first int64) {
	for _, electrode := range electrodes {
		hasAux := s.preset[2] == '0'
		if electrode.channel == unwired && !hasAux || slices.Contains(s.options.Silent, electrode.channel) {
			continue
		}
		r := s.measure(eeg.EEG, electrode.channel, first, 12, classicEEG)
		packet := s.header(eeg.EEG, index)
		for pair := range slices.Chunk(r.counts, 2) {
			packet = append(packet, byte(pair[0]>>4), byte(pair[0]<<4|pair[1]>>8), byte(pair[1]))
		}
		s.port.Stream(electrode.uuid, packet, func() { s.report(r) })
	}
}

func (s *classicSession) sendPPG(index int, first int64) {
	for channel, uuid := range lights {
		r := s.measure(eeg.PPG, channel, first, 6, classicPPG)
		packet := s.header(eeg.PPG, index)
		for _, count := range r.counts {
			packet = append(packet, byte(count>>16), byte(count>>8), byte(count))
		}
		s.port.Stream(uuid, packet, func() { s.report(r) })
	}
}

func (s *classicSession) motionSender(stream eeg.Stream, uuid ble.UUID) func(int, int64) {
	return func(index int, first int64) {
		var axes [3]run
		for axis := range axes {
			axes[axis] = s.measure(stream, axis, first, 3, motionConverter(stream, axis))
		}
		packet := s.header(stream, index)
		for sample := range 3 {
			for _, axis := range axes {
				packet = binary.BigEndian.AppendUint16(packet, uint16(axis.counts[sample]))
			}
		}
		s.port.Stream(uuid, packet, func() { s.report(axes[:]...) })
	}
}

func (s *classicSession) sendTelemetry(index int, _ int64) {
	packet := make([]byte, 20)
	for i, field := range []uint16{uint16(index), Battery * 512, 1800, 3900, 30} {
		binary.BigEndian.PutUint16(packet[2*i:], field)
	}
	s.port.Stream(Characteristic(0x0b), packet, func() {})
}
