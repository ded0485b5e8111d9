// Package filled names the annotations that mark filler in a file which cannot have gaps.
package filled

import (
	"strconv"

	"skill/internal/eeg"
)

// EveryChannel stands for all channels of a stream.
const EveryChannel = -1

// The first is MNE's name, and makes it leave the stretch out. The others must not: the EEG may be good.
var names = [eeg.StreamCount]string{"BAD_ACQ_SKIP", "NO_PPG", "NO_ACCEL", "NO_GYRO"}

// Text gives the annotation for filler in one channel of a stream, or in EveryChannel.
func Text(stream eeg.Stream, channel int, labels []string) string {
	switch {
	case channel == EveryChannel:
		return names[stream]
	case stream == eeg.EEG:
		return names[stream] + "@@" + labels[channel] // MNE's way to name a channel
	}
	return names[stream] + " " + strconv.Itoa(channel+1)
}
