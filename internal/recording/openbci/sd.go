package openbci

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/rows"
	"skill/internal/recording/table"
)

const (
	sdRate = 250
	// microvoltsPerCount holds at a gain of 24, which the board starts with.
	microvoltsPerCount = 4.5e6 / 24 / (1<<23 - 1)
)

var (
	convertedTitle = regexp.MustCompile(`(?i)^\W*OBCI (Data Log|SD Convert)`)
	stampTitle     = regexp.MustCompile(`(?i)^\W*(START|STOP) AT`)
	hexCounter     = regexp.MustCompile(`^[[:xdigit:]]{2}$`)
	hexSample      = regexp.MustCompile(`^[[:xdigit:]]{6}$`)
)

func isHexRow(l rows.Line) bool {
	return len(l.Cells) > cytonChannels && hexCounter.MatchString(l.Cells[0]) &&
		!slices.ContainsFunc(l.Cells[1:1+cytonChannels], func(cell string) bool { return !hexSample.MatchString(cell) })
}

func isConvertedRow(l rows.Line) bool { return l.IsNumeric(1 + cytonChannels) }

func isConverted(head []byte) bool {
	preview, _ := rows.Scan(head, isConvertedRow)
	return slices.ContainsFunc(preview.Titles, convertedTitle.MatchString)
}

// RecogniseSD reports whether a file's first bytes are a card's hexadecimal rows, or the GUI's conversion of them.
func RecogniseSD(head []byte) bool {
	preview, found := rows.Scan(head, isHexRow)
	// Decimal numbers of six digits look the same, but have no letters and are not stamped.
	hasLetters := slices.ContainsFunc(preview.Lines, func(l rows.Line) bool { return isHexRow(l) && !l.IsNumeric(1+cytonChannels) })
	return found && hasLetters || slices.ContainsFunc(preview.Titles, stampTitle.MatchString) || isConverted(head)
}

// OpenSD reads either form.
func OpenSD(in io.Reader, options reading.Options) (reading.Decoder, error) {
	buffered := bufio.NewReader(in)
	mark, err := buffered.Peek(2)
	if err != nil {
		return nil, err
	}
	if isUTF16 := paddingAt(mark) >= 0; isUTF16 {
		return rows.Open(buffered, options, planSD)
	}
	return rows.Open(&untilPadding{r: buffered}, options, planSD)
}

func planSD(head []byte, options reading.Options) (rows.Plan, error) {
	hex, isRow, scale := true, isHexRow, microvoltsPerCount
	if isConverted(head) {
		hex, isRow, scale = false, isConvertedRow, 1
	}
	preview, found := rows.Scan(head, isRow)
	if !found {
		return rows.Plan{}, errors.New("it holds no samples: the board was not streaming, or a spreadsheet took its hexadecimal for numbers")
	}
	channels := cytonChannels
	if len(preview.Lines[0].Cells) > daisyChannels {
		channels = daisyChannels
	}
	x := 1 + channels
	plan := rows.NewPlan(preview, x)
	plan.Hex, plan.SkipDamaged, plan.Counter, plan.MaxWidth = hex, true, 0, x+3
	plan.Streams[eeg.EEG] = rows.Numbered(1, channels, scale)
	plan.Screen = (&stamps{hex: hex}).screen
	if hex {
		decodeAux(preview.Lines, x)
	}
	addAccel(&plan, x)
	if plan.Rate = sdRate; plan.HeldAccelRate != 0 {
		plan.Rate = rateByAccel(len(preview.Lines), len(preview.Vectors([]int{x, x + 1, x + 2})))
	}
	if options.Rate == 0 {
		plan.Warn("an SD card's file does not state its rate: %g Hz is assumed, and --rate sets another", plan.Rate)
	}
	if hex {
		plan.Warn("an SD card's file does not state its gain: the board's default of 24 is assumed")
	}
	return plan, nil
}

// decodeAux gives the preview the values of the columns after the EEG.
func decodeAux(lines []rows.Line, first int) {
	for _, line := range lines {
		for column := first; column < len(line.Cells); column++ {
			line.Values[column], _ = rows.SignedHex(line.Cells[column])
		}
	}
}

// rateByAccel uses the accelerometer as a clock: it keeps its rate whatever that of the EEG.
func rateByAccel(lines, readings int) float64 {
	const enough, tolerance = 20, 0.1
	measured := cytonAccelRate * float64(lines) / float64(readings)
	if rate := rows.Nearest([]float64{sdRate, 500, 1000, 2000}, measured)[0]; readings >= enough && math.Abs(measured/rate-1) < tolerance {
		return rate
	}
	return sdRate
}

// stamps passes over what is not a row: the board's milliseconds at each stop and start, and its footer.
type stamps struct {
	hex      bool
	inFooter bool
	seen     int // since the last row
	stopped  float64
}

func (s *stamps) screen(line *table.Loose, aside *rows.Aside) bool {
	const stampDigits = 8
	first, isLone := line.Cell(0), len(line.Cell(1)) == 0
	switch {
	case bytes.HasPrefix(first, []byte("%")):
		s.inFooter = s.inFooter || bytes.Contains(bytes.ToLower(first), []byte("total time"))
	case s.inFooter, !s.hex && !isLone && len(line.Cell(2)) == 0: // the GUI drops the footer's titles
	case isLone && (!s.hex || len(first) == stampDigits):
		milliseconds := s.read(line)
		if s.seen++; s.seen == 1 {
			s.stopped = milliseconds
		}
		if pause := (milliseconds - s.stopped) / 1000; pause > 0 {
			aside.Pause = pause
		}
	default:
		s.seen = 0
		return true
	}
	return false
}

func (s *stamps) read(line *table.Loose) float64 {
	if s.hex {
		value, err := strconv.ParseUint(line.Text(0), 16, 32)
		if err != nil {
			return math.NaN()
		}
		return float64(value)
	}
	value, err := strconv.ParseFloat(line.Text(0), 64)
	if err != nil || value > math.MaxUint32 || value < 0 {
		return math.NaN()
	}
	return value
}

// untilPadding ends a file where the board stopped writing. It claims the file's
// whole size at the start, and the rest stays as the card erased it.
type untilPadding struct {
	r     io.Reader
	ended bool
}

func paddingAt(data []byte) int {
	return slices.IndexFunc(data, func(c byte) bool { return c == 0x00 || c == 0xff })
}

func (u *untilPadding) Read(p []byte) (int, error) {
	if u.ended {
		_, err := io.Copy(io.Discard, u.r) // a failed upload must not pass for a whole file
		return 0, cmp.Or(err, io.EOF)
	}
	n, err := u.r.Read(p)
	if at := paddingAt(p[:n]); at >= 0 {
		n, u.ended = at, true
	}
	return n, err
}
