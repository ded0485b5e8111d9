package export_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

const formulaLabel = `=HYPERLINK("x", "é")`

// withEpochs stores 35 s: the first 30 are N2, and the last epoch has no contact.
func withEpochs(t *testing.T) fixture {
	f := newFixture(t)
	recording := archivekit.Recording(afternoon)
	writer := f.Archive.Record(recording, false)
	writer.AddBlock(eeg.Block{Samples: [][]float32{make([]float32, 3700), make([]float32, 3700)}})
	for i := range int64(7) {
		epoch := archivekit.Epoch(afternoon+5*i, 0, map[catalog.ID]float64{catalog.Focus: 0.125, catalog.FAA: 0})
		if epoch.Sample = 500 * i; i == 6 {
			epoch.Embedding, epoch.Metrics, epoch.Time = nil, catalog.Values{}, epoch.Time.Add(250*time.Millisecond)
		}
		writer.AddEpoch(epoch)
	}
	writer.AddSleepEpoch(sleep.Epoch{Time: recording.Start, Derivation: "test", Features: sleep.Features{float32(sleep.N2)}})
	// The second lies between two epochs by its time, and the third after the last.
	for _, marker := range []eeg.Marker{{Sample: 499, Text: "-1"}, {Sample: 3001, Text: "@cue", Duration: time.Second / 2}, {Sample: 3600, Text: "end"}} {
		writer.AddMarker(marker)
	}
	f.finish(writer)
	f.label(formulaLabel, afternoon+2, afternoon+2)
	f.label("two\nlines", afternoon+3, afternoon+7)
	return f
}

func (f fixture) csv(params protocol.ExportParams) [][]string {
	content, _ := f.export(params)
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	testkit.Check(f, err)
	return rows
}

func wantEqual(t testing.TB, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %#v, want %#v", what, got, want)
	}
}

func TestCSVKeepsItsFixedColumnsFirst(t *testing.T) {
	rows := withEpochs(t).csv(protocol.ExportParams{})
	header := []string{"timestamp"}
	for _, metric := range catalog.All() {
		header = append(header, metric.Name)
	}
	for i := range 32 {
		header = append(header, fmt.Sprint("embedding_", i))
	}
	wantEqual(t, "the header", rows[0], append(header, "sleep_stage", "labels", "markers", "simulated", "time_utc"))
	for name, want := range map[string][]string{
		"timestamp": {"1772463845", "1772463850", "1772463875.25"}, "focus": {"0.125", "0.125", ""}, "faa": {"0", "0", ""},
		"embedding_0": {"1", "1", ""}, "sleep_stage": {"n2", "n2", ""}, "markers": {"-1", "", "'@cue"},
		"labels": {"'" + formulaLabel + " | two\nlines", "two\nlines", ""}, "simulated": {"false", "false", "false"},
		"time_utc": {"2026-03-02T15:04:05.000Z", "2026-03-02T15:04:10.000Z", "2026-03-02T15:04:35.250Z"},
	} {
		i := slices.Index(rows[0], name)
		wantEqual(t, name, []string{rows[1][i], rows[2][i], rows[7][i]}, want)
	}
}

func TestNoCellStartsAFormula(t *testing.T) {
	f := newFixture(t)
	cases := [][2]string{
		{"=1+1", "'=1+1"}, {"+a", "'+a"}, {"-a", "'-a"}, {"@a", "'@a"}, {"\t=a", "\t'=a"}, {"＝a", "'＝a"}, {"-1+1", "'-1+1"},
		{"a;=b", "a;'=b"}, {"a\n=b", "a\n'=b"}, {"a,=b", "a,=b"}, {"a-b = c", "a-b = c"}, {"-2.5", "-2.5"},
	}
	var epochs []eeg.Epoch
	for i, c := range cases {
		at := afternoon + 5*int64(i)
		epochs = append(epochs, archivekit.Epoch(at, 0, nil))
		f.label(c[0], at, at)
	}
	archivekit.Store(t, f.Archive, epochs...)
	for i, row := range f.csv(protocol.ExportParams{Metrics: "focus"})[1:] {
		wantEqual(t, cases[i][0], row[3], cases[i][1])
	}
}

func TestJSONAndJSONLinesHoldTheSameObjects(t *testing.T) {
	f := withEpochs(t)
	array, _ := f.export(protocol.ExportParams{Format: "JSON"})
	lines, reply := f.export(protocol.ExportParams{Format: "jsonl"})
	var objects, fromLines []map[string]any
	testkit.Check(t, json.Unmarshal(array, &objects))
	for line := range bytes.Lines(lines) {
		fromLines = append(fromLines, nil)
		testkit.Check(t, json.Unmarshal(line, &fromLines[len(fromLines)-1]))
	}
	wantEqual(t, "JSON Lines", fromLines, objects)
	wantEqual(t, "the counts", []int{reply.Epochs, reply.Markers, len(objects)}, []int{7, 2, 7})
	first, last := objects[0], objects[6]
	wantEqual(t, "the first", []any{first["focus"], first["sleep_stage"], first["labels"].([]any)[0].(map[string]any)["text"]}, []any{0.125, "n2", formulaLabel})
	wantEqual(t, "the markers", last["markers"], []any{map[string]any{"timestamp": afternoon + 30.01, "sample": 3001.0, "duration_secs": 0.5, "text": "@cue"}})
	for _, name := range []string{"focus", "embedding", "sleep_stage"} {
		if _, has := last[name]; has || first[name] == nil {
			t.Errorf("%s is %v, then %v", name, first[name], last[name])
		}
	}
}

