package daemon

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"skill/internal/api"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

// freshFor is how long a reading or a sample counts as live.
const freshFor = 2 * time.Second

// device follows the source's state, for the status and the events. It is safe for concurrent use.
type device struct {
	events *api.Hub
	mu     sync.Mutex
	link   *link // nil while disconnected
	fault  error
}

// link is what is known of the current connection.
type link struct {
	recording     eeg.Recording
	storeWarnings func() []string
	samples       [eeg.StreamCount]int64
	newest        [eeg.StreamCount][]float32
	arrived       [eeg.StreamCount]time.Time
	lostEEG       int64
	epochs        int
	battery       *float64
	reading       eeg.Epoch
	readingAt     time.Time
}

func newDevice(events *api.Hub) *device { return &device{events: events} }

func (d *device) connect(recording eeg.Recording, storeWarnings func() []string) {
	d.setLink(&link{recording: recording, storeWarnings: storeWarnings}, nil)
}

func (d *device) disconnect(fault error) { d.setLink(nil, fault) }

func (d *device) setLink(link *link, fault error) {
	d.mu.Lock()
	d.link, d.fault = link, fault
	d.mu.Unlock()
	d.publishStatus()
}

// update changes the link, and gives its recording. Only the recorder calls it, and only while connected.
func (d *device) update(change func(*link)) eeg.Recording {
	d.mu.Lock()
	defer d.mu.Unlock()
	change(d.link)
	return d.link.recording
}

func (d *device) onPacket(packet eeg.Packet) {
	d.update(func(l *link) {
		switch packet := packet.(type) {
		case eeg.Telemetry:
			l.battery = new(packet.BatteryPercent)
		case eeg.Block:
			l.addBlock(packet)
		}
	})
}

func (l *link) addBlock(block eeg.Block) {
	if block.Len() == 0 {
		return
	}
	l.samples[block.Stream] += int64(block.Len())
	l.arrived[block.Stream] = time.Now()
	newest := l.newest[block.Stream][:0]
	for _, samples := range block.Samples {
		newest = append(newest, samples[len(samples)-1])
	}
	l.newest[block.Stream] = newest
}

func (d *device) onGap(gap eeg.Gap) {
	if gap.Stream == eeg.EEG {
		d.update(func(l *link) { l.lostEEG += gap.Count })
	}
}

func (d *device) onReading(reading eeg.Epoch) {
	recording := d.update(func(l *link) { l.reading, l.readingAt = reading, time.Now() })
	d.events.Publish(protocol.BandsEvent(recording, &reading))
}

func (d *device) onEpoch(epoch eeg.Epoch) {
	recording := d.update(func(l *link) { l.epochs++ })
	d.events.Publish(protocol.ScoresEvent(recording, &epoch))
}

// announce publishes the device's status every second.
func (d *device) announce(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			d.publishStatus()
		case <-ctx.Done():
			return
		}
	}
}

func (d *device) publishStatus() {
	live, sensors := d.snapshot()
	d.events.Publish(protocol.DeviceStatusEvent(live.Device, sensors))
}

func (d *device) warnings() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.link == nil {
		return nil
	}
	return d.link.storeWarnings()
}

// snapshot leaves out whatever is no longer fresh.
func (d *device) snapshot() (protocol.Live, protocol.Sensors) {
	d.mu.Lock()
	defer d.mu.Unlock()
	live := protocol.Live{Device: protocol.Device{State: protocol.Disconnected}, SignalQuality: map[string]float64{}}
	sensors := protocol.Sensors{ChannelQuality: []float64{}}
	l := d.link
	if l == nil {
		if d.fault != nil {
			live.Device.Error = new(d.fault.Error())
		}
		return live, sensors
	}
	live.Device = l.describe()
	live.Session = &protocol.LiveSession{
		Start: protocol.SecondsOf(l.recording.Start), DurationSecs: int64(time.Since(l.recording.Start).Seconds()), Epochs: l.epochs,
	}
	sensors.Accel, sensors.Gyro = l.freshSample(eeg.Accel), l.freshSample(eeg.Gyro)
	if fresh(l.readingAt) {
		live.Scores = &protocol.Scores{Metrics: protocol.NewMetrics(l.reading.Metrics), Timestamp: protocol.Timestamp(l.reading.Time)}
		for i, channel := range l.reading.Channels {
			live.SignalQuality[strings.ToLower(live.Device.ChannelNames[i])] = channel.Quality
			sensors.ChannelQuality = append(sensors.ChannelQuality, channel.Quality)
		}
	}
	return live, sensors
}

func fresh(at time.Time) bool { return time.Since(at) < freshFor }

func (l *link) describe() protocol.Device {
	known := func(text string) *string {
		if text == "" {
			return nil
		}
		return &text
	}
	made, layout := l.recording.Device, l.recording.Streams[eeg.EEG]
	return protocol.Device{
		State: protocol.Connected, Connected: true, Streaming: fresh(l.arrived[eeg.EEG]), Simulated: made.Simulated,
		Name: known(made.Name), ID: known(made.ID), Kind: known(made.Kind), Firmware: known(made.Firmware), Battery: l.battery,
		EEGSamples: l.samples[eeg.EEG], EEGLost: l.lostEEG, PPGSamples: l.samples[eeg.PPG],
		IMUSamples:  max(l.samples[eeg.Accel], l.samples[eeg.Gyro]),
		EEGChannels: new(len(layout.Channels)), ChannelNames: layout.Channels, EEGSampleRate: &layout.Rate,
	}
}

func (l *link) freshSample(stream eeg.Stream) []float32 {
	if !fresh(l.arrived[stream]) || slices.ContainsFunc(l.newest[stream], eeg.IsLost) {
		return nil
	}
	return slices.Clone(l.newest[stream])
}
