package recording

import (
	"io"

	"skill/internal/recording/edf"
	"skill/internal/recording/muselsl"
	"skill/internal/recording/reading"
)

type format struct {
	name      string
	title     string
	recognise func(head []byte) bool
	open      func(r io.Reader, options reading.Options) (reading.Decoder, error)
}

var formats = []format{
	{"edf", "EDF, EDF+", edf.Recognise, func(r io.Reader, o reading.Options) (reading.Decoder, error) { return edf.Open(r, o.Zone) }},
	{"muselsl", "muselsl CSV", muselsl.Recognise, func(r io.Reader, _ reading.Options) (reading.Decoder, error) { return muselsl.Open(r) }},
}
