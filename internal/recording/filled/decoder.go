package filled

import (
	"cmp"
	"slices"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

// maxPending bounds the filler that is remembered ahead of the samples.
const maxPending = 1 << 20

type target struct {
	stream  eeg.Stream
	channel int
}

// stretch is filler in one channel or in all: the samples from first up to end.
type stretch struct {
	channel    int
	first, end int64
}

type decoder struct {
	reading.Decoder
	streams   [eeg.StreamCount]eeg.Layout
	targets   map[string]target
	pending   [eeg.StreamCount][]stretch
	unsorted  [eeg.StreamCount]bool
	delivered [eeg.StreamCount]int64
}

// Unfill turns annotated filler back into gaps. An annotation that comes after its samples stays a marker.
func Unfill(inner reading.Decoder) reading.Decoder {
	d := &decoder{Decoder: inner, streams: inner.Recording().Streams, targets: map[string]target{}}
	for stream := range eeg.StreamCount {
		labels := d.streams[stream].Channels
		for channel := EveryChannel; channel < len(labels); channel++ {
			d.targets[Text(stream, channel, labels)] = target{stream, channel}
		}
	}
	return d
}

func (d *decoder) Next() (eeg.Packet, error) {
	for {
		packet, err := d.Decoder.Next()
		switch packet := packet.(type) {
		case eeg.Marker:
			if d.remember(packet) {
				continue
			}
		case eeg.Block:
			if packet = d.mask(packet); packet.Len() == 0 {
				continue
			}
			return packet, err
		}
		return packet, err
	}
}

func (d *decoder) remember(marker eeg.Marker) bool {
	t, known := d.targets[marker.Text]
	if !known || marker.Duration <= 0 || len(d.pending[t.stream]) == maxPending {
		return false
	}
	layout := d.streams[t.stream]
	first := layout.SampleAt(d.streams[eeg.EEG].Offset(marker.Sample).Seconds())
	if first < d.delivered[t.stream] {
		return false
	}
	d.pending[t.stream] = append(d.pending[t.stream], stretch{t.channel, first, first + layout.SampleAt(marker.Duration.Seconds())})
	d.unsorted[t.stream] = true
	return true
}

// mask makes a block's filler lost, and cuts it off at both ends.
func (d *decoder) mask(block eeg.Block) eeg.Block {
	pending := d.pending[block.Stream]
	if d.unsorted[block.Stream] {
		slices.SortFunc(pending, func(x, y stretch) int { return cmp.Compare(x.first, y.first) })
		d.unsorted[block.Stream] = false
	}
	d.delivered[block.Stream] = block.End()
	begun, _ := slices.BinarySearchFunc(pending, block.End(), func(s stretch, end int64) int { return cmp.Compare(s.first, end) })
	if begun == 0 {
		return block
	}
	from, to, over := 0, block.Len(), begun
	for _, s := range slices.Backward(pending[:begun]) {
		first, end := int(max(0, s.first-block.First)), int(min(max(0, s.end-block.First), int64(block.Len())))
		for channel, samples := range block.Samples {
			for i := first; i < end && (s.channel == EveryChannel || s.channel == channel); i++ {
				samples[i] = eeg.Lost
			}
		}
		if s.channel == EveryChannel && first == 0 {
			from = max(from, end)
		}
		if s.channel == EveryChannel && end == block.Len() {
			to = min(to, first)
		}
		if s.end > block.End() {
			over--
			pending[over] = s
		}
	}
	d.pending[block.Stream] = pending[over:]
	cut := eeg.Block{Stream: block.Stream, First: block.First + int64(from), Skew: block.Skew}
	for _, samples := range block.Samples {
		cut.Samples = append(cut.Samples, samples[from:max(from, to)])
	}
	return cut
}
