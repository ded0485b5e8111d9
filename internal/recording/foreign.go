package recording

import (
	"bytes"
	"fmt"
	"strings"

	"skill/internal/protocol"
	"skill/internal/recording/brainvision"
	"skill/internal/recording/table"
)

// foreignSignatures are the first bytes of files that people may well try.
var foreignSignatures = []struct{ prefix, kind string }{
	{"PK\x03\x04", "a spreadsheet or another office document (save it as CSV)"},
	{"\xd0\xcf\x11\xe0", "a spreadsheet or another office document (save it as CSV)"},
	{"7z\xbc\xaf", "a 7z archive (unpack it first)"},
	{"Rar!", "a RAR archive (unpack it first)"},
	{"BZh", "a bzip2 archive (unpack it first)"},
	{"\xfd7zXZ", "an xz archive (unpack it first)"},
	{"\x28\xb5\x2f\xfd", "a Zstandard archive (unpack it first)"},
	{"\x89HDF", "an HDF5 file"},
	{"MATLAB ", "a MATLAB file"},
	{"SQLite format 3", "an SQLite database"},
	{"%PDF", "a PDF document"},
	{"\x89PNG", "a PNG image"},
	{"\xff\xd8\xff", "a JPEG image"},
}

// refuse explains why a file that no format recognised cannot be read.
func refuse(head []byte) error {
	if len(head) == 0 {
		return protocol.Errorf(protocol.NotRecording, "the file is empty")
	}
	titles := []string{"BrainVision"}
	for _, f := range formats {
		titles = append(titles, f.title)
	}
	return protocol.Errorf(protocol.NotRecording, "unsupported format: the file looks like %s; the formats read are %s",
		describe(head), strings.Join(titles, ", "))
}

func describe(head []byte) string {
	for _, signature := range foreignSignatures {
		if bytes.HasPrefix(head, []byte(signature.prefix)) {
			return signature.kind
		}
	}
	if brainvision.RecogniseMarkers(head) {
		return "a BrainVision marker file (name the .vhdr, with the three files in one folder)"
	}
	line := table.FirstLine(head)
	switch {
	case strings.ContainsFunc(line, func(r rune) bool { return r < ' ' && r != '\t' }):
		return "binary data"
	case line == "":
		return "blank space, and is empty of data"
	case strings.ContainsAny(line, ",;\t") && !strings.ContainsAny(line[:1], "{[<"):
		return fmt.Sprintf("a CSV without a known header or columns of samples (it begins %.60q)", line)
	}
	return fmt.Sprintf("text that begins %.60q", line)
}
