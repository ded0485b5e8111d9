package protocol

// The lengths of a sleep reply's rows. NeuroSkill's CLI takes every row of "epochs" for 5 s.
const (
	SleepRowSeconds   = 5
	StageEpochSeconds = 30
)

// Stage is a stage of sleep: 0 wake, 1-3 N1 to N3, 4 REM, or Unscored.
type Stage int

// Unscored marks 30 s without a usable signal.
const Unscored Stage = -1

// StageNames gives the key of each scored stage, by its number.
var StageNames = [...]string{"wake", "n1", "n2", "n3", "rem"}

// SleepParams asks for the sleep of a range, or without one for last night's.
type SleepParams struct {
	Start       *Seconds `json:"start_utc,omitempty" doc:"first second of the range; without a range, last night"`
	End         *Seconds `json:"end_utc,omitempty" doc:"last second of the range"`
	Spectrogram bool     `json:"spectrogram,omitempty" doc:"add each 30 s's spectrum"`
}

// Sleep is the part of a sleep reply that compare repeats.
type Sleep struct {
	// Epochs has a row for each 5 s that is scored.
	Epochs  []SleepRow   `json:"epochs"`
	Summary SleepSummary `json:"summary"`
}

// SleepReply is a night's report.
type SleepReply struct {
	Range
	Sleep
	// Analysis is null if nothing could be scored.
	Analysis  *SleepAnalysis `json:"analysis"`
	Hypnogram []StageEpoch   `json:"hypnogram"`
	Events    SleepEvents    `json:"events"`
	// Spectrogram comes only when it is asked for.
	Spectrogram *Spectrogram `json:"spectrogram,omitempty"`
	Stager      string       `json:"stager"`
	Simulated   bool         `json:"simulated"`
	// Notes says, in sentences, what a reader should know before trusting the report.
	Notes []string `json:"notes"`
}

// SleepRow is 5 s of a night. A share is absent where those 5 s were not measured.
type SleepRow struct {
	UTC      Seconds  `json:"utc"`
	Stage    Stage    `json:"stage"`
	RelDelta *float64 `json:"rel_delta,omitempty"`
	RelTheta *float64 `json:"rel_theta,omitempty"`
	RelAlpha *float64 `json:"rel_alpha,omitempty"`
	RelBeta  *float64 `json:"rel_beta,omitempty"`
}

// SleepSummary counts rows of 5 s. Total leaves the unscored out.
type SleepSummary struct {
	Total          int `json:"total_epochs"`
	Wake           int `json:"wake_epochs"`
	N1             int `json:"n1_epochs"`
	N2             int `json:"n2_epochs"`
	N3             int `json:"n3_epochs"`
	REM            int `json:"rem_epochs"`
	Unscored       int `json:"unscored_epochs"`
	EpochSecs      int `json:"epoch_secs"`
	StageEpochSecs int `json:"stage_epoch_secs"`
}

// RecentSleep is the status's summary of the last two days.
type RecentSleep struct {
	SleepSummary
	WindowHours int `json:"window_hours"`
}

// StageEpoch is 30 s of a hypnogram. Confidence and Quality are 0-1, and 0 where it is unscored.
type StageEpoch struct {
	UTC        Seconds `json:"utc"`
	Stage      Stage   `json:"stage"`
	Confidence float64 `json:"confidence"`
	Quality    float64 `json:"quality"`
}

// SleepAnalysis holds a night's statistics. What did not happen in it is null.
type SleepAnalysis struct {
	EfficiencyPercent    float64  `json:"efficiency_pct"`
	OnsetLatencyMin      *float64 `json:"onset_latency_min"`
	PersistentLatencyMin *float64 `json:"persistent_sleep_latency_min"`
	REMLatencyMin        *float64 `json:"rem_latency_min"`
	TotalSleepMin        float64  `json:"total_sleep_min"`
	SleepPeriodMin       *float64 `json:"sleep_period_min"`
	WASOMin              *float64 `json:"waso_min"`
	UnscoredMin          float64  `json:"unscored_min"`
	Transitions          int      `json:"transitions"`
	Awakenings           int      `json:"awakenings"`
	// StageMinutes has each of StageNames, and their "total".
	StageMinutes map[string]float64 `json:"stage_minutes"`
	// StagePercent has each sleep stage's share of the total sleep; it is empty without sleep.
	StagePercent map[string]float64 `json:"stage_pct"`
	Bouts        map[string]Bouts   `json:"bouts"`
	Cycles       []SleepCycle       `json:"cycles"`
	// Targets sets a night beside what is usual in healthy adults. It is empty for a nap.
	Targets []SleepTarget `json:"targets"`
}

