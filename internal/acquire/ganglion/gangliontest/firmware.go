package gangliontest

import (
	"fmt"
	"math"
	"math/big"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/eeg"
)

const (
	rate             = 200
	cycle            = 201
	countsAMicrovolt = 8388607 * 1.5 * 51 / 1.2e6
	impedancePeriod  = 150 * time.Millisecond
	lastText         = 207
)

// firmware is a board during one connection.
type firmware struct {
	*Board
	port              *bletest.Port
	running, useAccel bool
	began             time.Time
	// step counts the samples of a stream, or the results of an impedance test.
	step     int64
	previous [4]int64
	fields   []int64
	spare    byte
}

func (f *firmware) obey(written bletest.Written) bool {
	if written.Characteristic == disconnect {
		return false
	}
	if len(written.Value) == 0 {
		return true
	}
	switch written.Value[0] {
	case 'b':
		if !f.running {
			f.begin(true)
		}
	case 's':
		f.running = false
		f.say("stop running\n")
	case 'n':
		f.useAccel = !f.options.NoAccel
		f.say("accelerometer on\n")
	case 'N':
		f.useAccel = false
	case 'z':
		f.begin(false)
	case 'Z':
		f.testing.Store(false)
	}
	return true
}

func (f *firmware) begin(stream bool) {
	f.running, f.began, f.step, f.fields = stream, time.Now(), 0, nil
	f.testing.Store(!stream)
}

func (f *firmware) say(text string) { f.port.Notify(Data, append([]byte{lastText}, text...)) }

func (f *firmware) next() time.Time {
	switch {
	case f.running:
		return f.began.Add(time.Duration(f.step) * time.Second / rate)
	case f.Testing():
		return f.began.Add(time.Duration(f.step+1) * impedancePeriod)
	}
	return time.Time{}
}

func (f *firmware) send() {
	switch {
	case !f.running:
		f.sendImpedance()
	case f.options.Firmware[0] == '2':
		f.sendDifferences()
	default:
		f.sendTops()
	}
	f.step++
}

func (f *firmware) stream(packet []byte) { f.port.Stream(Data, packet, func() {}) }

func (f *firmware) sendImpedance() {
	electrode := f.step % 5
	packet := []byte{byte(201 + electrode)}
	if kilohms := f.options.Kilohms[electrode]; kilohms > 0 {
		packet = fmt.Append(packet, kilohms)
	}
	f.stream(append(packet, "Z\n"...))
}

func (f *firmware) measure() (counts [4]int64) {
	for channel := range counts {
		value := math.Round(float64(f.options.Signal(eeg.EEG, channel, f.step)) * countsAMicrovolt)
		counts[channel] = int64(min(max(value, -1<<23), 1<<23-1))
	}
	return counts
}

func (f *firmware) width() int {
	if f.useAccel {
		return 18
	}
	return 19
}

func (f *firmware) sendDifferences() {
	counts, place := f.measure(), f.step%cycle
	defer func() { f.previous = counts }()
	if place == 0 {
		packet := []byte{0}
		for _, count := range counts {
			packet = append(packet, byte(count>>16), byte(count>>8), byte(count))
		}
		f.stream(append(packet, "ABCDEFG"...))
		return
	}
	for channel, count := range counts {
		f.fields = append(f.fields, f.previous[channel]-count)
	}
	if place%2 == 0 {
		f.sendFields(place / 2)
	}
}

func (f *firmware) sendTops() {
	place := f.step % cycle
	if place == cycle-1 { // the next sample overwrites it
		return
	}
	for _, count := range f.measure() {
		f.fields = append(f.fields, count>>(24-f.width()))
	}
	if id := place / 2; place%2 == 1 {
		if f.step < cycle { // the id starts at 255, until the first cycle ends
			id += 255
		}
		f.sendFields(id)
	}
}

func (f *firmware) sendFields(id int64) {
	bits, whole := f.width(), new(big.Int)
	for _, field := range f.fields {
		signed := field&^1 | field>>63&1
		whole.Lsh(whole, uint(bits)).Or(whole, big.NewInt(signed&(1<<bits-1)))
	}
	f.fields = f.fields[:0]
	payload := whole.FillBytes(make([]byte, bits))
	if !f.useAccel {
		f.stream(append([]byte{byte(id + 100)}, payload...))
		return
	}
	if axis := int(id%10) - 1; axis >= 0 && axis < 3 {
		f.spare = byte(int8(math.Round(float64(f.options.Signal(eeg.Accel, axis, f.step/cycle*10+id/10)) / 0.016)))
	}
	f.stream(append(append([]byte{byte(id)}, payload...), f.spare))
}
