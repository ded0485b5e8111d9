package protocol

import (
	"encoding/json"
	"time"

	"skill/internal/eeg"
)

// The events.
const (
	EventBands        = "eeg-bands"
	EventScores       = "scores"
	EventDeviceStatus = "muse-status"
	EventLabelCreated = "label_created"

	EventConnected    = "device-connected"
	EventDisconnected = "device-disconnected"
)

// Events lists every event's name.
var Events = []string{EventBands, EventScores, EventDeviceStatus, EventConnected, EventDisconnected, EventLabelCreated}

// Event is something that the daemon tells its listeners unasked.
type Event struct {
	Name string
	// Fields are JSON objects, merged into the payload, or into the frame itself if Flat.
	Fields []any
	Flat   bool
}

// EventHeader is what every event's frame starts with. Clients read either name.
type EventHeader struct {
	Event      string `json:"event"`
	Type       string `json:"type"`
	UnixMillis int64  `json:"ts_unix_ms"`
}

// Frame encodes the event as it is sent.
func (e Event) Frame(now time.Time) ([]byte, error) {
	header := EventHeader{e.Name, e.Name, now.UnixMilli()}
	if e.Flat {
		return Flatten(append([]any{header}, e.Fields...)...)
	}
	payload, err := Flatten(e.Fields...)
	if err != nil {
		return nil, err
	}
	return Flatten(header, map[string]json.RawMessage{"payload": payload})
}

// BandsEvent reports a live reading. Its timestamp is the window's end.
func BandsEvent(recording eeg.Recording, reading *eeg.Epoch) Event {
	return Event{Name: EventBands, Fields: []any{
		map[string]any{
			"timestamp": Timestamp(reading.Time.Add(eeg.EpochDuration)),
			"simulated": recording.Device.Simulated,
			"channels":  NewChannels(recording.Streams[eeg.EEG].Channels, reading.Channels),
		},
		withPercentScale(NewMetrics(reading.Metrics)),
	}}
}

// ScoresEvent reports an epoch. Its timestamp is the epoch's start.
func ScoresEvent(recording eeg.Recording, epoch *eeg.Epoch) Event {
	return Event{Name: EventScores, Flat: true, Fields: []any{
		map[string]any{"timestamp": Timestamp(epoch.Time), "simulated": recording.Device.Simulated},
		NewMetrics(epoch.Metrics),
	}}
}

// LabelCreatedEvent reports a new label.
func LabelCreatedEvent(label Label) Event {
	return Event{Name: EventLabelCreated, Flat: true, Fields: []any{
		map[string]any{"label_id": label.ID, "text": label.Text, "created_at": label.CreatedAt},
	}}
}

// Sensors holds the newest values that only the device's status event carries. Nil is unknown.
type Sensors struct {
	ChannelQuality []float64 `json:"channel_quality"`
	Accel          []float32 `json:"accel"`
	Gyro           []float32 `json:"gyro"`
}

// DeviceStatusEvent reports the device's health.
func DeviceStatusEvent(d Device, sensors Sensors) Event {
	return Event{Name: EventDeviceStatus, Fields: []any{sensors, map[string]any{
		"state": d.State, "simulated": d.Simulated, "device_name": d.Name, "device_id": d.ID, "device_kind": d.Kind,
		"serial_number": d.SerialNumber, "mac_address": d.MACAddress, "firmware_version": d.Firmware,
		"hardware_version": d.Hardware, "headset_preset": d.Preset, "temperature_raw": nil, "error": d.Error,
		"battery": d.Battery, "sample_count": d.EEGSamples, "ppg_sample_count": d.PPGSamples,
		"retry_attempt": d.RetryAttempt, "retry_countdown_secs": d.RetryCountdown,
	}}}
}

// ConnectedEvent reports that a recording has begun.
func ConnectedEvent(d Device, at time.Time) Event {
	return Event{Name: EventConnected, Fields: []any{identify(d, at)}}
}

// DisconnectedEvent reports that the device's recording has ended, and why.
func DisconnectedEvent(d Device, at time.Time, reason string) Event {
	return Event{Name: EventDisconnected, Fields: []any{identify(d, at), map[string]string{"reason": reason}}}
}

func identify(d Device, at time.Time) map[string]any {
	return map[string]any{"device_name": d.Name, "device_id": d.ID, "simulated": d.Simulated, "timestamp": Timestamp(at)}
}
