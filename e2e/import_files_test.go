package e2e

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/cli"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/simkit"
)

func shortEDF(seed uint64, start int64) []byte { return simkit.EDF(sim.Options{Seed: seed}, start, 5) }

func (u user) folder(files map[string][]byte) string {
	dir := u.t.TempDir()
	for name, content := range files {
		testkit.Check(u.t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		testkit.Check(u.t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	return dir
}

func TestARecordingIsTheSameInAnyContainer(t *testing.T) {
	u, _ := newUser(t)
	edf := shortEDF(1, midnight)
	first := ask[protocol.ImportReply](u, 0, "import", u.file("a.edf.gz", testkit.Gzip(edf)))
	zipped := testkit.Zip(testkit.Member{Name: "__MACOSX/._a.edf", Content: []byte("x")}, testkit.Member{Name: "a.edf", Content: edf})
	for _, content := range [][]byte{edf, zipped, zipped[:len(zipped)-50]} {
		var out bytes.Buffer
		var again protocol.ImportReply
		cli.Main(t.Context(), cli.Process{Args: []string{"--home", u.home, "import", "-", "--json"}, In: bytes.NewReader(content), Out: &out, Err: &out})
		if json.Unmarshal(out.Bytes(), &again) != nil || !again.AlreadyImported || again.RecordingID != first.RecordingID || first.RecordingID == 0 {
			t.Errorf("after %+v: %s", first, &out)
		}
	}
}

func TestAZipOfSeveralRecordingsGivesEach(t *testing.T) {
	u, _ := newUser(t)
	path := u.file("nights.zip", testkit.Zip(
		testkit.Member{Name: "b.edf", Content: shortEDF(2, 1e9)}, testkit.Member{Name: "notes.txt", Content: []byte("slept well")},
		testkit.Member{Name: "a.edf", Content: shortEDF(1, 1e9)}, testkit.Member{Name: "c.edf", Content: shortEDF(3, 1e9)[:300]}))
	said := u.run(1, "import", path, u.file("d.edf", shortEDF(4, 1e9)), "--start", midnight)
	testkit.WantText(t, said.err, "no recording: notes.txt", "cannot import c.edf", "header")
	var got []string
	for _, session := range ask[protocol.SessionsReply](u, 0, "sessions").Sessions {
		got = append(got, fmt.Sprint(session.DeviceName, " ", int64(session.Start-midnight)))
	}
	if !slices.Equal(got, []string{"d.edf 370", "b.edf 185", "a.edf 0"}) {
		t.Errorf("sessions %q", got)
	}
	testkit.WantText(t, u.run(1, "import", u.file("empty.zip", testkit.Zip())).err, "holds no recording")
	if left, _ := filepath.Glob(filepath.Join(u.home, "staging", "*", "*")); len(left) > 0 {
		t.Errorf("scratch files are left: %v", left)
	}
}

// brainVision gives the files of 5 s of two channels, whose header names its data so.
func brainVision(stem, dataFile string) map[string][]byte {
	var data []byte
	for i, sample := range simkit.EEG(sim.Options{Seed: 1}, 5)[0][:1250] {
		data = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(data, uint16(int16(sample))), uint16(i%7))
	}
	return map[string][]byte{
		stem + ".vhdr": []byte("Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=" + dataFile + `
MarkerFile=old.vmrk
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=2
SamplingInterval=4000
[Binary Infos]
BinaryFormat=INT_16
[Channel Infos]
Ch1=C3,,1,uV
Ch2=C4,,1,uV
`),
		stem + ".vmrk": []byte("Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=New Segment,,1,1,0,20260302120000000000\n"),
		stem + ".eeg":  data,
	}
}

func TestBrainVisionIsOneRecordingByAnyOfItsFiles(t *testing.T) {
	u, _ := newUser(t)
	files := brainVision("v", "old.eeg")
	dir := u.folder(files)
	var members []testkit.Member
	for name, content := range files {
		members = append(members, testkit.Member{Name: "study/" + name, Content: content})
	}
	eegFile, header := filepath.Join(dir, "v.eeg"), filepath.Join(dir, "v.vhdr")
	for i, paths := range [][]any{{eegFile}, {filepath.Join(dir, "v.vmrk"), header, eegFile}, {dir}, {u.file("v.zip", testkit.Zip(members...))}} {
		reply := ask[protocol.ImportReply](u, 0, append([]any{"import", "--tz", "UTC"}, paths...)...)
		if reply.Format != "brainvision" || reply.Samples != 1250 || reply.Start != midnight+12*3600 || reply.AlreadyImported != (i > 0) {
			t.Errorf("%v: %+v", paths, reply)
		}
	}
	apart := u.folder(map[string][]byte{"inner/w.vhdr": brainVision("w", "../v.eeg")["w.vhdr"], "v.eeg": files["v.eeg"]})
	testkit.WantText(t, u.run(1, "import", filepath.Join(apart, "inner", "w.vhdr")).err, "data file (.eeg) is missing")
}

func TestAFolderGivesItsRecordingsInOrder(t *testing.T) {
	u, _ := newUser(t)
	dir := u.folder(map[string][]byte{
		"2/b.edf": shortEDF(2, 1e9), "1.edf": shortEDF(1, 1e9), "3.edf.gz": testkit.Gzip(shortEDF(3, 1e9)), "README": []byte("My nights"), "empty": nil,
		".hidden/c.edf": shortEDF(4, 1e9), "home/skilld.lock": nil, "home/exports/d.edf": shortEDF(5, 1e9),
	})
	_ = os.Symlink(dir, filepath.Join(dir, "loop")) // Windows may not allow it
	said := u.run(0, "import", dir, "--start", midnight, "--json")
	testkit.WantText(t, said.err, "README: it is no recording", "home: it is a data folder")
	var names []string
	for line := range strings.Lines(said.out) {
		var reply protocol.ImportReply
		testkit.Check(t, json.Unmarshal([]byte(line), &reply))
		names = append(names, reply.Name)
	}
	if !slices.Equal(names, []string{"1.edf", "b.edf", "3.edf.gz"}) {
		t.Errorf("imported %q", names)
	}
	testkit.WantText(t, u.run(1, "import", u.home).err, "data folder")
	testkit.WantText(t, u.run(1, "import", u.folder(map[string][]byte{"README": []byte("none")})).err, "found no recording")
}

func TestAPersonsNotesBecomeLabelsOnce(t *testing.T) {
	u, _ := newUser(t)
	file := testkit.NewEDF(time.Unix(midnight, 0), 256, eeg.MuseChannels[:], simkit.EEG(sim.Options{Seed: 1}, 10))
	file.Annotations = []testkit.EDFAnnotation{{Onset: 2, Duration: 6, Text: "eyes closed"}, {Onset: 2.5, Duration: 6, Text: "eyes closed"}, {Onset: 3, Text: "17"}}
	path := u.file("noted.edf", file.Bytes())
	for i, args := range [][]any{{"--dry-run"}, {}, {}} {
		reply := ask[protocol.ImportReply](u, 0, append([]any{"import", path}, args...)...)
		labels := ask[protocol.ListLabelsReply](u, 0, "label", "list").Labels
		if reply.Markers != 3 || reply.Labels != []int{1, 1, 0}[i] || len(labels) != min(i, 1) {
			t.Fatalf("import %d gave %+v, and the labels are %+v", i, reply, labels)
		}
		if i > 0 && (labels[0].Text != "eyes closed" || labels[0].Start != midnight+2 || labels[0].End != midnight+8) {
			t.Errorf("the label is %+v", labels[0])
		}
	}
	u.run(0, "delete", "--import", "noted.edf", "--yes")
	for i := range 1002 {
		file.Annotations = append(file.Annotations, testkit.EDFAnnotation{Onset: float64(i) / 128, Text: fmt.Sprint("woke up again, time ", i)})
	}
	testkit.WantText(t, u.run(0, "import", u.file("wordy.edf", file.Bytes())).err, "the other 4 are kept as markers")
	if total := ask[protocol.ListLabelsReply](u, 0, "label", "list").Total; total != 999 {
		t.Errorf("%d labels of 1,000 notes, two of them the same", total)
	}
}

func TestLocalTimesFollowTheUsersZone(t *testing.T) {
	u, _ := newUser(t)
	path := u.file("a.edf", testkit.NewEDF(time.Unix(midnight, 0).UTC(), 256, eeg.MuseChannels[:], simkit.EEG(sim.Options{Seed: 1}, 1)).Bytes())
	t.Setenv("TZ", "Asia/Tokyo")
	for zone, east := range map[string]protocol.Seconds{"": 9 * 3600, "UTC": 0, "America/New_York": -5 * 3600, "+05:30": 19800, "UTC-0030": -1800} {
		if start := ask[protocol.ImportReply](u, 0, "import", path, "--dry-run", "--tz="+zone).Start; start != midnight-east {
			t.Errorf("in %q it starts at %s", zone, start)
		}
	}
	u.run(0, "import", path)
	testkit.WantText(t, u.run(0, "import", path, "--tz", "UTC").err, "keeps the start", "delete --import")
}

func TestWrongOptionsAreWrongUsage(t *testing.T) {
	u, _ := newUser(t)
	path := u.file("a.edf", shortEDF(1, midnight))
	for option, cause := range map[string]string{
		"--tz=Mars/Olympus": "Europe/Paris", "--rate=0": "100-20000", "--rate=NaN": "100-20000", "--unit=ohm": "mV", "--channels=a,,b": "between commas",
	} {
		testkit.WantText(t, u.run(2, "import", path, option).err, cause)
		testkit.WantText(t, u.run(2, "sleep", path, option).err, cause)
	}
	testkit.WantText(t, u.run(2, "sleep", "--rate", 256).err, "FILE")
}

func TestAnUnknownStartIsTakenFromTheName(t *testing.T) {
	u, _ := newUser(t)
	path := u.file("recording_2026-03-02-00.01.40.csv", testkit.MuseCSV(time.Unix(2000, 0), simkit.EEG(sim.Options{Seed: 1}, 2), nil, nil))
	reply := ask[protocol.ImportReply](u, 0, "import", path, "--tz", "Asia/Tokyo")
	if testkit.WantText(t, strings.Join(reply.Warnings, "\n"), "its name", "--start"); reply.Start != midnight+100 {
		t.Errorf("it starts at %s", reply.Start)
	}
}

func TestATimeOfDayGetsItsDayFromTheNameOrTheModificationTime(t *testing.T) {
	u, _ := newUser(t)
	text := []byte("time,Fp1\n")
	for i := range 500 {
		text = fmt.Appendf(text, "23:30:%06.3f,%d\n", float64(i)/250, i%17)
	}
	for name, want := range map[string]protocol.Seconds{"nap.csv": midnight - 1800, "nap_2026-03-05_23-30-09.csv": midnight + 4*86400 - 1800} {
		path := u.file(name, text)
		testkit.Check(t, os.Chtimes(path, time.Time{}, time.Unix(midnight+7*3600, 0)))
		reply := ask[protocol.ImportReply](u, 0, "import", path, "--dry-run", "--tz", "UTC", "--rate", 250)
		if testkit.WantText(t, strings.Join(reply.Warnings, "\n"), "time of day", "--start"); reply.Start != want {
			t.Errorf("%s starts at %s", name, reply.Start)
		}
	}
}
