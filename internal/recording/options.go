package recording

import (
	"fmt"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

// honour checks the description, and applies or refuses the options that the decoder did not follow.
func (r *reader) honour(options reading.Options) (err error) {
	described := r.Decoder.Recording()
	layout := described.Streams[eeg.EEG]
	if !layout.Present() && StreamNames(described) != "" {
		described.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"that of another file"}, Rate: eeg.MinRate}
		return described.Validate()
	}
	if err := described.Validate(); err != nil {
		return err
	}
	if options.Rate != 0 && options.Rate != layout.Rate {
		return fmt.Errorf("its rate of %g Hz cannot be changed: leave out --rate", layout.Rate)
	}
	if len(options.Channels) > 0 && !slices.EqualFunc(options.Channels, layout.Channels, strings.EqualFold) {
		r.chosen, err = chooseChannels(layout.Channels, options.Channels)
	}
	return err
}

// chosenChannels are a file's EEG channels as the user wants them.
type chosenChannels struct {
	names   []string
	indexes []int
	samples [][]float32
}

// chooseChannels keeps the channels that are wanted, if all are there, and else gives each channel a new name.
func chooseChannels(present, wanted []string) (*chosenChannels, error) {
	chosen := &chosenChannels{samples: make([][]float32, len(wanted))}
	for _, want := range wanted {
		for i, name := range present {
			if strings.EqualFold(name, want) && !slices.Contains(chosen.indexes, i) {
				chosen.names, chosen.indexes = append(chosen.names, name), append(chosen.indexes, i)
				break
			}
		}
	}
	if len(chosen.names) == len(wanted) {
		return chosen, nil
	}
	if len(wanted) != len(present) {
		return nil, fmt.Errorf("--channels must name some of its EEG channels (%.400s), or give all %d a new name", strings.Join(present, ", "), len(present))
	}
	chosen.names, chosen.indexes = wanted, nil
	return chosen, nil
}

func (c *chosenChannels) from(packet eeg.Packet) eeg.Packet {
	block, isBlock := packet.(eeg.Block)
	if !isBlock || block.Stream != eeg.EEG || c.indexes == nil {
		return packet
	}
	var bands []eeg.ChannelReading
	for to, from := range c.indexes {
		if c.samples[to] = block.Samples[from]; block.AppBands != nil {
			bands = append(bands, block.AppBands[from])
		}
	}
	block.Samples, block.AppBands = c.samples, bands
	return block
}
