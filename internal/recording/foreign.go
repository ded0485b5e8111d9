package recording

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"skill/internal/recording/table"
)

// foreignSignatures are the first bytes of files that people may well try.
var foreignSignatures = []struct{ prefix, kind string }{
	{"\xffBIOSEMI", "a BDF file"},
	{"XDF:", "an XDF file"},
	{"PK\x03\x04", "a zip archive or a spreadsheet (unpack it, or save it as CSV)"},
	{"SQLite format 3", "an SQLite database"},
	{"%PDF", "a PDF document"},
	{"\x89PNG", "a PNG image"},
	{"\xff\xd8\xff", "a JPEG image"},
}

// refuse explains why a file that no format recognised cannot be read.
func refuse(head []byte) error {
	if len(head) == 0 {
		return errors.New("the file is empty")
	}
	var titles []string
	for _, f := range formats {
		titles = append(titles, f.title)
	}
	return fmt.Errorf("unsupported format: the file looks like %s; the formats read are %s",
		describe(head), strings.Join(titles, ", "))
}

func describe(head []byte) string {
	for _, signature := range foreignSignatures {
		if bytes.HasPrefix(head, []byte(signature.prefix)) {
			return signature.kind
		}
	}
	line := table.FirstLine(head)
	switch {
	case strings.ContainsFunc(line, func(r rune) bool { return r < ' ' && r != '\t' }):
		return "binary data"
	case line == "":
		return "blank space, and is empty of data"
	case strings.ContainsAny(line, ",;\t") && !strings.ContainsAny(line[:1], "{[<"):
		return fmt.Sprintf("a CSV without muselsl's header of timestamps and electrodes (it begins %.60q)", line)
	}
	return fmt.Sprintf("text that begins %.60q", line)
}
