package timing

import (
	"slices"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// maxStretches is how many renumberings of the EEG are remembered for markers that come late.
const maxStretches = 32

// markers holds each marker until its EEG has been given out, and then places it.
type markers struct {
	pending   []pendingMarker
	stretches []stretch
}

type pendingMarker struct {
	eeg.Marker
	at float64
}

// stretch is a run of the device's count that lies `shift` from the recording's.
type stretch struct{ from, to, shift int64 }

// note records where a block of EEG went.
func (m *markers) note(a arrival) {
	shift := a.first - a.counted
	if last := len(m.stretches) - 1; last >= 0 && m.stretches[last].shift == shift {
		m.stretches[last].to = a.counted + a.len()
		return
	}
	if len(m.stretches) == maxStretches {
		m.stretches = slices.Delete(m.stretches, 0, 1)
	}
	m.stretches = append(m.stretches, stretch{a.counted, a.counted + a.len(), shift})
}

// take gives the first marker whose EEG has come, or with `force` the first of all.
func (m *markers) take(signal *stream, force bool) (eeg.Marker, bool) {
	for i, marker := range m.pending {
		if marker.Sample = m.place(marker, &signal.clock); force || marker.Sample < signal.next {
			m.pending = slices.Delete(m.pending, i, i+1)
			return marker.Marker, true
		}
	}
	return eeg.Marker{}, false
}

func (m *markers) place(marker pendingMarker, clock *clock) int64 {
	if marker.Sample == acquire.ByTime {
		return clock.sampleAt(marker.at)
	}
	newest := m.stretches[len(m.stretches)-1]
	if marker.Sample >= newest.from {
		return marker.Sample + newest.shift
	}
	for _, stretch := range slices.Backward(m.stretches) {
		if marker.Sample >= stretch.from && marker.Sample < stretch.to {
			return marker.Sample + stretch.shift
		}
	}
	return marker.Sample + newest.shift
}
