package daemon

import (
	"context"
	"math"
	"strings"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/api"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

// device follows the source's state, for the status and the events. It is safe for concurrent use.
type device struct {
	events *api.Hub

	mu         sync.Mutex
	link       *link // nil unless connected
	state      acquire.State
	waitingFor []string
}

func newDevice(events *api.Hub) *device { return &device{events: events} }

func (d *device) connect(l *link) {
	d.mu.Lock()
	d.link = l
	described := l.describe()
	d.mu.Unlock()
	d.events.Publish(protocol.ConnectedEvent(described, time.Now()))
}

// disconnect ends the link. A fault means that the supervisor will try again.
func (d *device) disconnect(reason string, fault error) {
	d.mu.Lock()
	described := d.link.describe()
	d.link, d.state = nil, acquire.State{}
	if fault != nil {
		d.state = acquire.State{Phase: acquire.Waiting, Err: fault}
	}
	d.mu.Unlock()
	d.events.Publish(protocol.DisconnectedEvent(described, time.Now(), reason))
}

func (d *device) setState(state acquire.State, waitingFor []string) {
	d.mu.Lock()
	d.state, d.waitingFor = state, waitingFor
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

func (d *device) onGap(gap eeg.Gap) { d.update(func(l *link) { l.lost[gap.Stream] += gap.Count }) }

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

// connection gives a copy of the link. Its newest samples are still being written, and must not be read.
func (d *device) connection() (l link, connected bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.link == nil {
		return link{}, false
	}
	return *d.link, true
}

// snapshot leaves out whatever is no longer fresh.
func (d *device) snapshot() (protocol.Live, protocol.Sensors) {
	d.mu.Lock()
	defer d.mu.Unlock()
	live := protocol.Live{SignalQuality: map[string]float64{}}
	sensors := protocol.Sensors{ChannelQuality: []float64{}}
	l := d.link
	if l == nil {
		live.Device = d.describeAbsence()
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

func (d *device) describeAbsence() protocol.Device {
	described := protocol.Device{State: protocol.Disconnected}
	if d.state.Err != nil {
		described.Error = new(d.state.Err.Error())
	}
	if d.state.Phase != acquire.Stopped {
		described.State, described.WaitingFor, described.RetryAttempt = protocol.Connecting, d.waitingFor, d.state.Attempt
		described.RetryCountdown = int(math.Ceil(max(0, time.Until(d.state.RetryAt).Seconds())))
	}
	return described
}
