package lslplan

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"skill/internal/eeg/sensor"
	"skill/internal/lsl"
)

var (
	markerType = regexp.MustCompile(`(?i)marker|^(events?|triggers?|stim|annotations?)$`)
	// kindWord is what programs add to a device's name to tell its streams apart, as in obci_eeg1.
	kindWord = regexp.MustCompile(`(?i)(eeg|ppg|acc(el(erometer|eration)?)?|gyro(scope)?|markers)\d?`)
)

// IsEEG reports whether a stream calls itself EEG.
func IsEEG(info lsl.Info) bool {
	return strings.EqualFold(info.Type, "EEG") && info.Format != lsl.String
}

// IsMarkers reports whether a stream holds events.
func IsMarkers(info lsl.Info) bool {
	return markerType.MatchString(info.Type) || info.Format == lsl.String && info.Rate == 0 && info.ChannelCount == 1 && info.Type == ""
}

// IsSensor reports whether a stream holds pulse or motion.
func IsSensor(info lsl.Info) bool {
	return slices.Contains([]sensor.Role{sensor.PPG, sensor.Accel, sensor.Gyro}, sensor.RoleOf(info.Type))
}

// SameDevice needs both the names and the source ids to agree, since muselsl
// gives every headset the same name, and BlueMuse every headset the same source id.
func SameDevice(a, b lsl.Info) bool {
	stem := func(name string) string { return strings.Trim(kindWord.ReplaceAllString(name, ""), " _-") }
	return a.Data.Addr() == b.Data.Addr() && stem(a.Name) == stem(b.Name) && stem(a.SourceID) == stem(b.SourceID)
}

// Plain makes a name from the network fit to be stored and shown.
func Plain(name string) string {
	const longest = 100
	runes := slices.DeleteFunc([]rune(strings.TrimSpace(name)), unicode.IsControl)
	return string(runes[:min(len(runes), longest)])
}
