package muselsl

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/rows"
	"skill/internal/recording/table"
)

// RecogniseMuseLab reports whether a file's first bytes are one of MuseLab's two layouts:
// a table with eeg_1 to eeg_4, or a log with a time, an OSC address and values on each line.
func RecogniseMuseLab(head []byte) bool {
	_, isLog := rows.Scan(head, isMessage)
	return isLog || recognise(head, byMuseLab)
}

// OpenMuseLab reads either layout.
func OpenMuseLab(in io.Reader, options reading.Options) (reading.Decoder, error) {
	return rows.Open(in, options, func(head []byte, options reading.Options) (rows.Plan, error) {
		if recognise(head, byMuseLab) {
			return planTable(head, options)
		}
		return planLog(head)
	})
}

// allowSparseRows passes over the rows of other sensors, which leave the EEG's cells empty, and keeps their notes.
func allowSparseRows(plan *rows.Plan) {
	channels, notes := slices.Clone(plan.Streams[eeg.EEG]), plan.Notes
	plan.MinWidth = plan.Time + 1
	for _, channel := range channels {
		plan.MinWidth = max(plan.MinWidth, channel.Column+1)
	}
	plan.Screen = func(line *table.Loose, aside *rows.Aside) bool {
		if line.Unterminated() || slices.ContainsFunc(channels, func(c rows.Channel) bool { return len(line.Cell(c.Column)) > 0 }) {
			return true
		}
		for _, column := range notes {
			if text := line.Text(column); text != "" {
				aside.Mark(text, true)
			}
		}
		return false
	}
}

// The columns of a log.
const (
	logTime = iota
	logAddress
	logValues
)

var (
	museAddress   = regexp.MustCompile(`(?i)^(/muse/[\w/]+|[\w/-]*/(eeg|acc|gyro|batt|drlref|elements/\w+))$`)
	markerAddress = regexp.MustCompile(`(?i)/marker/\d+$`)
)

func isMessage(l rows.Line) bool {
	return len(l.Cells) > logValues && l.Values[logTime] > 0 && museAddress.MatchString(l.Cells[logAddress])
}

func planLog(head []byte) (rows.Plan, error) {
	const maxValues = 8 // inputs beyond the electrodes, and a timestamp
	preview, found := rows.Scan(head, isMessage)
	if !found {
		return rows.Plan{}, errors.New("it has no line with a time and an OSC address")
	}
	plan := rows.NewPlan(preview, logValues+len(eeg.MuseLabChannels))
	plan.Time, plan.MaxWidth, plan.KnownRates, plan.PacketRows = logTime, logValues+maxValues, eegRates, eegPacketRows
	for i, name := range eeg.MuseLabChannels {
		plan.Streams[eeg.EEG] = append(plan.Streams[eeg.EEG], rows.Channel{Name: name, Column: logValues + i, Scale: 1})
	}
	plan.Screen = screenMessage
	return plan, nil
}

func screenMessage(line *table.Loose, aside *rows.Aside) bool {
	switch address := bytes.ToLower(line.Cell(logAddress)); {
	case bytes.HasSuffix(address, []byte("/eeg")):
		return true
	case bytes.HasSuffix(address, []byte("/annotation")):
		if text := strings.Trim(line.Text(logValues), "' "); text != "" {
			aside.Mark(text, !strings.HasPrefix(text, "/"))
		}
	case markerAddress.Match(address):
		aside.Mark(line.Text(logAddress), false)
	}
	return false
}
