// Package sidecar finds the files that a BrainVision header leads, in a folder
// or in an archive, and makes one stream of several files. It decodes nothing.
package sidecar

import (
	"path"
	"regexp"
	"strings"
)

var (
	headerLine = regexp.MustCompile(`(?i)^\W*brain ?vision[^\r\n]* header file`)
	fileLine   = regexp.MustCompile(`(?im)^[ \t]*(data|marker)file[ \t]*=([^\n]*)`)
)

// plain drops the zero bytes of UTF-16, which leaves its ASCII.
func plain(text []byte) string {
	return strings.NewReplacer("\x00", "", "\r", "\n").Replace(string(text))
}

// IsHeader reports whether a file that begins so is a BrainVision header.
func IsHeader(head []byte) bool { return headerLine.MatchString(plain(head[:min(len(head), 256)])) }

// Find picks a header's marker and data files from the names in its folder, and
// so never one elsewhere. A file that is not there is "". People rename the
// files and leave the header as it was, so its own name is tried too.
func Find(headerName string, header []byte, beside []string) (markers, data string) {
	stem := strings.TrimSuffix(headerName, path.Ext(headerName))
	stated := map[string]string{}
	for _, line := range fileLine.FindAllStringSubmatch(plain(header), -1) {
		name := strings.TrimSpace(line[2])
		name = name[strings.LastIndexAny(name, `/\`)+1:]
		if kind := strings.ToLower(line[1]); stated[kind] == "" {
			stated[kind] = strings.ReplaceAll(name, "$b", stem)
		}
	}
	pick := func(wanted ...string) string {
		for _, want := range wanted {
			for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
				for _, name := range beside {
					if name != headerName && same(name, want) {
						return name
					}
				}
			}
		}
		return ""
	}
	return pick(stated["marker"], stem+".vmrk"), pick(stated["data"], stem+".eeg", stem+".dat", stem+".seg")
}
