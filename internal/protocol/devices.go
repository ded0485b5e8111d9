package protocol

import "encoding/json"

// The commands for devices and preferences.
const (
	CommandDevices    = "devices"
	CommandConnect    = "connect"
	CommandDisconnect = "disconnect"
	CommandForget     = "forget"
	CommandFit        = "fit"
	CommandImpedance  = "impedance"
	CommandConfig     = "config"
	CommandSetConfig  = "config_set"
)

// DevicesParams asks for a scan.
type DevicesParams struct {
	LAN     bool `json:"lan,omitempty" doc:"also search the local network"`
	Seconds *int `json:"scan_secs,omitempty" doc:"how long to listen for Bluetooth: 1-60, default 4"`
}

// DevicesReply lists what a scan found, with the connected and the preferred device.
type DevicesReply struct {
	Devices []FoundDevice `json:"devices"`
	// Notes say which transports could not be searched, and what fixes that.
	Notes []string `json:"notes"`
}

// FoundDevice is a row of a scan. What is unknown is null.
type FoundDevice struct {
	Source    string  `json:"source"`
	Kind      string  `json:"kind"`
	Name      *string `json:"name"`
	ID        *string `json:"id"`
	RSSI      *int    `json:"rssi"`
	Seen      bool    `json:"seen"`
	Connected bool    `json:"connected"`
	Preferred bool    `json:"preferred"`
}

// DefaultMontage asks for the device's own names in place of a remembered montage.
const DefaultMontage = "default"

// ConnectParams chooses the source.
type ConnectParams struct {
	Source  string `json:"source,omitempty" doc:"a SPEC; default: the preferred device, else the only one in reach"`
	Montage string `json:"montage,omitempty" doc:"an electrode for each channel, with commas between; or default"`
	Seconds *int   `json:"timeout_secs,omitempty" doc:"how long to wait for samples: 1-600, default 20"`
}

// DeviceReply describes the device after a command has changed it.
type DeviceReply struct {
	Device Device   `json:"device"`
	Notes  []string `json:"notes"`
}

// ForgetReply names the device that is no longer preferred, if there was one.
type ForgetReply struct {
	Forgotten *string `json:"forgotten"`
	DeviceReply
}

// The grades of an electrode's contact.
const (
	ContactGood = "good"
	ContactFair = "fair"
	ContactPoor = "poor"
	ContactBad  = "bad"
)

// GradeQuality grades a quality of 0-1. A bad electrode is left out of every metric.
func GradeQuality(quality float64) string {
	switch {
	case quality >= 0.9:
		return ContactGood
	case quality >= 0.7:
		return ContactFair
	case quality >= 0.5:
		return ContactPoor
	}
	return ContactBad
}

// FitReply gives each electrode's contact. There are no electrodes without 5 s of fresh signal.
type FitReply struct {
	Device     Device    `json:"device"`
	Electrodes []Contact `json:"electrodes"`
}

// Contact is how well one electrode sits.
type Contact struct {
	Name    string  `json:"name"`
	Quality float64 `json:"quality"`
	Contact string  `json:"contact"`
}

// ImpedanceReply gives each electrode's impedance.
type ImpedanceReply struct {
	Electrodes []Impedance `json:"electrodes"`
	Notes      []string    `json:"notes"`
}

// Impedance is null where it could not be measured.
type Impedance struct {
	Name string   `json:"name"`
	Ohms *float64 `json:"ohms"`
}

// ConfigParams selects preferences.
type ConfigParams struct {
	Key string `json:"key,omitempty" doc:"only this preference"`
}

// SetConfigParams changes a preference.
type SetConfigParams struct {
	Key   string          `json:"key" doc:"the preference"`
	Value json.RawMessage `json:"value" doc:"as in the file, or that as a string"`
}

// ConfigReply gives preferences as the file has them, with defaults filled in.
type ConfigReply struct {
	Path        string                     `json:"path"`
	Preferences map[string]json.RawMessage `json:"preferences"`
	// RestartNeeded lists those of them that the daemon does not follow yet.
	RestartNeeded []string `json:"restart_needed"`
	Notes         []string `json:"notes"`
}
