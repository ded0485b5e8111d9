// Package brainflow reads the files of BrainFlow's write_file and file streamer.
// They have no header, so the board is told from the number of columns and the rate.
package brainflow

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/rows"
	"skill/internal/recording/timeline"
)

const minWidth = 4

// scan takes for a header the column numbers that pandas writes above a board's data.
func scan(head []byte) (rows.Preview, bool) {
	preview, found := rows.Scan(head, func(l rows.Line) bool { return len(l.Cells) >= minWidth && l.IsNumeric(1) })
	if !found {
		return preview, false
	}
	first := preview.Lines[0].Values
	if last := len(first) - 1; first[0] == 0 && first[1] == 1 && first[last] == float64(last) {
		preview.DropLine()
	}
	// A title with a name for each column is some other program's header.
	isHeader := func(title string) bool { return len(strings.FieldsFunc(title, isSeparator)) == len(first) }
	return preview, len(preview.Lines) > 0 && !slices.ContainsFunc(preview.Titles, isHeader)
}

func isSeparator(r rune) bool { return strings.ContainsRune(",;\t", r) }

func (b board) timeColumn(width int) int {
	if b.markerFirst || width < b.width {
		return width - 1
	}
	return width - 2
}

// fitting gives the boards whose rows are like the first or, since that may be damaged, the second.
func fitting(preview rows.Preview) (fits []board) {
	width := len(preview.Lines[0].Values)
	for _, b := range boards {
		isRow := func(l rows.Line) bool {
			return len(l.Values) == width && l.IsNumeric(width) &&
				rows.UnixUnit(l.Values[b.timeColumn(width)]) == 1 && l.Values[b.counter] == math.Round(l.Values[b.counter])
		}
		if (width == b.width || b.old && width == b.width-1) && slices.ContainsFunc(preview.Lines[:min(2, len(preview.Lines))], isRow) {
			fits = append(fits, b)
		}
	}
	return fits
}

// Recognise reports whether a file's first row is as wide as a board's, with Unix seconds in their place.
func Recognise(head []byte) bool {
	preview, found := scan(head)
	return found && len(fitting(preview)) > 0
}

// Open reads a file.
func Open(in io.Reader, options reading.Options) (reading.Decoder, error) {
	return rows.Open(in, options, plan)
}

func plan(head []byte, options reading.Options) (rows.Plan, error) {
	preview, found := scan(head)
	if !found || len(fitting(preview)) == 0 {
		return rows.Plan{}, errors.New("its rows are not those of a known board")
	}
	width := len(preview.Lines[0].Values)
	b, rate, err := identify(preview, options)
	if err != nil {
		return rows.Plan{}, err
	}
	p := rows.NewPlan(preview, width)
	p.Time, p.Counter, p.Rate = b.timeColumn(width), b.counter, rate
	p.PacketRows = int(rate / 2) // without a usable counter, bursts hide any shorter loss
	if b.stream == eeg.Accel {
		p.Streams[eeg.Accel], p.Streams[eeg.Gyro] = rows.MuseAxes(1, 2, 3), rows.MuseAxes(4, 5, 6)
		return p, nil
	}
	p.Streams[b.stream] = rows.Numbered(b.first, b.channels, 1)
	for i, name := range b.names {
		p.Streams[b.stream][i].Name = name
	}
	if b.stream == eeg.EEG && width == b.width {
		p.Markers = []int{width - 1}
		if b.markerFirst {
			p.Markers[0]--
		}
	}
	if x := b.accel; x != 0 && rows.ShowsGravity(preview.Vectors([]int{x, x + 1, x + 2}), 1) {
		p.Streams[eeg.Accel], p.HeldAccelRate = rows.Axes(x, x+1, x+2, 1), b.accelRate
	}
	return p, nil
}

// identify chooses among the boards of one width by the rate, and then by the number of channels that the user names.
func identify(preview rows.Preview, options reading.Options) (b board, rate float64, err error) {
	width, fits := len(preview.Lines[0].Values), fitting(preview)
	times := preview.Column(fits[0].timeColumn(width))
	var rates []float64
	for _, b := range fits {
		rates = append(rates, b.rates...)
	}
	rate, known := boardRate(times, rates)
	if options.Rate != 0 && (!known || slices.Contains(rates, options.Rate)) {
		rate, known = options.Rate, slices.Contains(rates, options.Rate)
	}
	switch {
	case known:
		fits = slices.DeleteFunc(fits, func(b board) bool { return !slices.Contains(b.rates, rate) })
	case options.Rate != 0:
		fits = slices.DeleteFunc(fits, func(b board) bool { return b.stream != eeg.EEG })
	default:
		fits = nil
	}
	if len(fits) == 0 {
		return b, 0, fmt.Errorf("no EEG board has its %d columns at the %g Hz of its timestamps; if it is EEG, give --rate", width, rate)
	}
	if len(fits) == 1 {
		return fits[0], rate, nil
	}
	var choices []string
	for _, b := range fits {
		if b.channels == len(options.Channels) {
			return b, rate, nil
		}
		choices = append(choices, fmt.Sprintf("%s (%d channels)", b.name, b.channels))
	}
	return b, 0, fmt.Errorf("it may come from a %s: name its channels with --channels", strings.Join(choices, " or a "))
}

// boardRate gives the rate that timestamps show, as one of rates if it is near enough.
func boardRate(times, rates []float64) (rate float64, known bool) {
	const drift, enoughRows = 0.03, 100
	measured := rows.MeasuredRate(times)
	if len(times) < enoughRows && len(slices.Compact(slices.Clone(rates))) == 1 {
		return rates[0], true
	} else if measured == 0 {
		return 0, false
	}
	rates = rows.Nearest(rates, measured)
	if rate, known = timeline.NominalRate(times, rates); !known && math.Abs(measured/rates[0]-1) <= drift {
		return rates[0], true
	}
	return rate, known
}
