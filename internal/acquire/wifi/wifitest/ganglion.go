package wifitest

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"skill/internal/acquire/openbci/openbcitest"
)

// Ganglion is the firmware of a Ganglion under a shield.
type Ganglion struct {
	openbcitest.Converter
	rate  int
	accel bool
}

// Write takes one command, and gives the reply.
func (g *Ganglion) Write(command string) string {
	switch {
	case command == "b":
		g.Start(float64(cmp.Or(g.rate, 1600)))
	case command == "s":
		g.Stop()
	case g.Running():
	case command == "n":
		g.accel = true
		return "accelerometer enabled"
	case len(command) == 2 && command[0] == '~' && strings.Contains("01234567", command[1:]):
		g.rate = 25600 >> (command[1] - '0')
		return fmt.Sprintf("Success: Sample rate is %dHz", g.rate)
	}
	return ""
}

// ShieldPackets gives the packet of a conversion. Every twentieth has an accelerometer reading, if that is on.
func (g *Ganglion) ShieldPackets(n int64) []byte {
	packet := make([]byte, 33)
	packet[0], packet[1], packet[32] = 0xA0, byte(n%201), 0xC1
	for channel := range 4 {
		copy(packet[2+3*channel:], openbcitest.AppendCount(nil, openbcitest.Microvolts(channel, n), 1.2e6/8388607/1.5/51))
	}
	if g.accel {
		packet[32] = 0xC0
	}
	if g.accel && n%20 == 0 {
		for word, value := range []float64{openbcitest.Accel(1, n/20), openbcitest.Accel(0, n/20), -openbcitest.Accel(2, n/20)} {
			binary.BigEndian.PutUint16(packet[26+2*word:], uint16(int16(math.Round(1000*value))))
		}
	}
	return packet
}
