package rows

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"skill/internal/recording/table"
	"skill/internal/recording/timeline"
)

// maxTitles is how many lines may stand above a table.
const maxTitles = 50

// Line is one of a file's first lines.
type Line struct {
	Number int
	Cells  []string
	// Values has each cell as a number. It is NaN for a missing value, and for text.
	Values []float64
	isText []bool
}

// IsText reports whether a cell is neither a number nor a missing value.
func (l Line) IsText(column int) bool { return l.isText[column] }

// IsNumeric reports whether the line has that many cells or more, and the first that many hold no text.
func (l Line) IsNumeric(cells int) bool {
	return len(l.Cells) >= cells && !slices.Contains(l.isText[:cells], true)
}

// Preview is the beginning of a table, from which a format works out its Plan.
type Preview struct {
	// Titles are the lines above the table, as they are written.
	Titles []string
	// Header is nil if the table has none.
	Header []string
	Lines  []Line

	separator table.Separator
	firstLine int
}

// Scan finds in head the first line that opens accepts, under any separator, and reads on from there.
func Scan(head []byte, opens func(Line) bool) (p Preview, found bool) {
	t, err := table.OpenLoose(bytes.NewReader(head))
	for err == nil && !found && len(p.Titles) < maxTitles {
		var text []byte
		if text, err = t.NextLine(); err != nil {
			break
		}
		for _, p.separator = range t.Separators() {
			if line := readLine(t, p.separator); opens(line) {
				p.Lines, p.firstLine, found = []Line{line}, line.Number, true
				break
			}
		}
		if !found {
			p.Titles = append(p.Titles, string(text))
		}
	}
	for found && len(p.Lines) < timeline.RateRows {
		// Head may end in mid-line.
		if _, err := t.NextLine(); err != nil || t.Unterminated() && len(p.Lines) > 1 {
			break
		}
		p.Lines = append(p.Lines, readLine(t, p.separator))
	}
	return p, found
}

func readLine(t *table.Loose, separator table.Separator) Line {
	t.Split(separator, 0)
	t.ForgetDecimalMarks()
	n := t.Cells()
	line := Line{Number: t.Line(), Cells: make([]string, n), Values: make([]float64, n), isText: make([]bool, n)}
	for i := range n {
		value, err := t.Number(i)
		if err != nil {
			value = math.NaN()
		}
		line.Cells[i], line.Values[i], line.isText[i] = t.Text(i), value, err != nil
	}
	return line
}

// TakeHeader makes the first line the header.
func (p *Preview) TakeHeader() {
	p.Header = p.Lines[0].Cells
	p.DropLine()
}

// WithHeader gives the preview with its last title for a header, if it has a title.
func (p Preview) WithHeader() (Preview, bool) {
	if len(p.Titles) == 0 {
		return p, false
	}
	// NumPy marks its header as a comment.
	t, err := table.OpenLoose(strings.NewReader(strings.TrimPrefix(p.Titles[len(p.Titles)-1], "# ")))
	if err == nil {
		_, err = t.NextLine()
	}
	if err != nil {
		return p, false
	}
	if len(p.Lines[0].Cells) == 1 && p.separator == table.Spaces {
		p.separator = '\t' // a lone column's name may have spaces
	}
	p.Header = readLine(t, p.separator).Cells
	return p, true
}

// DropLine leaves the first line out of the table.
func (p *Preview) DropLine() { p.firstLine, p.Lines = p.Lines[0].Number+1, p.Lines[1:] }

// Find gives the first column with a name, in any letter case, or None.
func (p Preview) Find(name string) int {
	return slices.IndexFunc(p.Header, func(other string) bool { return strings.EqualFold(name, other) })
}

// Column gives the finite numbers in a column.
func (p Preview) Column(column int) (values []float64) {
	for _, line := range p.Lines {
		if column < len(line.Values) && math.Abs(line.Values[column]) <= math.MaxFloat64 {
			values = append(values, line.Values[column])
		}
	}
	return values
}

// Vectors gives the lines' values in three columns, where they are not all zero.
func (p Preview) Vectors(columns []int) (vectors [][3]float64) {
	for _, line := range p.Lines {
		if slices.Max(columns) >= len(line.Values) {
			continue
		}
		if v := [3]float64{line.Values[columns[0]], line.Values[columns[1]], line.Values[columns[2]]}; length(v) > 0 {
			vectors = append(vectors, v)
		}
	}
	return vectors
}

func length(v [3]float64) float64 { return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) }

// ShowsGravity reports whether vectors come from an accelerometer that counts in units of
// that many g. Whatever the head does, many of them are then about 1 g long.
func ShowsGravity(vectors [][3]float64, g float64) bool {
	const tolerance, share = 0.25, 0.4
	near, whole := 0, true
	for _, v := range vectors {
		if math.Abs(length(v)*g-1) < tolerance {
			near++
		}
		whole = whole && v == [3]float64{math.Round(v[0]), math.Round(v[1]), math.Round(v[2])}
	}
	isSwitch := whole && g == 1 // digital inputs read 0 or 1
	return !isSwitch && float64(near) > share*float64(len(vectors))
}
