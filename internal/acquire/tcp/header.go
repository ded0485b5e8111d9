package tcp

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
)

const (
	protocolName = "skill-eeg/1"
	maxHeader    = 64 << 10
	maxName      = 100
	example      = `{"protocol":"` + protocolName + `","rate":256,"channels":["C3","C4"],"unit":"uV"}`
)

// header is a sender's first line. Fields that a later version may add are ignored.
type header struct {
	Protocol string   `json:"protocol"`
	Rate     float64  `json:"rate"`
	Channels []string `json:"channels"`
	Unit     string   `json:"unit"`
	Name     string   `json:"name"`
}

// readHeader also keeps web pages out: whatever a page makes a browser send, the first line is the browser's.
func readHeader(from *bufio.Reader) (h header, err error) {
	if first, err := from.Peek(1); err == nil && first[0] != '{' {
		return h, errors.New("the first line must be a JSON header, such as " + example)
	}
	line, err := from.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return h, fmt.Errorf("the header is longer than %d bytes", maxHeader)
	} else if err != nil {
		return h, fmt.Errorf("no header came; send one line of JSON that ends in a newline: %w", err)
	}
	err = json.Unmarshal(line, &h)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return h, fmt.Errorf("the header's %q has the wrong type, %s; write it as in %s", mismatch.Field, mismatch.Value, example)
	} else if err != nil {
		return h, fmt.Errorf("the header is not one line of JSON: %w", err)
	}
	return h, h.validate()
}

func (h header) validate() error {
	_, voltage := sensor.Microvolts(h.Unit)
	switch {
	case h.Protocol != protocolName:
		return fmt.Errorf(`the header's "protocol" is %.40q, and this skilld speaks %q`, h.Protocol, protocolName)
	case h.Rate < eeg.MinRate || h.Rate > eeg.MaxRate:
		return fmt.Errorf(`the header's "rate" must be from %d to %d Hz, not %g`, eeg.MinRate, eeg.MaxRate, h.Rate)
	case len(h.Channels) == 0 || len(h.Channels) > eeg.MaxChannels:
		return fmt.Errorf(`the header's "channels" must list 1 to %d names, not %d`, eeg.MaxChannels, len(h.Channels))
	case !voltage:
		return fmt.Errorf(`the header's "unit" must be nV, uV, mV or V, not %.40q`, h.Unit)
	case !isName(h.Name):
		return fmt.Errorf(`the header's "name" must be at most %d bytes, without control characters`, maxName)
	}
	for i, name := range h.Channels {
		if name == "" || !isName(name) {
			return fmt.Errorf("the name of channel %d must be 1 to %d bytes, without control characters", i+1, maxName)
		}
		if slices.ContainsFunc(h.Channels[:i], func(other string) bool { return strings.EqualFold(other, name) }) {
			return fmt.Errorf("two channels are named %q", name)
		}
	}
	if len(h.eegColumns()) == 0 {
		return errors.New(`the header's "channels" all name other sensors than EEG; name them by position, as in "C3"`)
	}
	return nil
}

func isName(text string) bool {
	return len(text) <= maxName && !strings.ContainsFunc(text, unicode.IsControl)
}

// eegColumns leaves out what a bridge passes on with the EEG, such as EOG and triggers.
func (h header) eegColumns() (columns []int) {
	for column, name := range h.Channels {
		if role := sensor.RoleOf(name); role == sensor.EEG || role == sensor.Unknown {
			columns = append(columns, column)
		}
	}
	return columns
}
