package e2e

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

func TestEveryPublicWakingRecordingImportsAndAnswers(t *testing.T) {
	if testing.Short() {
		t.Skip("imports eleven hours of EEG")
	}
	t.Parallel()
	states := testkit.DataPath(t, "states")
	paths, _ := filepath.Glob(filepath.Join(states, "*", "*.edf"))
	u, _ := newUser(t)
	args := []any{"import", "--json", "--start", midnight}
	for _, path := range paths {
		args = append(args, path)
	}
	imported, epochs := map[string]protocol.Range{}, 0
	for i, line := range strings.Split(strings.TrimSpace(u.run(0, args...).out), "\n") {
		var reply protocol.ImportReply
		testkit.Check(t, json.Unmarshal([]byte(line), &reply))
		if want := int(float64(reply.Samples) / reply.SampleRate / 5); reply.Epochs != want {
			t.Errorf("%s has %d epochs, want %d", paths[i], reply.Epochs, want)
		}
		if !reply.AlreadyImported {
			imported[paths[i]], epochs = reply.Range, epochs+reply.Epochs
		}
	}
	if sessions := ask[protocol.SessionsReply](u, 0, "sessions").Sessions; len(sessions) != len(imported) || len(sessions) < 1000 {
		t.Errorf("%d sessions from %d files", len(sessions), len(imported))
	}
	if rows := strings.Count(u.run(0, "export", "--start", 0, "--end", 2*midnight).out, "\n") - 1; rows != epochs {
		t.Errorf("%d rows for %d epochs", rows, epochs)
	}

	rests, _ := filepath.Glob(filepath.Join(states, "eegmat", "*-rest-1.edf"))
	fell := map[string]int{}
	for _, path := range rests {
		rest, task := imported[path], imported[strings.Replace(path, "-rest-", "-arithmetic-", 1)]
		compared := ask[protocol.CompareReply](u, 0, "compare",
			"--a-start", int64(rest.Start), "--a-end", int64(rest.End), "--b-start", int64(task.Start), "--b-end", int64(task.End))
		for _, name := range []string{"rel_alpha", "abs_alpha"} {
			if compared.Insights.Deltas[name].Change < 0 {
				fell[name]++
			}
		}
		found := ask[protocol.SearchReply](u, 0, "search", "--start", int64(rest.Start), "--end", int64(rest.End)).Result
		if found.QueryCount < 20 || found.Analysis.TotalNeighbors != 5*found.QueryCount {
			t.Errorf("%s: %d neighbours for %d epochs", path, found.Analysis.TotalNeighbors, found.QueryCount)
		}
	}
	t.Logf("%d files, %d epochs; from rest to arithmetic, of %d subjects, these fell: %v", len(imported), epochs, len(rests), fell)
	if 2*min(fell["rel_alpha"], fell["abs_alpha"]) <= len(rests) {
		t.Errorf("alpha fell in %v of %d subjects", fell, len(rests))
	}
}