func TestChosenMetricsComeInTheirOrder(t *testing.T) {
	f := withEpochs(t)
	rows := f.csv(protocol.ExportParams{Metrics: "HR, focus,hr", Range: seconds(5, 10)})
	wantEqual(t, "the header", rows[0][:4], []string{"timestamp", "hr", "focus", "sleep_stage"})
	wantEqual(t, "the last row", rows[len(rows)-1][:4], []string{"1772463855", "", "0.125", "n2"})
	wantEqual(t, "the second column", f.csv(protocol.ExportParams{Metrics: "embedding"})[0][1], "embedding_0")
	if lines, _ := f.export(protocol.ExportParams{Format: "jsonl", Metrics: "faa"}); !bytes.Contains(lines, []byte(`"faa":0`)) || bytes.Contains(lines, []byte("focus")) {
		t.Errorf("%s", lines)
	}
}

func TestTheTableOfMarkersHasThemAll(t *testing.T) {
	wantEqual(t, "the table", withEpochs(t).csv(protocol.ExportParams{Table: "markers"}), [][]string{
		{"timestamp", "sample", "duration_secs", "text", "recording_start", "sample_rate", "device_name"},
		{"1772463849.99", "499", "0", "-1", "1772463845", "100", "Test band"},
		{"1772463875.01", "3001", "0.5", "'@cue", "1772463845", "100", "Test band"},
		{"1772463881", "3600", "0", "end", "1772463845", "100", "Test band"},
	})
}

func TestLabelsAndMarkersFollowALongRange(t *testing.T) {
	f := newFixture(t)
	writer := f.Archive.Record(archivekit.Recording(afternoon), false)
	const rows, apart = 100, 1795 // s, which crosses hours and days at many points
	for i := range int64(rows) {
		epoch := archivekit.Epoch(afternoon+apart*i, 0, nil)
		epoch.Sample = 100 * apart * i
		writer.AddBlock(eeg.Block{First: epoch.Sample, Samples: [][]float32{{0}, {0}}})
		writer.AddEpoch(epoch)
		writer.AddMarker(eeg.Marker{Sample: epoch.Sample + 499, Text: fmt.Sprint(i)})
	}
	f.finish(writer)
	f.label("all along", afternoon, afternoon+apart*rows)
	epochs, markers := f.csv(protocol.ExportParams{Metrics: "hr"})[1:], f.csv(protocol.ExportParams{Table: "markers"})[1:]
	wantEqual(t, "the counts", []int{len(epochs), len(markers)}, []int{rows, rows})
	for i, row := range epochs {
		wantEqual(t, "the texts", []string{row[3], row[4], markers[i][3]}, []string{"all along", fmt.Sprint(i), fmt.Sprint(i)})
	}
}

func TestWrongRequestsWriteNothing(t *testing.T) {
	f := withEpochs(t)
	for phrase, params := range map[string]protocol.ExportParams{
		"did you mean focus?":   {Metrics: "hr,focsu"},
		"rel_alpha":             {Metrics: "alpha"},
		`metric "zzzzzz"; `:     {Metrics: "zzzzzz"},
		"unknown format":        {Format: "xlsx"},
		"unknown table":         {Table: "labels"},
		"no table or metrics":   {Format: "edf", Metrics: "hr"},
		"no metrics to choose":  {Table: "markers", Metrics: "hr"},
		"only to edf":           {Zone: "UTC"},
		"unknown time zone":     {Format: "edf", Zone: "Mars"},
		"binary":                {Format: "parquet", Inline: true},
		"reversed":              {Range: seconds(5, 0)},
		"nothing was recorded":  {Format: "parquet", Range: seconds(100, 200)},
		"nothing was recorded ": {Format: "edf", Range: seconds(100, 200)},
		"there is no marker":    {Table: "markers", Range: seconds(10, 20)},
		"store_raw was off":     {Format: "edf"},
	} {
		content, _, err := f.try(params)
		if testkit.WantError(t, err, phrase); len(content) > 0 || protocol.CodeOf(err) == protocol.Failed {
			t.Errorf("%v: %d bytes, code %s", err, len(content), protocol.CodeOf(err))
		}
	}
}

func TestPandasAndDuckDBReadTheParquet(t *testing.T) {
	if testing.Short() {
		t.Skip("starts Python")
	}
	t.Parallel()
	f := withEpochs(t)
	found := askPeer[map[string]struct {
		Columns, Types []string
		Rows           []map[string]any
	}](t, "parquet_read.py", f.save(protocol.ExportParams{Format: "parquet"}))
	names := strings.Fields("timestamp focus faa hr embedding_0 sleep_stage labels markers simulated time_utc")
	for peer, types := range map[string]string{
		"pandas": "float64 float64 float64 float64 float32 str object object bool datetime64[ms, UTC]",
		"duckdb": "DOUBLE DOUBLE DOUBLE DOUBLE FLOAT VARCHAR VARCHAR[] VARCHAR[] BOOLEAN TIMESTAMP WITH TIME ZONE",
	} {
		table := found[peer]
		wantEqual(t, peer+"'s columns", table.Columns, f.csv(protocol.ExportParams{})[0])
		var gotTypes []string
		var first, last []any
		for _, name := range names {
			gotTypes = append(gotTypes, table.Types[slices.Index(table.Columns, name)])
			first, last = append(first, table.Rows[0][name]), append(last, table.Rows[len(table.Rows)-1][name])
		}
		wantEqual(t, peer+"'s types", strings.Join(gotTypes, " "), types)
		wantEqual(t, peer+"'s first row", first, []any{afternoon * 1.0, 0.125, 0.0, nil, 1.0, "n2", []any{formulaLabel, "two\nlines"}, []any{"-1"}, false, afternoon * 1e3})
		wantEqual(t, peer+"'s last row", last, []any{afternoon + 30.25, nil, nil, nil, nil, nil, []any{}, []any{"@cue"}, false, (afternoon + 30.25) * 1e3})
	}
}
