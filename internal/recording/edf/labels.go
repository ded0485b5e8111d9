package edf

import (
	"strings"

	"skill/internal/eeg/sensor"
)

func (s signal) holdsAnnotations() bool { return strings.EqualFold(s.label, "EDF Annotations") }

// role is sensor.Unknown only for a voltage that nothing in the header speaks against.
func (s signal) role() sensor.Role {
	if s.samples == 0 {
		return sensor.Other
	}
	role := sensor.RoleOf(s.label)
	if _, voltage := sensor.Microvolts(s.unit); role == sensor.Unknown && (!voltage || sensor.RulesOutEEG(s.transducer)) {
		return sensor.Other
	}
	return role
}

func labelsOf(signals []signal) (labels []string) {
	for _, s := range signals {
		labels = append(labels, s.label)
	}
	return labels
}
