// Package openbci reads the text files of the OpenBCI GUI, and those that a Cyton writes to its SD card.
package openbci

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/rows"
)

const (
	ganglionChannels, cytonChannels, daisyChannels = 4, 8, 16

	// maxInputs is how many columns versions 3 and 4 may have between the EEG and the time.
	maxInputs = 6

	cytonAccelRate, ganglionAccelRate = 25, 10
	gPerCount                         = 0.002 / 16
)

var (
	// boardRates are those over the radio, then those over WiFi.
	boardRates = []float64{250, 125, 200, 500, 1000, 2000, 400, 800, 1600}

	guiTitle     = regexp.MustCompile(`(?i)^\W*OpenBCI Raw E[EX]G Data`)
	rateTitle    = regexp.MustCompile(`(?i)^\W*Sample Rate\s*=\s*(\d+(?:\.\d+)?)`)
	channelTitle = regexp.MustCompile(`(?i)^\W*Number of channels\s*=\s*(\d+)`)
	boardTitle   = regexp.MustCompile(`(?i)^\W*Board\s*=`)
	exgName      = regexp.MustCompile(`(?i)^E[EX]G Channel \d+$`)
)

func isColumnNames(l rows.Line) bool {
	return len(l.Cells) > 1 && strings.EqualFold(l.Cells[0], "Sample Index") && exgName.MatchString(l.Cells[1])
}

func opensGUITable(l rows.Line) bool { return isColumnNames(l) || l.IsNumeric(1+ganglionChannels) }

// RecogniseGUI reports whether a file's first bytes hold the GUI's title or its column names.
func RecogniseGUI(head []byte) bool {
	preview, found := rows.Scan(head, opensGUITable)
	return slices.ContainsFunc(preview.Titles, guiTitle.MatchString) || found && isColumnNames(preview.Lines[0])
}

// OpenGUI reads a file of any version of the GUI.
func OpenGUI(in io.Reader, options reading.Options) (reading.Decoder, error) {
	return rows.Open(in, options, planGUI)
}

// stated gives the number in the first title that a pattern matches, or 0.
func stated(titles []string, pattern *regexp.Regexp) float64 {
	for _, title := range titles {
		if parts := pattern.FindStringSubmatch(title); parts != nil {
			value, _ := strconv.ParseFloat(parts[1], 64)
			return value
		}
	}
	return 0
}

func planGUI(head []byte, _ reading.Options) (rows.Plan, error) {
	preview, found := rows.Scan(head, opensGUITable)
	if found && isColumnNames(preview.Lines[0]) {
		preview.TakeHeader()
	} else if found && slices.ContainsFunc(preview.Titles, boardTitle.MatchString) && !slices.ContainsFunc(preview.Lines[0].Values, isNotZero) {
		preview.DropLine() // it stands in for the column names, which playback skips
	}
	if len(preview.Lines) == 0 {
		return rows.Plan{}, errors.New("it holds no samples: it ends, or is truncated, after its header")
	}
	first := preview.Lines[0]
	plan := rows.NewPlan(preview, len(first.Cells))
	plan.Counter, plan.Rate, plan.KnownRates = 0, stated(preview.Titles, rateTitle), boardRates
	plan.PacketRows = int(boardRates[0] / 2) // without a usable counter, bursts hide any shorter loss
	end := findTimes(&plan, first)
	channels := countChannels(preview, end-1)
	if channels < 1 || channels >= end {
		return plan, fmt.Errorf("line %d has %d columns of samples, too few for its channels", first.Number, max(0, end-1))
	}
	plan.Streams[eeg.EEG] = rows.Numbered(1, channels, 1)
	aux := 1 + channels
	switch named := preview.Find("Accel Channel 0"); {
	case named != rows.None && named+3 <= end:
		addAccel(&plan, named)
	case preview.Header == nil && (end-aux == 3 || end-aux > maxInputs): // five are digital inputs
		addAccel(&plan, aux)
	case preview.Header == nil && end-aux == 1 && plan.Time != rows.None: // marker mode
		plan.Markers = []int{aux}
	}
	if preview.Header == nil && plan.Time != rows.None && end > aux && end-aux <= maxInputs {
		allowOtherModes(&plan, aux, end)
	}
	return plan, nil
}

func isNotZero(value float64) bool { return value != 0 }

// findTimes picks the best time column and the markers after it, and gives the column at which the times begin.
// Version 3 ends in a time of day, 4 adds Unix ms, and 5 has Unix time, perhaps a marker, and the local time.
func findTimes(plan *rows.Plan, first rows.Line) (end int) {
	const maxTimeColumns = 3
	end = len(first.Cells)
	unix := rows.None
	for column := end - 1; column > ganglionChannels && column >= len(first.Cells)-maxTimeColumns; column-- {
		switch {
		case rows.UnixUnit(first.Values[column]) != 0:
			unix, end = column, column
		case rows.IsWrittenTime(first.Cells[column]):
			plan.Time, end = column, column
		case first.IsText(column): // a time of which a spreadsheet left minutes and seconds
			end = column
		}
	}
	if unix != rows.None {
		plan.Time = unix
		if marker := unix + 1; marker < len(first.Cells) && !first.IsText(marker) {
			plan.Markers = []int{marker}
		}
	}
	return end
}

// countChannels falls back on the widest board that fits, since the first versions do not say.
func countChannels(preview rows.Preview, columns int) int {
	if preview.Header != nil {
		after := slices.IndexFunc(preview.Header[1:], func(name string) bool { return !exgName.MatchString(name) })
		if after < 0 {
			return len(preview.Header) - 1
		}
		return after
	}
	if count := stated(preview.Titles, channelTitle); count != 0 {
		return int(min(count, 1<<16))
	}
	for _, count := range []int{daisyChannels, cytonChannels} {
		if columns >= count {
			return count
		}
	}
	return ganglionChannels
}

// addAccel takes three columns for the accelerometer if they show gravity. In other modes they hold the board's inputs.
func addAccel(plan *rows.Plan, x int) {
	vectors := plan.Vectors([]int{x, x + 1, x + 2})
	for _, g := range []float64{1, gPerCount} {
		if rows.ShowsGravity(vectors, g) {
			plan.Streams[eeg.Accel], plan.HeldAccelRate = rows.Axes(x, x+1, x+2, g), cytonAccelRate
			if len(plan.Streams[eeg.EEG]) == ganglionChannels {
				plan.HeldAccelRate = ganglionAccelRate
			}
			return
		}
	}
}

// allowOtherModes follows versions 3 and 4, whose rows change width when the board is switched to another mode.
func allowOtherModes(plan *rows.Plan, aux, end int) {
	times := plan.MinWidth - end
	plan.AuxWidth = plan.MinWidth
	plan.Time = rows.FromEnd(plan.MinWidth - 1 - plan.Time)
	plan.MinWidth, plan.MaxWidth = aux+1+times, max(plan.MaxWidth, aux+maxInputs+times)
}
