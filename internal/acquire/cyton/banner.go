package cyton

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"skill/internal/acquire/openbci"
)

const (
	// bannerWord is in what every firmware says after a reset.
	bannerWord  = "ADS1299"
	converterID = "3E"
)

var (
	converterLine = regexp.MustCompile(`(On Daisy )?ADS1299 Device ID: 0x([[:xdigit:]]{1,2})`)
	firmwareLine  = regexp.MustCompile(`Firmware: (v(\d{1,3})[\w.-]{0,20})`)
)

// banner is what a board says of itself after a reset.
type banner struct {
	board    openbci.Board
	firmware string
	major    int
}

func parseBanner(text string) (banner, error) {
	b := banner{board: openbci.Cyton, firmware: "v1", major: 1} // which does not name itself
	for _, line := range converterLine.FindAllStringSubmatch(text, -1) {
		if line[1] != "" {
			b.board = openbci.DaisyOverRadio
		}
		if !strings.EqualFold(line[2], converterID) {
			return banner{}, fmt.Errorf("the %s's converter answers 0x%s and not 0x%s: charge the battery, and switch the board off and on",
				b.board.Name, line[2], converterID)
		}
	}
	if line := firmwareLine.FindStringSubmatch(text); line != nil {
		b.firmware = line[1]
		b.major, _ = strconv.Atoi(line[2]) // it is 1-3 digits
	}
	return b, nil
}
