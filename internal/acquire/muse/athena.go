package muse

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

var athenaUUID = characteristic(0x13)

const (
	athenaMTU = 247
	// presetOptics sends the four electrodes and the four inner light sensors: the least traffic that has a pulse.
	presetOptics = "p1035"
	// athenaPacketPeriod is shorter than that of any preset.
	athenaPacketPeriod = 20 * time.Millisecond
)

// startAthena starts a Muse S Athena, and names its PPG channels. The order and the pauses are those that other hosts use.
func startAthena(ctx context.Context, c *control) (decoder, []string, error) {
	c.pace = 200 * time.Millisecond
	c.keepAlive = "s" // no host is known to send it "k"
	if err := c.conn.Subscribe(ctx, athenaUUID); err != nil {
		return nil, nil, err
	}
	if err := c.askEach(ctx, "v6", "s", "h"); err != nil {
		return nil, nil, err
	}
	if mtu := c.conn.MTU(); mtu != 0 && mtu < athenaMTU {
		return nil, nil, fmt.Errorf("it needs Bluetooth packets of %d bytes, and this connection allows %d; use an adapter with Bluetooth 4.2 or later", athenaMTU, mtu)
	}
	if err := c.choosePreset(ctx, presetOptics, presetEEG); err != nil {
		return nil, nil, err
	}
	if err := c.askEach(ctx, "s"); err != nil {
		return nil, nil, err
	}
	for _, step := range []struct {
		pause   time.Duration
		command string
	}{{0, "dc001"}, {50 * time.Millisecond, "dc001"}, {100 * time.Millisecond, "L1"}, {300 * time.Millisecond, "s"}} {
		select {
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		case <-time.After(step.pause):
		}
		if err := c.send(ctx, step.command); err != nil {
			return nil, nil, err
		}
	}
	d := newAthena(c.preset == presetOptics)
	d.statusBattery, _ = c.battery()
	if !d.withPPG {
		return d, nil, nil
	}
	// Left and right at 730 nm, then at 850 nm, by the published decoders; the maker has not confirmed it.
	return d, []string{"near_infrared_left", "near_infrared_right", eeg.PPGInfrared, "infrared_right"}, nil
}

// athena decodes the model that sends everything through one characteristic.
type athena struct {
	withPPG bool
	// statusBattery is the percentage that the headset stated when it was connected, or 0.
	statusBattery, batteryUnit float64

	packets sequence
	tracks  [eeg.StreamCount]track
}

func newAthena(withPPG bool) *athena {
	return &athena{withPPG: withPPG, packets: sequence{period: athenaPacketPeriod}}
}

func (d *athena) decode(n ble.Notification, out *outbox) {
	for rest := n.Value; len(rest) > athenaHeaderSize; {
		size := int(rest[0])
		if size <= athenaHeaderSize || size > len(rest) {
			return
		}
		n.Value, rest = rest[:size], rest[size:]
		if len(splitPacket(n.Value)) > 0 {
			d.packets.place(binary.LittleEndian.Uint16(n.Value[1:]), n, func(p numbered) { d.decodePacket(p, out) })
		}
	}
}

func (*athena) flush(*outbox) {}

func (d *athena) decodePacket(p numbered, out *outbox) {
	if p.restarted {
		for stream := range d.tracks {
			d.tracks[stream].restart()
		}
	}
	var runs [eeg.StreamCount]eeg.Block
	for _, part := range splitPacket(p.Value) {
		if part.format.battery {
			out.addBattery(d.battery(part.batteryCounts()), p.At)
		}
		for _, block := range part.blocks() {
			if block.Stream == eeg.PPG && !d.withPPG {
				continue
			}
			block.First = d.tracks[block.Stream].place(part, p)
			extend(&runs[block.Stream], block, p.At, out)
		}
	}
	for _, run := range runs {
		if run.Len() > 0 {
			out.add(run, p.At)
		}
	}
}

// extend joins a packet's consecutive blocks, since its time of arrival belongs to the last of them.
func extend(run *eeg.Block, block eeg.Block, at time.Time, out *outbox) {
	if run.Len() > 0 && run.End() == block.First {
		for channel, samples := range block.Samples {
			run.Samples[channel] = append(run.Samples[channel], samples...)
		}
		return
	}
	if run.Len() > 0 {
		out.add(*run, at)
	}
	*run = block
}

// battery scales a reading. Recordings show 256 counts a percent, but some hosts report 512, so the status decides.
func (d *athena) battery(counts float64) float64 {
	if d.batteryUnit == 0 {
		d.batteryUnit = 256
		if d.statusBattery > 0 && math.Abs(counts/512-d.statusBattery) < math.Abs(counts/256-d.statusBattery) {
			d.batteryUnit = 512
		}
	}
	return counts / d.batteryUnit
}
