package openbci

import (
	"strconv"

	"skill/internal/eeg"
)

// digitalPins names the aux bytes in digital mode. D17 is the board's PROG button.
var digitalPins = [...]string{"D11", "D12", "D13", "D17", 5: "D18"}

// auxReader takes motion or markers from the aux bytes.
type auxReader struct {
	board Board
	mode  Mode

	// The accelerometer has a clock of its own, so its latest words are held and sampled by the counter.
	words    [3]int16
	staleAt  [3]int64 // the step from which a word is too old to use
	nextSlot int64

	// unmarked is the step after the last marker: both packets of a pair carry its value.
	unmarked int64
	// low says which pins were last seen low. One that is high from the start has not risen.
	low [len(digitalPins)]bool
}

func (a *auxReader) read(step int64, p *Packet, out *Batch) {
	if a.mode == ModeAccel {
		a.readAccel(step, p, out)
		return
	}
	var payload []byte
	switch p.footer() {
	case footerAux:
		payload = p[auxOffset : auxOffset+6]
	case footerAuxTimeFirst, footerAuxTime:
		payload = p[auxOffset : auxOffset+2]
	default:
		return
	}
	mark := func(text string) { out.Add(eeg.Marker{Sample: step / a.board.stepsPerSample(), Text: text}) }
	switch a.mode {
	case ModeMarker:
		if payload[1] != 0 && step >= a.unmarked {
			mark(strconv.Itoa(int(payload[1])))
			a.unmarked = step + 1
		}
	case ModeDigital:
		for pin, level := range payload {
			if level == 1 && a.low[pin] && digitalPins[pin] != "" {
				mark(digitalPins[pin])
			}
			a.low[pin] = level == 0
		}
	}
}

func (a *auxReader) readAccel(step int64, p *Packet, out *Batch) {
	period := a.board.Rate / a.board.accel.rate
	hold := func(word int, value int16) { a.words[word], a.staleAt[word] = value, step+2*period }
	switch p.footer() {
	case footerAccel:
		// All zero means that there is no new reading.
		if p.aux(0)|p.aux(1)|p.aux(2) != 0 {
			for word := range a.words {
				hold(word, p.aux(word))
			}
		}
	case footerAccelTimeFirst, footerAccelTime:
		// A time stamp leaves room for one word: x, y and z come where the counter ends in 7, 8 and 9.
		if word := int(p.counter()%10) - 7; word >= 0 {
			hold(word, p.aux(0))
		}
	}
	slot := step / period
	if slot < a.nextSlot || step >= min(a.staleAt[0], a.staleAt[1], a.staleAt[2]) {
		return
	}
	var g [3]float32
	for axis, word := range a.board.accel.words {
		g[axis] = float32(float64(a.words[word]) * a.board.accel.g[axis])
	}
	out.AddSample(eeg.Accel, slot, g[:])
	a.nextSlot = slot + 1
}
