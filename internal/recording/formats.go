package recording

import (
	"io"

	"skill/internal/recording/brainflow"
	"skill/internal/recording/edf"
	"skill/internal/recording/filled"
	"skill/internal/recording/mindmonitor"
	"skill/internal/recording/muselsl"
	"skill/internal/recording/openbci"
	"skill/internal/recording/plain"
	"skill/internal/recording/reading"
	"skill/internal/recording/xdf"
)

type format struct {
	name      string
	title     string
	recognise func(head []byte) bool
	open      func(r io.Reader, options reading.Options) (reading.Decoder, error)
}

var formats = []format{
	{"edf", "EDF, EDF+", edf.Recognise, openEDF},
	{"bdf", "BDF, BDF+", edf.RecogniseBDF, openEDF},
	{"xdf", "XDF", xdf.Recognise, func(r io.Reader, o reading.Options) (reading.Decoder, error) { return xdf.Open(r, o) }},
	{"mindmonitor", "Mind Monitor CSV", mindmonitor.Recognise, openMindMonitor},
	{"muselsl", "muselsl CSV", muselsl.Recognise, muselsl.Open},
	{"bluemuse", "RecordMuse CSV", muselsl.RecogniseBlueMuse, muselsl.Open},
	{"muselab", "MuseLab CSV", muselsl.RecogniseMuseLab, muselsl.OpenMuseLab},
	{"openbci_gui", "OpenBCI GUI", openbci.RecogniseGUI, openbci.OpenGUI},
	{"openbci_sd", "OpenBCI SD card", openbci.RecogniseSD, openbci.OpenSD},
	{"brainflow", "BrainFlow", brainflow.Recognise, brainflow.Open},
	// Last, since it takes any table of numbers.
	{"csv", "plain CSV", plain.Recognise, plain.Open},
}

func openEDF(r io.Reader, options reading.Options) (reading.Decoder, error) {
	decoder, err := edf.Open(r, options)
	if err != nil {
		return nil, err
	}
	return filled.Unfill(decoder), nil
}

func openMindMonitor(r io.Reader, options reading.Options) (reading.Decoder, error) {
	return mindmonitor.Open(r, options)
}
