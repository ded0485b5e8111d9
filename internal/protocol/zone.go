package protocol

import (
	"regexp"
	"strconv"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files
)

var zoneOffset = regexp.MustCompile(`^(?i:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?$`)

// ParseZone reads a name such as Europe/Paris, or an offset east of UTC such as +01:00. No text gives this process's zone.
func ParseZone(text string) (*time.Location, error) {
	if text == "" {
		return time.Local, nil
	}
	if parts := zoneOffset.FindStringSubmatch(text); parts != nil {
		hours, _ := strconv.Atoi(parts[1] + parts[2]) // the pattern leaves only digits, or nothing
		minutes, _ := strconv.Atoi(parts[1] + parts[3])
		return time.FixedZone(text, hours*3600+minutes*60), nil
	}
	zone, err := time.LoadLocation(text)
	if err != nil {
		return nil, Errorf(BadRequest, "unknown time zone %.60q: give a name such as Europe/Paris or UTC, or an offset such as +01:00", text)
	}
	return zone, nil
}
