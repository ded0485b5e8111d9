package brainvision

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/notes"
)

const maxMarkers = 500_000

// marker is a line of the marker file. Its Sample counts the data file's points, without the pauses.
type marker struct {
	eeg.Marker
	date int64 // of a New Segment, in Unix µs; 0 if it has none
}

// markerFile is in the order of the data.
type markerFile struct {
	markers    []marker
	unreadable int
}

func readMarkers(file []byte, layout eeg.Layout, zone *time.Location) (f markerFile, err error) {
	if line := firstLine(file); line != "" && !markerTitle.MatchString(line) {
		return f, errors.New("its marker file does not begin as a BrainVision .vmrk file does")
	}
	for key, value := range entries(file) {
		if key.section != markerInfos {
			continue
		}
		switch m, ok := parseMarker(value, layout, zone); {
		case !ok:
			f.unreadable++
		case len(f.markers) == maxMarkers:
			return f, fmt.Errorf("it has more markers than the limit of %d", maxMarkers)
		default:
			f.markers = append(f.markers, m)
		}
	}
	slices.SortStableFunc(f.markers, func(a, b marker) int { return cmp.Compare(a.Sample, b.Sample) })
	return f, nil
}

// parseMarker reads "type,description,position,points,channel,date".
func parseMarker(value string, layout eeg.Layout, zone *time.Location) (marker, bool) {
	fields := fieldsOf(value, 6)
	kind, description := fields[0], fields[1]
	position, err := strconv.ParseInt(fields[2], 10, 64)
	longest := layout.SampleAt(eeg.MaxDuration.Seconds())
	if err != nil || position < 0 || position > longest || kind+description == "" {
		return marker{}, false
	}
	m := marker{Marker: eeg.Marker{Sample: max(position-1, 0), Text: kind + "/" + description}}
	if points, _ := strconv.ParseInt(fields[3], 10, 64); points > 1 && points <= longest {
		m.Duration = layout.Offset(points)
	}
	switch {
	case kind == "" || description == "":
		m.Text = kind + description
	case strings.EqualFold(kind, "Comment"):
		m.Text, m.Words = description, notes.AreWords(description)
	}
	if strings.EqualFold(kind, "New Segment") {
		m.date = parseDate(fields[5], zone)
	}
	return m, true
}

// parseDate reads YYYYMMDDhhmmss and the microseconds. Writers that know no date give zeros.
func parseDate(text string, zone *time.Location) int64 {
	const layout = "20060102150405"
	if len(text) > len(layout) {
		text = text[:len(layout)] + "." + text[len(layout):]
	}
	date, err := time.ParseInLocation(layout, text, zone)
	if err != nil || date.Year() < 1970 || date.Year() >= 2200 {
		return 0
	}
	return date.UnixMicro()
}

// segments follows the dates of the New Segment markers.
type segments struct {
	rate      float64
	previous  marker
	reached   int64 // the first point whose markers have not been passed
	paused    int64 // samples
	misplaced int
}

// pass opens a gap before a segment that starts late. A sample either way is rounding.
func (s *segments) pass(m marker) {
	if m.date == 0 {
		return
	}
	if s.previous.date != 0 {
		late := math.Round(float64(m.date-s.previous.date)/1e6*s.rate) - float64(m.Sample-s.previous.Sample)
		switch {
		case late < -1 || float64(s.paused)+late > eeg.MaxDuration.Seconds()*s.rate:
			s.misplaced++
		case late > 1:
			s.paused += int64(late)
		}
	}
	s.previous = m
}
