package protocol

// CommandDoctor asks the daemon for the checks that depend on its own permissions.
const CommandDoctor = "doctor"

// Verdict is how a check came out.
type Verdict string

// The verdicts.
const (
	Passed Verdict = "ok"
	// Advice is something to improve, which does not keep the preferred source from being recorded.
	Advice Verdict = "advice"
	Broken Verdict = "broken"
	// Unchecked is something that could not be looked at, or does not apply.
	Unchecked Verdict = "unchecked"
)

// The names of the checks.
const (
	CheckDaemon      = "daemon"
	CheckPreferences = "preferences"
	CheckBluetooth   = "bluetooth"
	CheckSerial      = "serial"
	CheckLatency     = "latency_timer"
	CheckDisk        = "disk"
	CheckService     = "service"
	CheckLingering   = "lingering"
	CheckPath        = "path"
)

// Check is one finding. A name may come more than once, as for two serial ports.
type Check struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"status"`
	Detail  string  `json:"detail"`
	// Fix is set for everything that is broken or advised.
	Fix string `json:"fix,omitempty"`
}

// DoctorReply answers the doctor command.
type DoctorReply struct {
	Checks []Check `json:"checks"`
}
