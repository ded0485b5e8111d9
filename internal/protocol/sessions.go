package protocol

// Session is a run of epochs with no gap over 120 s. It ends when its last epoch does.
type Session struct {
	Day string `json:"day"`
	Range
	Epochs int `json:"n_epochs"`
	// DeviceName is that of the first of its Recordings.
	DeviceName string `json:"device_name"`
	Recordings int    `json:"n_recordings"`
	// Simulated says that some of its signal is.
	Simulated bool `json:"simulated"`
}

// SessionsReply lists the sessions, newest first.
type SessionsReply struct {
	Sessions []Session `json:"sessions"`
}

// Direction says how a value moved.
type Direction string

// The directions. A change within 5% is Stable, or Flat in session_metrics.
const (
	Up     Direction = "up"
	Down   Direction = "down"
	Stable Direction = "stable"
	Flat   Direction = "flat"
)

// SessionMetricsReply gives the means of a range and of its halves.
type SessionMetricsReply struct {
	// Metrics holds those that both halves measured, as old clients expect; Partial holds the rest.
	Metrics   Metrics              `json:"metrics"`
	Partial   Metrics              `json:"partial"`
	First     Metrics              `json:"first"`
	Second    Metrics              `json:"second"`
	Trends    map[string]Direction `json:"trends"`
	Simulated bool                 `json:"simulated"`
	// Warnings says where the values are a recording app's, or such values were left out.
	Warnings []string `json:"warnings,omitempty"`
}

// CompareParams names two ranges.
type CompareParams struct {
	AStart Seconds `json:"a_start_utc" doc:"first second of range A"`
	AEnd   Seconds `json:"a_end_utc" doc:"last second of range A"`
	BStart Seconds `json:"b_start_utc" doc:"first second of range B"`
	BEnd   Seconds `json:"b_end_utc" doc:"last second of range B"`
}

// CompareReply says how range B differs from range A.
type CompareReply struct {
	A        Metrics  `json:"a"`
	B        Metrics  `json:"b"`
	SleepA   Sleep    `json:"sleep_a"`
	SleepB   Sleep    `json:"sleep_b"`
	Insights Insights `json:"insights"`
	// Simulated says that some of the signal in either range is.
	Simulated bool `json:"simulated"`
	// Warnings is as in SessionMetricsReply.
	Warnings []string `json:"warnings,omitempty"`
}

// Insights holds the statistics of a comparison.
type Insights struct {
	EpochsA  int              `json:"n_epochs_a"`
	EpochsB  int              `json:"n_epochs_b"`
	StatsA   map[string]Stats `json:"stats_a"`
	StatsB   map[string]Stats `json:"stats_b"`
	Deltas   map[string]Delta `json:"deltas"`
	Improved []string         `json:"improved"`
	Declined []string         `json:"declined"`
	Stable   []string         `json:"stable"`
}

// Delta is the change of one metric's mean from A to B.
type Delta struct {
	A         float64   `json:"a"`
	B         float64   `json:"b"`
	Change    float64   `json:"abs"`
	Percent   float64   `json:"pct"`
	Direction Direction `json:"direction"`
}
