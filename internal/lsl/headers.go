package lsl

import (
	"bufio"
	"errors"
	"strings"
)

// readLine refuses a line that is longer than the reader's buffer.
func readLine(from *bufio.Reader) (string, error) {
	line, err := from.ReadSlice('\n')
	return strings.TrimSpace(string(line)), err
}

// readHeaders reads "Key: value ; comment" lines up to an empty one, in lower case.
func readHeaders(from *bufio.Reader) (map[string]string, error) {
	const maxHeaders = 64
	headers := map[string]string{}
	for range maxHeaders {
		line, err := readLine(from)
		if err != nil || line == "" {
			return headers, err
		}
		line, _, _ = strings.Cut(strings.ToLower(line), ";")
		key, value, _ := strings.Cut(line, ":")
		headers[strings.TrimSpace(key)] = strings.TrimSpace(value)
	}
	return nil, errors.New("too many headers")
}
