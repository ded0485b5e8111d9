package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"
	"unicode/utf8"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

// page lays out text for a person. Rows in a run share their column widths.
type page struct {
	table  *tabwriter.Writer
	colour bool
}

const pageColumns = 80

func newPage(w io.Writer) *page {
	return &page{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// row prints cells. A label or a file name in one cannot move the cursor or break the table.
func (p *page) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = printable(fmt.Sprint(cell))
	}
	fmt.Fprintln(p.table, strings.TrimRight(strings.Join(texts, "\t"), "\t"))
}

func (p *page) line(format string, args ...any) { p.row(fmt.Sprintf(format, args...)) }

// grid prints rows that stay in their columns even where their last cells are empty.
func (p *page) grid(rows [][]string) {
	widths := map[int]int{}
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += fmt.Sprintf("%-*s  ", widths[i], cell)
		}
		p.row(strings.TrimRight(line, " "))
	}
}

// coloured prints a line in one of a terminal's 256 colours, and plainly anywhere else.
func (p *page) coloured(colour int, text string) {
	if !p.colour {
		p.row(text)
		return
	}
	fmt.Fprintf(p.table, "\x1b[38;5;%dm%s\x1b[0m\n", colour, printable(text))
}

// paragraph breaks text between words to fit the page, and indents the lines that go on.
func (p *page) paragraph(text string) {
	line := ""
	for _, word := range strings.Fields(printable(text)) {
		if line == "" {
			line = word
		} else if utf8.RuneCountInString(line+" "+word) < pageColumns {
			line += " " + word
		} else {
			p.row(line)
			line = "  " + word
		}
	}
	p.row(line)
}

func (p *page) blank() { p.row() }

func (p *page) flush() error { return p.table.Flush() }

const simulatedNote = "This includes simulated signal."

func (p *page) noteSimulated(simulated bool) {
	if simulated {
		p.row(simulatedNote)
	}
}

func (p *page) noteWarnings(warnings []string) {
	for _, warning := range warnings {
		p.line("Note: %s.", warning)
	}
}

// printable spells out control characters.
func printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}

// number gives about three significant digits.
func number(value float64) string {
	switch size := math.Abs(value); {
	case size >= 100 || size == 0:
		return strconv.FormatFloat(value, 'f', 0, 64)
	case size >= 10:
		return strconv.FormatFloat(value, 'f', 1, 64)
	case size >= 0.1:
		return strconv.FormatFloat(value, 'f', 2, 64)
	}
	return strconv.FormatFloat(value, 'g', 2, 64)
}

// metricCell gives a metric's value, or a dash where it was not measured.
func metricCell(metrics protocol.Metrics, id catalog.ID) string {
	if value, ok := metrics[id.String()]; ok {
		return number(value)
	}
	return "-"
}

// metricSummary gives "name value" for those of the metrics that were measured.
func metricSummary(metrics protocol.Metrics, ids ...catalog.ID) string {
	var parts []string
	for _, id := range ids {
		if value, ok := metrics[id.String()]; ok {
			parts = append(parts, id.String()+" "+number(value))
		}
	}
	return strings.Join(parts, "  ")
}

// bar draws a share from 0 to 1.
func bar(share float64, width int) string {
	filled := min(max(int(math.Round(share*float64(width))), 0), width)
	return strings.Repeat("█", filled) + strings.Repeat("·", width-filled)
}

func localTime(at protocol.Seconds) string { return at.Time().Format(time.DateTime) }

func length(seconds int64) string {
	switch {
	case seconds < 60:
		return fmt.Sprintf("%ds", seconds)
	case seconds < 3600:
		return fmt.Sprintf("%dm%02ds", seconds/60, seconds%60)
	}
	return fmt.Sprintf("%dh%02dm", seconds/3600, seconds/60%60)
}

func describeRange(span protocol.Range) string {
	return localTime(span.Start) + " for " + length(int64(span.End-span.Start))
}

func plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}

func deviceName(name string, simulated bool) string {
	if simulated && !strings.Contains(strings.ToLower(name), "simulated") {
		return name + " (simulated)"
	}
	return name
}

// shownMetrics gives the metrics for a table.
func shownMetrics(all bool) []catalog.ID {
	if all {
		return catalog.Every
	}
	return catalog.Headline
}
