// Package plain reads a table of samples that no known program wrote. What the
// table does not say, the user must: it takes no column for EEG on a guess.
package plain

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/recording/reading"
	"skill/internal/recording/rows"
)

var usualRates = []float64{100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 1000, 1024, 2000, 2048, 4000, 4096, 5000}

// isSamples reports whether a line begins with a number or a time, and is mostly numbers.
func isSamples(l rows.Line) bool {
	numbers, texts := 0, 0
	for column, cell := range l.Cells {
		if !math.IsNaN(l.Values[column]) {
			numbers++
		} else if l.IsText(column) && !rows.IsWrittenTime(cell) {
			texts++
		}
	}
	return numbers > texts
}

// scan finds the first row of samples, and takes the line above it for the header if it is about as wide.
func scan(head []byte) (rows.Preview, bool) {
	preview, found := rows.Scan(head, isSamples)
	if !found {
		return scanWordy(head)
	}
	first := preview.Lines[0]
	if named, ok := preview.WithHeader(); ok && len(named.Header) >= len(first.Cells) && (len(first.Cells) > 1 || len(named.Header) == 1) {
		return withUnitsRow(named), true
	}
	if isColumnNumbers(first) {
		preview.DropLine()
	}
	return preview, len(preview.Lines) > 0
}

// scanWordy finds a table that has as many words as numbers in a row, by an electrode's name above a number.
func scanWordy(head []byte) (rows.Preview, bool) {
	preview, found := rows.Scan(head, hasNumber)
	if found {
		preview, found = preview.WithHeader()
	}
	if !found || len(preview.Header) < len(preview.Lines[0].Cells) {
		return preview, false
	}
	for column, value := range preview.Lines[0].Values {
		if label, _ := splitUnit(preview.Header[column]); !math.IsNaN(value) && sensor.RoleOf(label) == sensor.EEG {
			return preview, true
		}
	}
	return preview, false
}

func hasNumber(l rows.Line) bool {
	return slices.ContainsFunc(l.Values, func(value float64) bool { return !math.IsNaN(value) })
}

// withUnitsRow takes a header that is only a row of units, and joins them to the names above it.
func withUnitsRow(units rows.Preview) rows.Preview {
	isVoltage := func(unit string) bool {
		_, known := sensor.Microvolts(strings.Trim(unit, "()[]"))
		return known
	}
	named := units
	named.Titles = named.Titles[:len(named.Titles)-1]
	named, ok := named.WithHeader()
	if !ok || len(named.Header) < len(units.Header) || !slices.ContainsFunc(units.Header, isVoltage) {
		return units
	}
	for column, unit := range units.Header {
		if unit = strings.Trim(unit, "()[]"); isVoltage(unit) || secondsIn[strings.ToLower(unit)] != 0 {
			named.Header[column] += " (" + unit + ")"
		}
	}
	return named
}

// isColumnNumbers knows the header that pandas gives to columns without names.
func isColumnNumbers(l rows.Line) bool {
	numbers := l.Values
	if l.Cells[0] == "" {
		numbers = numbers[1:]
	}
	for i, value := range numbers {
		if value != float64(i) {
			return false
		}
	}
	return len(numbers) > 1
}

// Recognise reports whether a file's first bytes are rows of numbers.
func Recognise(head []byte) bool {
	const enough = 3
	preview, found := scan(head)
	if !found || len(preview.Lines) < enough {
		return false
	}
	isRow := isSamples
	if !isSamples(preview.Lines[0]) {
		isRow = hasNumber
	}
	return !slices.ContainsFunc(preview.Lines[:enough], func(l rows.Line) bool { return !isRow(l) })
}

// Open reads a file.
func Open(in io.Reader, options reading.Options) (reading.Decoder, error) {
	return rows.Open(in, options, plan)
}

func plan(head []byte, options reading.Options) (rows.Plan, error) {
	preview, found := scan(head)
	if !found {
		return rows.Plan{}, errors.New("it has no rows of numbers")
	}
	p := rows.NewPlan(preview, max(len(preview.Header), len(preview.Lines[0].Cells)))
	p.MarkerLevels, p.KnownRates, p.AnyDevice = true, usualRates, true
	var c columns
	if preview.Header != nil {
		c = sortNamed(&p)
	} else {
		c = sortUnnamed(&p)
	}
	if err := chooseChannels(&p, c, options); err != nil {
		return p, err
	}
	if options.Unit == "" {
		if err := assumeUnit(&p); err != nil {
			return p, err
		}
	}
	p.ChooseTimeUnit(options.Rate)
	return p, nil
}

func chooseChannels(p *rows.Plan, c columns, options reading.Options) error {
	all := slices.Concat(c.eeg, c.unknown, c.others)
	candidates := slices.SortedFunc(slices.Values(slices.Concat(c.eeg, c.unknown)), func(a, b rows.Channel) int { return a.Column - b.Column })
	p.Streams[eeg.EEG] = all
	picked, given := p.Pick(options.Channels), len(options.Channels)
	switch {
	case picked != nil:
	case given > 0 && given == len(candidates):
		picked = candidates
	case len(c.eeg) > 0:
		picked = c.eeg
	case given > 0 && len(candidates) > 0:
		picked = candidates // and the count is refused
	case p.Header == nil && len(candidates) > 0 && options.Rate != 0:
		picked = candidates
	case p.Header == nil && p.Time == rows.None:
		return fmt.Errorf("it has no header and no timestamps: if its %d columns are EEG, give --rate, and --channels to name them", len(candidates))
	case p.Header == nil:
		return fmt.Errorf("it has no header: if its %d columns beside the time are EEG, name them with --channels", len(candidates))
	default:
		return fmt.Errorf("it has no EEG channel that its header names as one (%.200s): if it is EEG, pick the columns with --channels", strings.Join(p.Header, ", "))
	}
	p.Streams[eeg.EEG] = picked
	var left []string
	for _, channel := range all {
		if !slices.ContainsFunc(picked, func(other rows.Channel) bool { return other.Column == channel.Column }) {
			left = append(left, channel.Name)
		}
	}
	if !addAccel(p, c.axes) {
		for _, column := range c.axes {
			left = append(left, p.Header[column])
		}
	}
	if len(left) > 0 && given == 0 {
		p.Warn("left out as not EEG, unless --channels picks them: %.200s", strings.Join(left, ", "))
	}
	return nil
}

// assumeUnit takes channels without a unit for µV, if they change from row to row as EEG in µV does.
func assumeUnit(p *rows.Plan) error {
	const most = 1000 // µV
	var assumed []rows.Channel
	for i, channel := range p.Streams[eeg.EEG] {
		if channel.Scale == 0 {
			p.Streams[eeg.EEG][i].Scale, assumed = 1, append(assumed, channel)
		}
	}
	if err := p.CheckMicrovolts(assumed, most); err != nil {
		return err
	}
	if len(assumed) > 0 {
		p.Warn("it states no unit: µV is assumed, and --unit sets another")
	}
	return nil
}
