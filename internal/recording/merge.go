package recording

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

var streamTitles = [eeg.StreamCount]string{"EEG", "PPG", "accelerometer", "gyroscope"}

// StreamNames lists a recording's streams for a person.
func StreamNames(recording eeg.Recording) string {
	var names []string
	for stream, layout := range recording.Streams {
		if layout.Present() {
			names = append(names, streamTitles[stream])
		}
	}
	return strings.Join(names, ", ")
}

// ShareAStream reports whether two recordings have a kind of signal in common.
func ShareAStream(a, b eeg.Recording) bool {
	for stream := range eeg.StreamCount {
		if a.Streams[stream].Present() && b.Streams[stream].Present() {
			return true
		}
	}
	return false
}

func withStreamsOf(recording, other eeg.Recording) eeg.Recording {
	for stream, layout := range other.Streams {
		if layout.Present() {
			recording.Streams[stream] = layout
		}
	}
	return recording
}

// Companion holds streams that a recording's EEG lacks. Its markers are left out: they have no EEG sample.
type Companion struct {
	reading.Decoder
	Name string
	// Offset is how much later than the EEG it starts.
	Offset time.Duration
	// Samples counts what it has given, a channel, and Used those during the EEG.
	Samples, Used int64

	layouts [eeg.StreamCount]eeg.Layout
	waiting eeg.Block // empty if none is
	ended   bool
}

// Merged is a reading.Decoder that gives several files' blocks in order of time.
type Merged struct {
	lead       reading.Decoder
	companions []*Companion
	layout     eeg.Layout
	waiting    *eeg.Block    // the lead's next EEG
	reached    time.Duration // companions are given up to here
	end        time.Duration // of the EEG so far
	ended      bool
}

// Merge adds the companions' streams to a recording that has EEG, for as long as that lasts.
func Merge(lead reading.Decoder, companions ...*Companion) *Merged {
	for _, c := range companions {
		c.layouts = c.Recording().Streams
	}
	return &Merged{lead: lead, companions: companions, layout: lead.Recording().Streams[eeg.EEG]}
}

// Recording describes the lead, with every stream.
func (m *Merged) Recording() eeg.Recording {
	recording := m.lead.Recording()
	for _, c := range m.companions {
		recording = withStreamsOf(recording, c.Recording())
	}
	return recording
}

// Next gives the next packet, or io.EOF.
func (m *Merged) Next() (eeg.Packet, error) {
	if m.waiting == nil && !m.ended {
		packet, err := m.lead.Next()
		block, isBlock := packet.(eeg.Block)
		switch {
		case errors.Is(err, io.EOF):
			m.ended, m.reached = true, m.end
		case err != nil || !isBlock || block.Stream != eeg.EEG:
			return packet, err
		default:
			m.waiting, m.reached, m.end = &block, m.layout.Offset(block.First)+block.Skew, m.layout.Offset(block.End())+block.Skew
		}
	}
	var first *Companion
	for _, c := range m.companions {
		if err := c.fill(); err != nil {
			return nil, err
		}
		if !c.ended && c.due() <= m.reached && (first == nil || c.due() < first.due()) {
			first = c
		}
	}
	if first != nil {
		block := first.waiting
		first.waiting, first.Used = eeg.Block{}, first.Used+int64(block.Len())
		return block, nil
	}
	if m.ended {
		return nil, m.finish()
	}
	block := *m.waiting
	m.waiting = nil
	return block, nil
}

// finish reads the companions to their ends, for their counts, warnings and faults.
func (m *Merged) finish() error {
	for _, c := range m.companions {
		for !c.ended {
			c.waiting = eeg.Block{}
			if err := c.fill(); err != nil {
				return err
			}
		}
	}
	return io.EOF
}

// Warnings has the lead's, and the companions' under their names.
func (m *Merged) Warnings() []string {
	warnings := m.lead.Warnings()
	for _, c := range m.companions {
		for _, warning := range c.Remarks() {
			warnings = append(warnings, c.Name+": "+warning)
		}
	}
	return warnings
}

// Remarks gives the file's warnings, and says if much of it was of no use.
func (c *Companion) Remarks() []string {
	const worthSaying = 0.1 // recorders never start and stop their streams quite together
	remarks := append([]string{}, c.Warnings()...)
	if unused := float64(c.Samples-c.Used) / float64(c.Samples); unused > worthSaying {
		remarks = append(remarks, fmt.Sprintf("%.0f%% of it lies before or after the EEG, and is left out", 100*unused))
	}
	return remarks
}

func (c *Companion) due() time.Duration {
	return c.layouts[c.waiting.Stream].Offset(c.waiting.First) + c.waiting.Skew
}

// fill reads on until a block is waiting, with its samples counted from the EEG's start.
func (c *Companion) fill() error {
	for !c.ended && c.waiting.Len() == 0 {
		packet, err := c.Next()
		if c.ended = errors.Is(err, io.EOF); err != nil && !c.ended {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		if block, ok := packet.(eeg.Block); ok {
			c.Samples += int64(block.Len())
			c.waiting = shifted(block, c.layouts[block.Stream], c.Offset)
		}
	}
	return nil
}

// shifted moves a block by whole samples, and the rest of the offset into its skew. What falls before the start is cut off.
func shifted(block eeg.Block, layout eeg.Layout, offset time.Duration) eeg.Block {
	samples := layout.SampleAt(offset.Seconds())
	block.First, block.Skew = block.First+samples, block.Skew+offset-layout.Offset(samples)
	if block.First >= 0 {
		return block
	}
	early, kept := min(-block.First, int64(block.Len())), make([][]float32, len(block.Samples))
	for channel := range kept {
		kept[channel] = block.Samples[channel][early:]
	}
	block.First, block.Samples = 0, kept
	return block
}
