package protocol

import "encoding/json"

// Status answers the status command.
type Status struct {
	Daemon Daemon `json:"daemon"`
	Live
	Embeddings  Embeddings   `json:"embeddings"`
	Labels      RecentLabels `json:"labels"`
	Calibration Calibration  `json:"calibration"`
	Sleep       RecentSleep  `json:"sleep"`
	History     *History     `json:"history"`
}

// Daemon describes the running skilld.
type Daemon struct {
	Version    string  `json:"version"`
	PID        int     `json:"pid"`
	Port       int     `json:"port"`
	Socket     string  `json:"socket"`
	Home       string  `json:"home"`
	Source     string  `json:"source"`
	Started    Seconds `json:"started_utc"`
	Vectorised bool    `json:"vectorised"`
	// Warnings names whatever needs the user's attention, such as a full disk.
	Warnings []string `json:"warnings"`
}

// Live is the part of the status that the device decides.
type Live struct {
	Device  Device       `json:"device"`
	Session *LiveSession `json:"session"`
	// SignalQuality maps lower-case electrode names to 0-1.
	SignalQuality map[string]float64 `json:"signal_quality"`
	Scores        *Scores            `json:"scores"`
}

// The states of a device.
const (
	Connected    = "connected"
	Connecting   = "connecting" // also between tries
	Disconnected = "disconnected"
)

// Device describes the signal source. What is unknown is null.
type Device struct {
	State          string   `json:"state"`
	Connected      bool     `json:"connected"`
	Streaming      bool     `json:"streaming"`
	Simulated      bool     `json:"simulated"`
	Name           *string  `json:"name"`
	ID             *string  `json:"id"`
	Kind           *string  `json:"kind"`
	Battery        *float64 `json:"battery"`
	Firmware       *string  `json:"firmware"`
	SerialNumber   *string  `json:"serial_number"`
	MACAddress     *string  `json:"mac_address"`
	EEGSamples     int64    `json:"eeg_samples"`
	EEGLost        int64    `json:"eeg_samples_lost"`
	PPGSamples     int64    `json:"ppg_samples"`
	IMUSamples     int64    `json:"imu_samples"`
	EEGChannels    *int     `json:"eeg_channels"`
	ChannelNames   []string `json:"channel_names"`
	EEGSampleRate  *float64 `json:"eeg_sample_rate"`
	RetryAttempt   int      `json:"retry_attempt"`
	RetryCountdown int      `json:"retry_countdown_secs"`
	Error          *string  `json:"error"`

	// Source is the SPEC of the connected device, and WaitingFor those that are being tried.
	Source     *string  `json:"source"`
	WaitingFor []string `json:"waiting_for"`
	Preferred  *string  `json:"preferred"`
	Hardware   *string  `json:"hardware_version"`
	Preset     *string  `json:"headset_preset"`
	// FittedRate is the EEG's sample rate by this computer's clock.
	FittedRate *float64 `json:"eeg_sample_rate_fitted"`
	// Streams has the counts of this connection, by the stream's name.
	Streams map[string]StreamCounts `json:"streams"`
}

// StreamCounts is how one stream has fared. Samples are counted on one channel.
type StreamCounts struct {
	Samples int64 `json:"samples"`
	Lost    int64 `json:"samples_lost"`
	// Incomplete samples lack a channel, as when a Muse loses one electrode's packet.
	Incomplete int64 `json:"samples_incomplete"`
	Reordered  int64 `json:"packets_reordered"`
	Repeated   int64 `json:"packets_repeated"`
	Discarded  int64 `json:"packets_discarded"`
}

// LiveSession is the recording in progress.
type LiveSession struct {
	Start        Seconds `json:"start_utc"`
	DurationSecs int64   `json:"duration_secs"`
	Epochs       int     `json:"n_epochs"`
}

// Scores is the newest live reading. In JSON its metrics stand at the top level.
type Scores struct {
	Metrics   Metrics
	Timestamp float64 // of the window's first sample
}

// UnmarshalJSON keeps the numbers.
func (s *Scores) UnmarshalJSON(text []byte) error {
	var fields map[string]any
	if err := json.Unmarshal(text, &fields); err != nil {
		return err
	}
	s.Timestamp, _ = fields["epoch_timestamp"].(float64)
	delete(fields, "epoch_timestamp")
	s.Metrics = NumbersIn(fields)
	return nil
}

// Embeddings counts the stored epochs.
type Embeddings struct {
	Today         int     `json:"today"`
	Total         int     `json:"total"`
	RecordingDays int     `json:"recording_days"`
	EncoderLoaded bool    `json:"encoder_loaded"`
	Encoder       string  `json:"encoder"`
	Dim           int     `json:"dim"`
	OverlapSecs   float64 `json:"overlap_secs"`
}

// RecentLabels counts the labels and shows the newest.
type RecentLabels struct {
	Total  int     `json:"total"`
	Recent []Label `json:"recent"`
}

// Calibration says when the user was last calibrated.
type Calibration struct {
	Last *Seconds `json:"last_calibration_utc"`
}

// History sums up the archive.
type History struct {
	TotalSessions     int                   `json:"total_sessions"`
	TotalHours        float64               `json:"total_recording_hours"`
	TotalEpochs       int                   `json:"total_epochs"`
	RecordingDays     int                   `json:"recording_days"`
	StreakDays        int                   `json:"current_streak_days"`
	LongestSessionMin float64               `json:"longest_session_min"`
	AverageSessionMin float64               `json:"avg_session_min"`
	TodayVsAverage    map[string]DailyDelta `json:"today_vs_avg"`
	// Simulated says that some of the archive's signal is.
	Simulated bool `json:"simulated"`
}

// DailyDelta sets today's mean beside that of the seven days before.
type DailyDelta struct {
	Today     float64   `json:"today"`
	Average   float64   `json:"avg_7d"`
	Percent   float64   `json:"delta_pct"`
	Direction Direction `json:"direction"`
}
