package mindmonitor

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// stamp is a timestamp as it is spelt: by the app, or by a spreadsheet that saved the file again.
type stamp struct {
	date         string // empty without one
	hour, minute int
	hasHour      bool
	seconds      float64
	// secondsAt is where the seconds stand in the text; it is empty without them.
	secondsAt [2]int
	zone      *time.Location // nil unless the text gives an offset
}

var (
	stampPattern = regexp.MustCompile(`(?i)^(?:(.*?)[ T,_]+)??(\d\d?):(\d\d)(?::(\d\d?(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(z|utc|[+-]\d\d:?\d\d)?$`)
	// minutesPattern is what Excel shows, and so saves, of a time with milliseconds.
	minutesPattern = regexp.MustCompile(`^(\d\d?):(\d\d[.,]\d+)$`)
)

func parseStamp(text string) (s stamp, ok bool) {
	if at := minutesPattern.FindStringSubmatchIndex(text); at != nil {
		s.minute, _ = strconv.Atoi(text[at[2]:at[3]])
		s.secondsAt = [2]int{at[4], at[5]}
		s.seconds, ok = parseSeconds([]byte(text[at[4]:at[5]]))
		return s, ok && s.minute < 60
	}
	at := stampPattern.FindStringSubmatchIndex(text)
	if at == nil {
		return s, false
	}
	group := func(n int) string { return text[max(0, at[2*n]):max(0, at[2*n+1])] }
	s.date, s.hasHour, ok = group(1), true, true
	s.hour, _ = strconv.Atoi(group(2))
	s.minute, _ = strconv.Atoi(group(3))
	if group(4) != "" {
		s.secondsAt = [2]int{at[8], at[9]}
		s.seconds, ok = parseSeconds([]byte(group(4)))
	}
	switch strings.ToLower(group(5)) {
	case "a":
		s.hour %= 12
	case "p":
		s.hour = s.hour%12 + 12
	}
	if offset := strings.ReplaceAll(group(6), ":", ""); offset != "" {
		hhmm, _ := strconv.Atoi(offset) // 0 for UTC
		s.zone = time.FixedZone(offset, hhmm/100*3600+hhmm%100*60)
	}
	return s, ok && s.hour < 24 && s.minute < 60
}

// parseSeconds reads "25.074" or "25,074".
func parseSeconds(text []byte) (seconds float64, ok bool) {
	const maxLength = 15
	digits, scale, marked := 0, 1, false
	for _, c := range text[:min(len(text), maxLength)] {
		switch {
		case '0' <= c && c <= '9':
			if digits = 10*digits + int(c-'0'); marked {
				scale *= 10
			}
		case (c == '.' || c == ',') && !marked:
			marked = true
		default:
			return 0, false
		}
	}
	seconds = float64(digits) / float64(scale)
	return seconds, len(text) > 0 && seconds <= 60
}
