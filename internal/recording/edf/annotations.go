package edf

import (
	"bytes"
	"math"
	"strconv"

	"skill/internal/eeg"
	"skill/internal/recording/notes"
)

// The separators of a time-stamped annotation list.
var (
	endOfList   = []byte{0}
	endOfText   = []byte{20}
	endOfOnset  = []byte{21}
	maxTimeSpan = eeg.MaxDuration.Seconds()
)

// maxRecordAnnotations bounds the memory that one record's annotations take.
const maxRecordAnnotations = 100_000

type annotation struct {
	onset, duration float64 // seconds
	text            string
}

// recordNotes is what the annotation signals of one record hold.
type recordNotes struct {
	onset       float64 // of the record, in seconds from the header's start
	hasOnset    bool
	annotations []annotation
	unreadable  int
}

func readNotes(record []byte, signals []signal) recordNotes {
	var found recordNotes
	first := true
	for _, s := range signals {
		for list := range bytes.SplitSeq(bytes.TrimRight(s.bytesIn(record), "\x00 "), endOfList) {
			if len(list) > 0 {
				found.addList(list, first)
				first = false
			}
		}
	}
	return found
}

// addList reads "+onset[\x15duration]\x14text\x14...". A record's first list
// keeps its time, and shows this by an empty first text.
func (n *recordNotes) addList(list []byte, first bool) {
	timing, texts, _ := bytes.Cut(list, endOfText)
	onsetText, durationText, _ := bytes.Cut(timing, endOfOnset)
	onset, ok := parseSeconds(onsetText)
	if !ok {
		n.unreadable++
		return
	}
	if first && (len(texts) == 0 || bytes.HasPrefix(texts, endOfText)) {
		n.onset, n.hasOnset = onset, true
	}
	duration, _ := parseSeconds(durationText) // it is optional
	for raw := range bytes.SplitSeq(texts, endOfText) {
		switch text := notes.Decode(raw); {
		case text == "":
		case len(n.annotations) == maxRecordAnnotations:
			n.unreadable++
		default:
			n.annotations = append(n.annotations, annotation{onset, max(duration, 0), text})
		}
	}
}

func parseSeconds(text []byte) (float64, bool) {
	seconds, err := strconv.ParseFloat(string(text), 64)
	if err != nil || !(math.Abs(seconds) <= maxTimeSpan) {
		return 0, false
	}
	return seconds, true
}
