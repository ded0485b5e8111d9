package storage_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

func TestAnInterruptedImportLeavesNoLabelsAndNoScratchFiles(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	_, err := archive.AddLabel(t.Context(), storage.Label{Text: "my own"})
	testkit.Check(t, err)
	scratch, err := archive.NewScratchDir()
	testkit.Check(t, err)
	staged := stageThreeDays(t, archive)
	t.Cleanup(func() { _ = staged.Discard() })
	staged.Labels = []storage.Label{{Text: "from the file"}}
	testkit.Check(t, staged.Commit(t.Context(), admit))
	if _, total, _ := archive.Labels(t.Context(), storage.Always, 1, 0); total != 2 {
		t.Fatalf("%d labels", total)
	}

	intent := fmt.Sprintf(`{"version":1,"recording":%d,"days":[20513,20514,20515]}`, staged.Describe("", "").ID)
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "staging", "import-1.intent.json"), []byte(intent), 0o600))
	if labels, total, _ := archivekit.Open(t, dir).Labels(t.Context(), storage.Always, 1, 0); total != 1 || labels[0].Text != "my own" {
		t.Errorf("%d labels: %+v", total, labels)
	}
	if _, err := os.Stat(scratch); err == nil {
		t.Error("the scratch folder is left")
	}
}
