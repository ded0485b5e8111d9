package brainvision

import (
	"bytes"
	"iter"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"skill/internal/recording/notes"
)

var (
	headerTitle = regexp.MustCompile(`(?i)^brain ?vision .*header file`)
	markerTitle = regexp.MustCompile(`(?i)^brain ?vision .*marker file`)
)

// Recognise reports whether a file's first bytes are those of a header (.vhdr).
func Recognise(head []byte) bool { return headerTitle.MatchString(firstLine(head)) }

// RecogniseMarkers reports whether a file's first bytes are those of a marker file (.vmrk).
func RecogniseMarkers(head []byte) bool { return markerTitle.MatchString(firstLine(head)) }

// Files gives the names under which a header knows its data and marker files. Each is
// text from the file, or empty. People rename the files without changing it.
func Files(header []byte) (data, markers string) {
	s := readSettings(header)
	return s.text(common, "DataFile"), s.text(common, "MarkerFile")
}

func firstLine(file []byte) string {
	for line := range lines(file) {
		return line
	}
	return ""
}

// lines gives those that are not blank. The bytes decide the code page, as editors change it without a word.
func lines(file []byte) iter.Seq[string] {
	var unmarked transform.Transformer = transform.Nop
	switch bytes.IndexByte(file, 0) {
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	file, _, _ = transform.Bytes(unicode.BOMOverride(unmarked), file) // what cannot be decoded is replaced
	return func(yield func(string) bool) {
		for raw := range bytes.FieldsFuncSeq(file, func(r rune) bool { return r == '\n' || r == '\r' }) {
			if line := notes.Decode(raw); line != "" && !yield(line) {
				return
			}
		}
	}
}

// The sections, in lower case.
const (
	common       = "common infos"
	binaryInfos  = "binary infos"
	asciiInfos   = "ascii infos"
	channelInfos = "channel infos"
	markerInfos  = "marker infos"
)

// key is in lower case.
type key struct{ section, name string }

func entries(file []byte) iter.Seq2[key, string] {
	return func(yield func(key, string) bool) {
		section := ""
		for line := range lines(file) {
			name, value, isEntry := strings.Cut(line, "=")
			switch {
			case line[0] == ';':
			case line[0] == '[':
				section = strings.ToLower(strings.Trim(line, "[] "))
			case isEntry && !yield(key{section, strings.ToLower(strings.TrimSpace(name))}, strings.TrimSpace(value)):
				return
			}
		}
	}
}

// fieldsOf gives the first fields of an entry, with empty ones for those that it lacks.
func fieldsOf(value string, count int) []string {
	fields := make([]string, count)
	for i := range fields {
		fields[i], value, _ = strings.Cut(value, ",")
		fields[i] = strings.TrimSpace(strings.ReplaceAll(fields[i], `\1`, ","))
	}
	return fields
}
