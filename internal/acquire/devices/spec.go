// Package devices knows every kind of source: how a SPEC names one, how to make it, and how to find it.
package devices

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"skill/internal/acquire/lslsource"
	"skill/internal/eeg"
)

// Forms lists the SPECs, for help and errors.
const Forms = "none, sim, replay:FILE, muse[:NAME], ganglion[:NAME], cyton:PORT, wifi:HOST, galea:HOST, lsl[:NAME] or tcp:PORT"

// The kinds of source.
const (
	None     = "none"
	Sim      = "sim"
	Replay   = "replay"
	Muse     = "muse"
	Ganglion = "ganglion"
	Cyton    = "cyton"
	WiFi     = "wifi"
	Galea    = "galea"
	LSL      = "lsl"
	TCP      = "tcp"
)

// Spec names a source.
type Spec struct{ Kind, Argument string }

func (s Spec) String() string {
	if s.Argument == "" {
		return s.Kind
	}
	return s.Kind + ":" + s.Argument
}

// Parse checks a SPEC's form. It looks at no file and no network.
func Parse(text string) (Spec, error) {
	const longestName = 255
	kind, argument, _ := strings.Cut(text, ":")
	s := Spec{kind, argument}
	if kind != Replay && (len(argument) > longestName || !utf8.ValidString(argument) || strings.ContainsFunc(argument, unicode.IsControl)) {
		return Spec{}, fmt.Errorf("%.60q is too long for a source, or is not plain text", text)
	}
	var err error
	switch kind {
	case None, Sim:
		if argument != "" {
			err = fmt.Errorf("%s takes nothing after it", kind)
		}
	case Replay:
		if argument == "" {
			err = errors.New("replay needs a file, as in replay:night.edf")
		}
	case Muse, Ganglion, LSL:
	case Cyton:
		if !portForm.MatchString(argument) {
			err = errors.New("cyton needs a serial port, as in cyton:/dev/ttyUSB0 or cyton:COM3; `skill devices` lists the dongles")
		}
	case WiFi, Galea:
		host, port, hasPort := strings.Cut(argument, ":")
		if !hostForm.MatchString(host) || hasPort && portNumber(port) == 0 {
			err = fmt.Errorf("%s needs a host's name or IPv4 address, and if need be a port, as in %[1]s:192.168.4.1; `skill devices --lan` looks for one", kind)
		}
	case TCP:
		if portNumber(argument) == 0 {
			err = errors.New("tcp needs a port from 1 to 65535, as in tcp:9000")
		}
	default:
		err = fmt.Errorf("unknown source %.60q: give %s", text, Forms)
	}
	if err != nil {
		return Spec{}, err
	}
	return s, nil
}

var hostForm = regexp.MustCompile(`^\w[\w.-]*$`)

// portNumber gives 0 for what is no port.
func portNumber(text string) int {
	port, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return 0
	}
	return int(port)
}

// ParseFromClient is Parse for a SPEC that came over the API, which may name no path but a serial port's.
func ParseFromClient(text string) (Spec, error) {
	s, err := Parse(text)
	switch {
	case err != nil:
	case s.Kind == Replay:
		err = errors.New("the daemon opens no file that a client names: start it with `skilld run --source replay:FILE`, or use `skill import`")
	case s.Kind == Cyton:
		err = checkSerialPort(s.Argument)
	}
	return s, err
}

// IsDevice says that the signal comes from a person now, and so is worth waiting for and remembering.
func (s Spec) IsDevice() bool { return s.Kind != None && s.Kind != Sim && s.Kind != Replay }

// ownName is a Bluetooth name with the suffix that tells one unit from another.
var ownName = regexp.MustCompile(`^\w+(-\w+)+$`)

// Pinned gives the SPEC that finds this very device again, and no other of its kind.
func (s Spec) Pinned(device eeg.Device) Spec {
	pinned := s
	switch s.Kind {
	case Muse, Ganglion:
		if pinned.Argument = device.Name; strings.EqualFold(s.Argument, device.ID) || !ownName.MatchString(device.Name) {
			pinned.Argument = device.ID
		}
	case LSL:
		if s.Argument == "" || s.Argument == device.Name {
			pinned.Argument = lslsource.LastingName(device.Name, device.ID)
		}
	}
	if _, err := Parse(pinned.String()); err != nil {
		return s
	}
	return pinned
}

// Names reports whether the SPEC singles out the device with that kind, name and id.
func (s Spec) Names(kind, name, id string) bool {
	byPart := s.IsBluetooth() && strings.Contains(strings.ToLower(name), strings.ToLower(s.Argument))
	return s.Kind == kind && s.Argument != "" && (byPart || strings.EqualFold(s.Argument, name) || strings.EqualFold(s.Argument, id))
}

// IsBluetooth says that the source is whichever device in reach has the Argument in its name.
func (s Spec) IsBluetooth() bool { return s.Kind == Muse || s.Kind == Ganglion }
