package export

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// listSeparator is not a semicolon, at which a spreadsheet in much of the world would start a new cell.
const listSeparator = " | "

func csvHeader[R any](columns []column[R]) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return strings.Join(names, ",") + "\n"
}

// csvEncoder gives a function whose result is valid until its next call.
func csvEncoder[R any](columns []column[R]) func(R) ([]byte, error) {
	var line []byte
	return func(row R) ([]byte, error) {
		line = line[:0]
		for _, c := range columns {
			line = append(appendCell(line, c.kind, c.of(row)), ',')
		}
		return line[:len(line)-1], nil
	}
}

func appendCell(line []byte, kind kind, c cell) []byte {
	switch {
	case len(c.texts) > 0:
		return appendText(line, strings.Join(c.texts, listSeparator))
	case !c.present:
		return line
	case kind == float32Kind:
		return strconv.AppendFloat(line, c.number, 'g', -1, 32)
	case kind == boolKind:
		return strconv.AppendBool(line, c.number != 0)
	case kind == timeKind:
		return time.UnixMilli(int64(c.number)).UTC().AppendFormat(line, "2006-01-02T15:04:05.000Z")
	case kind == int64Kind || c.number >= 1 && c.number < 1e15: // no exponent in a time or a count
		return strconv.AppendFloat(line, c.number, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, c.number, 'g', -1, 64)
}

var (
	// formula matches what starts one, where a cell starts. A spreadsheet that splits at semicolons
	// or tabs does not see our quotes, and starts cells there and after line breaks too.
	formula     = regexp.MustCompile(`(^[\s\p{Z}\p{C}]*|[;\t\r\n])("*[=+\-@＝＋－＠])`)
	plainNumber = regexp.MustCompile(`^[+-]?\d+(\.\d+)?$`)
)

func appendText(line []byte, text string) []byte {
	if !plainNumber.MatchString(text) {
		text = formula.ReplaceAllString(text, "$1'$2")
	}
	if strings.ContainsAny(text, ",\";\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}
