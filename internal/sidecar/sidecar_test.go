package sidecar_test

import (
	"slices"
	"strings"
	"testing"

	"skill/internal/sidecar"
)

const title = "Brain Vision Data Exchange Header File Version 1.0\r\n[Common Infos]\r\n"

var folder = []string{"a.vhdr", "a.vmrk", "a.eeg", "B.EEG", "b.vmrk", "a-raw.dat"}

func TestAHeadersFilesAreThoseBesideIt(t *testing.T) {
	for settings, want := range map[string]string{
		"DataFile=b.eeg\r\nMarkerFile=b.vmrk":         "b.vmrk B.EEG",
		"datafile = $b-raw.dat\r":                     "a.vmrk a-raw.dat",
		"DataFile=renamed.eeg\nMarkerFile=a.vhdr":     "a.vmrk a.eeg",
		"DataFile=../other/x.eeg\nMarkerFile=/x.vmrk": "a.vmrk a.eeg",
		`DataFile=C:\study\b.eeg` + "\nMarkerFile=..": "a.vmrk B.EEG",
	} {
		wide := "\xff\xfe" + strings.Join(strings.Split(title+settings, ""), "\x00")
		for _, header := range []string{title + settings, "\ufeff" + title + settings, wide} {
			if markers, data := sidecar.Find("a.vhdr", []byte(header), folder); markers+" "+data != want || !sidecar.IsHeader([]byte(header)) {
				t.Errorf("%q gave %q and %q", header, markers, data)
			}
		}
	}
	if sidecar.IsHeader([]byte("Brain Vision Data Exchange Marker File\n; see the header file")) {
		t.Error("a marker file passes for a header")
	}
}

func FuzzFind(f *testing.F) {
	f.Add("a.vhdr", []byte(title+"DataFile=$b.eeg\nMarkerFile=../b.vmrk\n"))
	f.Fuzz(func(t *testing.T, name string, header []byte) {
		markers, data := sidecar.Find(name, header, folder)
		for _, found := range []string{markers, data} {
			if found != "" && (found == name || !slices.Contains(folder, found)) {
				t.Errorf("found %q", found)
			}
		}
	})
}
