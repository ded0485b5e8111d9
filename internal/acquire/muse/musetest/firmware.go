package musetest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"skill/internal/acquire/ble/bletest"
)

// Patience is how long a headset streams without a command. Real ones are reported to fall silent after about as long.
const Patience = 10 * time.Minute

var controlUUID = Characteristic(0x01)

var (
	eegAndMotion   = []int{0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x0b}
	athenaChannels = append([]int{0x13}, eegAndMotion...) // of which only the first ever sends
	athenaPresets  = []string{"p20", "p21", "p50", "p1034", "p1035", "p1041", "p1045"}
)

var models = map[Model]struct {
	firmware, hardware string
	characteristics    []int
	presets            []string
}{
	Muse2016:          {"1.2.13", "3.1", eegAndMotion, []string{"p20", "p21"}},
	Muse2:             {"1.0.27", "10.2", append([]int{0x0f, 0x10, 0x11}, eegAndMotion...), []string{"p20", "p21", "p50", "p51"}},
	MuseS:             {"2.2.5", "20.1", append([]int{0x0f, 0x10, 0x11, 0x12}, eegAndMotion...), []string{"p20", "p21", "p50", "p51", "p60", "p61"}},
	Athena:            {"3.1.11", "30.0", athenaChannels, athenaPresets},
	AthenaNewFirmware: {"3.1.19", "30.0", athenaChannels, athenaPresets},
}

// session is one run of streaming.
type session interface {
	// next gives when the next packet is ready, or zero if there is none.
	next() time.Time
	send()
}

// firmware is a headset during one connection.
type firmware struct {
	*Headset
	port        *bletest.Port
	preset      string
	primed      bool
	session     session
	lastCommand time.Time
	// fragment keeps its old bytes beyond each new text, as a real headset's does.
	fragment [20]byte
}

func (f *firmware) next() time.Time {
	if f.session == nil || time.Since(f.lastCommand) > Patience {
		return time.Time{}
	}
	return f.session.next()
}

func (f *firmware) send() { f.session.send() }

func (f *firmware) obey(written bletest.Written) bool {
	frame := written.Value
	if len(frame) < 3 || int(frame[0]) != len(frame)-1 || frame[len(frame)-1] != '\n' {
		return true
	}
	command := string(frame[1 : len(frame)-1])
	f.note(command)
	f.lastCommand = time.Now()
	fields, ok := f.execute(command)
	code := 0
	if !ok {
		code = 1
	}
	f.reply(fmt.Sprintf(`{%s"rc":%d}`, fields, code))
	return true
}

func (f *firmware) execute(command string) (fields string, ok bool) {
	model := models[f.options.Model]
	switch {
	case command == "v1", command == "v6" && f.isAthena():
		return fmt.Sprintf(`"ap":"headset","sp":"RevE","tp":"consumer","hw":%q,"bn":27,"fw":%q,"bl":"1.2.3","pv":1,`, model.hardware, model.firmware), true
	case command == "s":
		preset, _ := strconv.ParseInt(f.preset[1:], 16, 32)
		return fmt.Sprintf(`"hn":%q,"sn":%q,"ma":%q,"bp":%g,"ts":0,"ps":%d,`, f.Name, Serial, strings.ReplaceAll(f.Address, ":", "-"), Battery, preset), true
	case command == "k" && !f.isAthena(), command == "L1" && f.isAthena():
	case command == "h":
		f.session, f.primed = nil, false
	case slices.Contains(model.presets, command) && !slices.Contains(f.options.Refused, command) && f.session == nil:
		f.preset = command
	case command == "d" && !f.isAthena():
		f.start()
	case command == "dc001" && f.isAthena():
		if f.primed { // every host sends it twice
			f.start()
		}
		f.primed = true
	default:
		return "", false
	}
	return "", true
}

func (f *firmware) start() {
	switch {
	case f.session != nil:
	case f.options.Replay != nil:
		f.session = &replay{port: f.port, began: time.Now(), rest: f.options.Replay}
	case f.isAthena():
		f.session = newAthenaSession(f)
	default:
		f.session = newClassicSession(f)
	}
}

func (f *firmware) reply(text string) {
	for piece := range slices.Chunk([]byte(text), len(f.fragment)-1) {
		f.fragment[0] = byte(copy(f.fragment[1:], piece))
		f.port.Notify(controlUUID, f.fragment[:])
	}
}

type replay struct {
	port  *bletest.Port
	began time.Time
	rest  []Recorded
}

func (r *replay) next() time.Time {
	if len(r.rest) == 0 {
		return time.Time{}
	}
	return r.began.Add(r.rest[0].After)
}

func (r *replay) send() {
	r.port.Stream(r.rest[0].Characteristic, r.rest[0].Value, func() {})
	r.rest = r.rest[1:]
}
