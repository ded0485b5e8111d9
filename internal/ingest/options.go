package ingest

import (
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/protocol"
	"skill/internal/recording/reading"
)

const (
	maxNameBytes    = 255
	maxChannelBytes = 64
)

// readingOptions checks what the user says of a file.
func readingOptions(params protocol.ImportParams) (reading.Options, error) {
	zone, err := protocol.ParseZone(params.Zone)
	if err != nil {
		return reading.Options{}, err
	}
	options := reading.Options{Zone: zone, Rate: params.Rate, Unit: params.Unit}
	if params.Channels != "" {
		for name := range strings.SplitSeq(params.Channels, ",") {
			options.Channels = append(options.Channels, strings.TrimSpace(name))
		}
	}
	_, isVoltage := sensor.Microvolts(params.Unit)
	switch {
	case len(params.Name) > maxNameBytes:
		err = protocol.Errorf(protocol.BadRequest, "name must be at most %d bytes", maxNameBytes)
	case params.Rate != 0 && !(params.Rate >= eeg.MinRate && params.Rate <= eeg.MaxRate):
		err = protocol.Errorf(protocol.BadRequest, "--rate must be %d-%d Hz, not %g", eeg.MinRate, eeg.MaxRate, params.Rate)
	case params.Unit != "" && !isVoltage:
		err = protocol.Errorf(protocol.BadRequest, "--unit must be V, mV, uV or nV, not %.20q", params.Unit)
	case len(options.Channels) > eeg.MaxChannels:
		err = protocol.Errorf(protocol.BadRequest, "--channels has %d names, and the limit is %d", len(options.Channels), eeg.MaxChannels)
	case slices.ContainsFunc(options.Channels, func(name string) bool { return name == "" || len(name) > maxChannelBytes }):
		err = protocol.Errorf(protocol.BadRequest, "--channels takes names of 1-%d bytes between commas, such as TP9,AF7,AF8,TP10", maxChannelBytes)
	}
	return options, err
}
