package muselsl

import (
	"bytes"
	"regexp"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/table"
)

var (
	timeName   = regexp.MustCompile(`(?i)^time[ _]?stamps?$`)
	markerName = regexp.MustCompile(`(?i)^(markers?[ _]?\d*|stim)$`)
	// spareName matches the auxiliary inputs, and the row numbers that pandas adds.
	spareName = regexp.MustCompile(`(?i)aux|^(unnamed.*|index)?$`)
	// bareName keeps out names such as "AF7 (mV)" and "AF7_alpha", which are not µV of EEG.
	bareName = regexp.MustCompile(`^[[:alnum:]]+$`)
)

// columns says which column holds what.
type columns struct {
	time         int // -1 if there is none
	eeg, markers []int
	channels     []string
	unknown      []string
}

func findColumns(names []string) columns {
	c := columns{time: -1}
	for i, name := range names {
		switch {
		case c.time < 0 && timeName.MatchString(name):
			c.time = i
		case markerName.MatchString(name):
			c.markers = append(c.markers, i)
		case bareName.MatchString(name) && eeg.Locate(name).Placed:
			c.eeg, c.channels = append(c.eeg, i), append(c.channels, channelName(name))
		case !spareName.MatchString(name):
			c.unknown = append(c.unknown, name)
		}
	}
	return c
}

func channelName(name string) string {
	for _, usual := range eeg.MuseChannels {
		if strings.EqualFold(name, usual) {
			return usual
		}
	}
	return name
}

func isHeader(names []string) bool {
	c := findColumns(names)
	return c.time >= 0 && len(c.eeg) > 0
}

// Recognise reports whether a file's first bytes hold a muselsl header: timestamps and electrodes.
func Recognise(head []byte) bool {
	_, err := table.Open(bytes.NewReader(head), isHeader)
	return err == nil
}
