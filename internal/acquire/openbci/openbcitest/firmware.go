package openbcitest

import (
	"cmp"
	"fmt"
	"strings"
)

// Cyton is the firmware of a Cyton board, on whatever transport. Its fields are
// set before use, and its caller does the locking.
type Cyton struct {
	Converter
	Daisy bool
	// Firmware is 1, 2 or 3. 0 means 3.
	Firmware int
	// Mode is "analog", "digital" or "marker", or "" for the accelerometer.
	Mode string
	// TimeStamps puts the time in place of four aux bytes.
	TimeStamps bool
	// Aux gives the aux words outside the accelerometer's mode. Nil means zeros.
	Aux func(conversion int64) [3]uint16
	// Ohms is the impedance of each channel's electrode.
	Ohms []float64

	pending   string // a command that is not yet whole
	rateShift int    // the rate is 250 Hz, doubled this often
	gains     [16]float64
	driven    [16]bool
}

const channelLetters = "12345678QWERTYUI"

var commandLengths = map[byte]int{'x': 9, 'z': 5, '~': 2, '/': 2}

// LeaveStreaming does what another program might: it changes a gain and the rate, and does not stop the stream.
func (c *Cyton) LeaveStreaming() { c.Write("~5x1000110Xb") }

// Driving reports whether any test current is on.
func (c *Cyton) Driving() bool { return c.driven != [16]bool{} }

func (c *Cyton) firmware() int { return cmp.Or(c.Firmware, 3) }

// Write takes characters, and gives the replies.
func (c *Cyton) Write(characters string) (replies string) {
	for i := range len(characters) {
		c.pending += characters[i : i+1]
		if c.firmware() < 3 && strings.Contains("~/", c.pending) {
			c.pending = ""
		}
		if c.pending == "" || len(c.pending) < commandLengths[c.pending[0]] {
			continue
		}
		command := c.pending
		c.pending = ""
		if reply := c.obey(command); reply != "" && !c.Running() {
			replies += reply
			if c.firmware() > 1 || command == "v" {
				replies += "$$$"
			}
		}
	}
	return replies
}

func (c *Cyton) obey(command string) (reply string) {
	channel := strings.IndexByte(channelLetters, command[min(1, len(command)-1)])
	switch command[0] {
	case 'b':
		c.Start(float64(int(250) << c.rateShift))
	case 's':
		c.Stop()
	case 'v':
		c.Stop()
		c.obey("d")
		return c.banner()
	case 'd':
		c.gains, c.driven = [16]float64{}, [16]bool{}
		return "updating channel settings to default"
	case '/':
		return "Success: " + cmp.Or(c.Mode, "default")
	case '~':
		if code := strings.IndexByte("6543210", command[1]); code >= 0 {
			c.rateShift = code
		}
		return fmt.Sprintf("Success: Sample rate is %dHz", 250<<c.rateShift)
	case 'x':
		if code := strings.IndexByte("0123456", command[3]); channel >= 0 && code >= 0 && command[8] == 'X' {
			c.gains[channel] = []float64{1, 2, 4, 6, 8, 12, 24}[code]
			return fmt.Sprint("Success: Channel set for ", channel+1)
		}
		return "Failure: Err: 9th char not X"
	case 'z':
		if channel >= 0 && command[4] == 'Z' {
			c.driven[channel] = command[3] == '1' // the electrode is on the N input
			return fmt.Sprint("Success: Lead off set for ", channel+1)
		}
		return "Failure: Err: 5th char not Z"
	}
	return ""
}

func (c *Cyton) banner() string {
	banner := "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n"
	if c.Daisy {
		banner += "On Daisy ADS1299 Device ID: 0x3E\n"
	}
	banner += "LIS3DH Device ID: 0x33\n"
	return banner + map[int]string{2: "Firmware: v2.0.1\n", 3: "Firmware: v3.1.2\n"}[c.firmware()]
}