// Bouts describes a stage's unbroken stretches.
type Bouts struct {
	Count   int     `json:"count"`
	MeanMin float64 `json:"mean_min"`
	MaxMin  float64 `json:"max_min"`
}

// SleepCycle is a period of NREM sleep with the REM that follows it.
type SleepCycle struct {
	Range
	NREMMin float64 `json:"nrem_min"`
	REMMin  float64 `json:"rem_min"`
}

// SleepTarget is one of n3_pct, rem_pct, efficiency_pct and onset_latency_min. An open end is null.
type SleepTarget struct {
	Name  string   `json:"name"`
	Value float64  `json:"value"`
	Min   *float64 `json:"min"`
	Max   *float64 `json:"max"`
	Met   bool     `json:"met"`
}

// SleepEvents holds the brief wave forms of NREM sleep.
type SleepEvents struct {
	Spindles   EventSeries `json:"spindles"`
	SlowWaves  EventSeries `json:"slow_waves"`
	KComplexes EventSeries `json:"k_complexes"`
}

// EventSeries holds the events of one kind.
type EventSeries struct {
	Count int `json:"count"`
	// Density is per minute of the stages in which the kind is looked for, and null without any.
	Density *float64     `json:"density_per_min"`
	Events  []SleepEvent `json:"events"`
}

// SleepEvent is one wave form.
type SleepEvent struct {
	Timestamp    float64 `json:"timestamp"`
	DurationSecs float64 `json:"duration_secs"`
	Amplitude    float64 `json:"amplitude_uv"`
	Frequency    float64 `json:"frequency_hz"`
}

// Spectrogram has a row for each of the hypnogram's, null where there was no signal.
type Spectrogram struct {
	Frequencies []float64 `json:"frequencies_hz"`
	// Decibels are relative to 1 µV²/Hz.
	Decibels [][]float64 `json:"db"`
}

// NightsParams asks for the newest nights.
type NightsParams struct {
	Count  *int     `json:"count,omitempty" doc:"1-366, default 7"`
	Before *Seconds `json:"before_utc,omitempty" doc:"only nights that start at or before this"`
}

// NightsReply lists the main sleep of each day that has one, newest first.
type NightsReply struct {
	Nights []Night `json:"nights"`
}

// Night is one night in brief.
type Night struct {
	Range
	// Nap says that it has under three hours of sleep.
	Nap       bool           `json:"nap"`
	Analysis  *SleepAnalysis `json:"analysis"`
	Simulated bool           `json:"simulated"`
}

// SleepSchedule is when the user means to sleep, by the local clock.
type SleepSchedule struct {
	Bedtime         string `json:"bedtime"`
	WakeTime        string `json:"wake_time"`
	Preset          string `json:"preset"`
	DurationMinutes int    `json:"duration_minutes"`
}

// SleepScheduleParams changes the schedule.
type SleepScheduleParams struct {
	Bedtime  string `json:"bedtime,omitempty" doc:"HH:MM"`
	WakeTime string `json:"wake_time,omitempty" doc:"HH:MM"`
	Preset   string `json:"preset,omitempty" doc:"default, early_bird, night_owl, short_sleeper, long_sleeper or custom"`
}

// DefaultSleepSchedule holds until the user sets another.
var DefaultSleepSchedule = SleepSchedule{Bedtime: "23:00", WakeTime: "07:00", Preset: "default", DurationMinutes: 480}
