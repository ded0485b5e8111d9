package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"skill/internal/cli"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
)

// publicFile is a row of expected.csv.
type publicFile map[string]string

func (f publicFile) number(column string) float64 {
	value, _ := strconv.ParseFloat(f[column], 64)
	return value
}

func publicFiles(t *testing.T) (files []publicFile) {
	text, err := os.ReadFile(testkit.DataPath(t, "formats", "expected.csv"))
	testkit.Check(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	testkit.Check(t, err)
	for _, row := range rows[1:] {
		file := publicFile{}
		for i, column := range rows[0] {
			file[column] = row[i]
		}
		files = append(files, file)
	}
	return files
}

// refusal gives a phrase of the reason why a file holds no usable EEG, or "".
func (f publicFile) refusal() string {
	switch {
	case f["eeg_channels"] == "":
		return "no EEG"
	case f.number("sampling_rate_hz") < eeg.MinRate && f["format"] != "mindmonitor":
		return "100 Hz"
	}
	return ""
}

// channels leaves out the eye and muscle channels that two of the rows list.
func (f publicFile) channels() []string {
	return slices.DeleteFunc(strings.Split(f["eeg_channels"], "|"), func(name string) bool {
		return strings.Contains(name, "EOG") || strings.Contains(name, "EMG")
	})
}

// starts gives the instants that the file writes for its start, with local times as UTC.
func (f publicFile) starts() (seconds []float64) {
	for text := range strings.SplitSeq(f["start_time_as_written"], " | ") {
		for _, layout := range []string{time.DateTime, "02.01.06 15.04.05", "2006-01-02T15:04:05-0700"} {
			if at, err := time.Parse(layout, text); err == nil {
				seconds = append(seconds, float64(at.Unix()))
			}
		}
		number, _ := strconv.ParseFloat(text, 64)
		if at, err := time.Parse("20060102150405", text[:min(len(text), 14)]); err == nil {
			seconds = append(seconds, float64(at.Unix()))
		} else if number > 1e12 {
			seconds = append(seconds, number/1000)
		} else if number > 1e9 {
			seconds = append(seconds, number)
		}
	}
	return seconds
}

type importOutcome struct {
	protocol.Envelope
	protocol.ImportReply
}

func tryImport(t *testing.T, home string, args ...string) (outcome importOutcome) {
	var out, errOut bytes.Buffer
	code := cli.Main(t.Context(), cli.Process{Args: append([]string{"--home", home, "import", "--json", "--tz", "UTC"}, args...), Out: &out, Err: &errOut})
	if err := json.Unmarshal(out.Bytes(), &outcome); err != nil || outcome.OK != (code == 0) {
		t.Fatalf("%q exited with %d: %s%s", args, code, &out, &errOut)
	}
	return outcome
}

func TestEveryPublicFileImportsAsExpected(t *testing.T) {
	if testing.Short() {
		t.Skip("imports some fifty files")
	}
	files := publicFiles(t)
	// Files without EEG come first, while there is none to merge them into.
	slices.SortStableFunc(files, func(a, b publicFile) int { return len(b.refusal()) - len(a.refusal()) })
	var daemons []*daemonkit.Daemon
	stored := map[string]map[int64]publicFile{}
	for _, file := range files {
		// Some files overlap, and each of those goes to the next data folder.
		var outcome importOutcome
		var home string
		for i := 0; i == 0 || outcome.Code == protocol.Overlap; i++ {
			if i == len(daemons) {
				daemons = append(daemons, daemonkit.Start(t, t.TempDir(), nil))
				stored[daemons[i].Home.Dir] = map[int64]publicFile{}
			}
			home = daemons[i].Home.Dir
			outcome = tryImport(t, home, testkit.DataPath(t, "formats", file["file"]))
		}
		if reason := file.refusal(); reason != "" || !outcome.OK {
			if reason == "" || !strings.Contains(outcome.Error, reason) {
				t.Errorf("%s: the error is %q, want %q", file["file"], outcome.Error, reason)
			}
			continue
		}
		checkReply(t, file, outcome.ImportReply)
		stored[home][outcome.RecordingID] = file
	}
	for _, d := range daemons {
		d.Stop()
		archive := archivekit.Open(t, d.Home.Dir)
		for id, file := range stored[d.Home.Dir] {
			checkRaw(t, file, archive, storage.RecordingID(id))
		}
	}
}

func checkReply(t *testing.T, file publicFile, reply protocol.ImportReply) {
	format := file["format"]
	if strings.HasSuffix(file["file"], ".edf") {
		format = "edf" // also where the row names the program that wrote it
	}
	if reply.Format != format || !slices.Equal(reply.Channels, file.channels()) || reply.SampleRate != file.number("sampling_rate_hz") ||
		float64(reply.Samples) != file.number("sample_count") || float64(reply.Markers) != file.number("marker_count") {
		t.Errorf("%s: %+v\nwant %v", file["file"], reply, file)
	}
	starts, warnings := file.starts(), strings.Join(reply.Warnings, "\n")
	near := func(start float64) bool { return math.Abs(float64(reply.Start)-math.Floor(start)) <= 1 }
	if len(starts) > 0 && !slices.ContainsFunc(starts, near) || len(starts) == 0 && !strings.Contains(warnings, "--start") {
		t.Errorf("%s starts at %s, and writes %q; warnings: %s", file["file"], reply.Start, file["start_time_as_written"], warnings)
	}
}

func checkRaw(t *testing.T, file publicFile, archive *storage.Archive, id storage.RecordingID) {
	var count, mean, squares float64
	testkit.Check(t, archive.Raw(t.Context(), id, eeg.EEG, func(block eeg.Block) error {
		for _, sample := range block.Samples[0] {
			if value := float64(sample); !eeg.IsLost(sample) {
				count++
				step := value - mean
				mean += step / count
				squares += step * (value - mean)
			}
		}
		return nil
	}))
	if file.number("sampling_rate_hz") < eeg.MinRate {
		if count > 0 {
			t.Errorf("%s: its %g values, which are no EEG, were stored as samples", file["file"], count)
		}
		return
	}
	tolerance := 1e-3 + 1e-7*math.Abs(mean) // float32
	deviation := math.Sqrt(squares / count)
	if count != file.number("sample_count") || !(math.Abs(mean-file.number("first_mean_uv")) < tolerance && math.Abs(deviation-file.number("first_std_uv")) < tolerance) {
		t.Errorf("%s: stored %g samples of %.4f ± %.4f, want %s of %s ± %s", file["file"], count, mean, deviation, file["sample_count"], file["first_mean_uv"], file["first_std_uv"])
	}
}

func TestBlueMusesFourFilesAreOneRecording(t *testing.T) {
	u, _ := newUser(t)
	reply := ask[protocol.ImportReply](u, 0, "import", testkit.DataPath(t, "formats", "bluemuse"))
	if last := u.lastEpoch(); len(reply.Streams) != 4 || reply.Samples != 5632 || last["hr"] == nil || last["stillness"] == nil {
		t.Errorf("%+v gave %v", reply, last)
	}
}
