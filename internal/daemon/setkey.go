package daemon

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
)

// setKey gives a JSON object's text with one key set, and every other byte as it was. Other text comes back unchanged.
func setKey(text []byte, name string, value []byte) []byte {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if token, _ := decoder.Token(); !json.Valid(text) || token != json.Delim('{') {
		return text
	}
	var edited []byte
	copied, end, comma := 0, int(decoder.InputOffset()), ""
	for decoder.More() {
		key, _ := decoder.Token() // the text is valid
		var old json.RawMessage
		_ = decoder.Decode(&old)
		if end, comma = int(decoder.InputOffset()), ","; key == name {
			edited, copied = slices.Concat(edited, text[copied:end-len(old)], value), end
		}
	}
	if edited == nil {
		newline := "\n"
		if bytes.Contains(text, []byte("\r\n")) {
			newline = "\r\n"
		}
		edited, copied = fmt.Appendf(slices.Clone(text[:end]), "%s%s  %q: %s", comma, newline, name, value), end
	}
	return append(edited, text[copied:]...)
}
