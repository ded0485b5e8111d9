package brainvision

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"skill/internal/recording/signals"
)

const (
	maxChannels = 4096
	maxSettings = 16 * maxChannels
	maxPoints   = 1 << 40
)

type header struct {
	signals    []signals.Signal
	rate       float64
	points     int64 // 0 if not stated
	vectorised bool
	epoched    bool

	encoding   encoding // of binary data
	dataOffset int64

	ascii                  bool
	skipLines, skipColumns int64
	decimalComma           bool
}

// settings reads a header's entries, and keeps the first error.
type settings struct {
	values map[key]string
	err    error
}

func readSettings(file []byte) *settings {
	s := &settings{values: map[key]string{}}
	for key, value := range entries(file) {
		if len(s.values) < maxSettings {
			s.values[key] = value
		}
	}
	return s
}

func (s *settings) text(section, name string) string {
	return s.values[key{section, strings.ToLower(name)}]
}

func (s *settings) fail(section, name, wanted string) {
	s.err = cmp.Or(s.err, fmt.Errorf("its header's %s is %.40q, and must be %s", name, s.text(section, name), wanted))
}

// choice takes a missing entry for the first of the choices.
func (s *settings) choice(section, name string, choices ...string) string {
	value := cmp.Or(s.text(section, name), choices[0])
	for _, choice := range choices {
		if strings.EqualFold(value, choice) {
			return choice
		}
	}
	s.fail(section, name, strings.Join(choices, " or "))
	return choices[0]
}

// count takes a missing entry for 0.
func (s *settings) count(section, name string, least, most int64) int64 {
	value, err := strconv.ParseInt(cmp.Or(s.text(section, name), "0"), 10, 64)
	if err != nil || value < least || value > most {
		s.fail(section, name, fmt.Sprintf("a whole number from %d to %d", least, most))
		return 0
	}
	return value
}

func readHeader(file []byte) (header, error) {
	if !Recognise(file) {
		return header{}, errors.New("its header does not begin as a BrainVision .vhdr file does")
	}
	s := readSettings(file)
	s.choice(common, "DataType", "TIMEDOMAIN")
	h := header{
		ascii:      s.choice(common, "DataFormat", "ASCII", "BINARY") == "ASCII",
		vectorised: s.choice(common, "DataOrientation", "MULTIPLEXED", "VECTORIZED") == "VECTORIZED",
		points:     s.count(common, "DataPoints", 0, maxPoints),
		epoched:    strings.EqualFold(s.text(common, "SegmentationType"), "MARKERBASED"),
		rate:       s.rate(),
	}
	if h.ascii {
		h.skipLines, h.skipColumns = s.count(asciiInfos, "SkipLines", 0, maxPoints), s.count(asciiInfos, "SkipColumns", 0, maxChannels)
		h.decimalComma = s.choice(asciiInfos, "DecimalSymbol", ".", ",") == ","
	} else {
		h.encoding = encoding{s.choice(binaryInfos, "BinaryFormat", int16Format, uint16Format, int32Format, floatFormat), binary.LittleEndian}
		if s.choice(binaryInfos, "UseBigEndianOrder", "NO", "YES") == "YES" {
			h.encoding.order = binary.BigEndian
		}
		h.dataOffset = s.count(binaryInfos, "DataOffset", 0, maxPoints)
		for _, unsupported := range []string{"ChannelOffset", "SegmentHeaderSize", "TrailerSize"} {
			s.choice(binaryInfos, unsupported, "0")
		}
	}
	for i := range int(s.count(common, "NumberOfChannels", 1, maxChannels)) {
		h.signals = append(h.signals, s.signal(i, h.rate))
	}
	return h, s.err
}

// rate gives a round rate if the interval is that rate's, rounded as it is written.
func (s *settings) rate() float64 {
	text := strings.Replace(s.text(common, "SamplingInterval"), ",", ".", 1)
	microseconds, err := strconv.ParseFloat(text, 64)
	if err != nil || !(microseconds >= 1e-3 && microseconds <= 1e12) {
		s.fail(common, "SamplingInterval", "a number of microseconds")
		return 0
	}
	_, decimals, _ := strings.Cut(text, ".")
	rounding := max(math.Pow10(-len(decimals))/2, microseconds*1e-7)
	if whole := math.Round(1e6 / microseconds); (int64(whole)%4 == 0 || int64(whole)%5 == 0) && math.Abs(1e6/whole-microseconds) <= rounding {
		return whole
	}
	return 1e6 / microseconds
}

// signal reads "name,reference,resolution,unit".
func (s *settings) signal(index int, rate float64) signals.Signal {
	name := fmt.Sprint("Ch", index+1)
	fields := fieldsOf(s.text(channelInfos, name), 4)
	resolution, err := strconv.ParseFloat(cmp.Or(fields[2], "1"), 64)
	// A decimal comma splits the resolution, and puts its digits in the unit's place.
	_, unitErr := strconv.ParseUint(fields[3], 10, 64)
	if err != nil || s.text(channelInfos, name) == "" || unitErr == nil && resolution == 0 {
		s.fail(channelInfos, name, "a name, a reference, a resolution with a decimal point, and a unit")
	}
	return signals.Signal{
		Index: index, Label: cmp.Or(fields[0], strconv.Itoa(index+1)), Unit: cmp.Or(fields[3], "µV"), Rate: rate, Gain: resolution,
	}
}
