package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"skill/internal/testkit"
)

// flow lists the top packages in the order in which data moves. A package may
// import those on its own line or above, and so never one that it feeds.
var flow = [][]string{
	{"dsp", "hnsw", "atomicfile", "home", "peer", "lsl", "diskspace", "sidecar"},
	{"discovery", "service", "logfile"},
	{"metrics/catalog"},
	{"eeg"},
	{"protocol"},
	{"sleep"},
	{"acquire", "recording", "outlet"},
	{"metrics", "zuna"},
	{"pipeline"},
	{"storage"},
	{"index", "labeling", "ingest"},
	{"nights"},
	{"analysis", "export", "custody"},
	{"api"},
	{"daemon", "client", "doctor"},
	{"cli"},
}

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	list := exec.Command("go", append([]string{"list"}, args...)...)
	list.Dir = testkit.RepoPath()
	output, err := list.Output()
	testkit.Check(t, err)
	return strings.Split(strings.TrimSpace(string(output)), "\n")
}

func within(path, top string) bool { return path == top || strings.HasPrefix(path, top+"/") }

func stageOf(path string) int {
	return slices.IndexFunc(flow, func(tops []string) bool {
		return slices.ContainsFunc(tops, func(top string) bool { return within(path, "skill/internal/"+top) })
	})
}

func TestDataMovesOneWay(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./internal/...") {
		paths := strings.Fields(line)
		importer, stage := paths[0], stageOf(paths[0])
		if within(importer, "skill/internal/testkit") || strings.HasSuffix(importer, "test") { // helpers of tests
			continue
		}
		if stage < 0 {
			t.Errorf("%s has no place in the flow", importer)
		}
		for _, imported := range paths[1:] {
			if within(imported, "skill") && (stageOf(imported) > stage || stageOf(imported) < 0) {
				t.Errorf("%s imports %s", importer, imported)
			}
			if (imported == "database/sql" || within(imported, "modernc.org")) && importer != "skill/internal/storage" {
				t.Errorf("%s has SQL", importer)
			}
		}
	}
}

func TestTheCLILinksNoDSPSQLiteOrDeviceCode(t *testing.T) {
	allowed := []string{"cli", "diskspace", "sidecar", "client", "doctor", "discovery", "service", "protocol", "home", "peer", "atomicfile", "eeg", "metrics/catalog"}
	for _, path := range goList(t, "-deps", "./cmd/skill") {
		own, isOwn := strings.CutPrefix(path, "skill/internal/")
		heavy := slices.ContainsFunc([]string{"modernc.org", "gonum.org", "gorgonia.org", "github.com/viterin"}, func(top string) bool { return within(path, top) })
		if heavy || isOwn && !slices.Contains(allowed, own) {
			t.Errorf("the CLI links %s", path)
		}
	}
}
