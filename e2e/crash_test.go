package e2e

import (
	"bytes"
	"database/sql"
	"io"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

func TestKillNineLosesNoLabelAndAtMostFiveSeconds(t *testing.T) {
	if testing.Short() {
		t.Skip("records in real time")
	}
	t.Parallel()
	built, dir := daemonkit.Build(t), t.TempDir()
	u := user{t, dir}
	victim := daemonkit.Spawn(t, built, dir, "sim")

	// An import is half sent, and labels are being written, when the kill comes.
	var clients sync.WaitGroup
	unsent, abandon := io.Pipe()
	clients.Go(func() {
		edf := simkit.EDF(sim.Options{Seed: 1}, midnight, 1500)
		_, _ = victim.Client.Import(t.Context(), protocol.ImportParams{}, io.MultiReader(bytes.NewReader(edf[:len(edf)-5000]), unsent))
	})
	var acknowledged int64
	clients.Go(func() {
		for {
			reply, err := victim.Client.Label(t.Context(), protocol.LabelParams{Text: "kept"})
			if err != nil {
				return
			}
			acknowledged = reply.Value.LabelID
			time.Sleep(10 * time.Millisecond)
		}
	})
	// Just before the third epoch is the worst moment.
	var delivered int64
	for ; delivered < 14*256; time.Sleep(50 * time.Millisecond) {
		device := ask[protocol.Status](u, 0, "status").Device
		delivered = device.EEGSamples + device.EEGLost
	}
	victim.Kill()
	testkit.Check(t, abandon.Close())
	clients.Wait()

	survivor := daemonkit.Spawn(t, built, dir, "none")
	status := ask[protocol.Status](u, 0, "status")
	if status.Embeddings.Total < 2 || status.History.TotalSessions != 1 || int64(status.Labels.Total) < acknowledged || acknowledged == 0 || len(status.Daemon.Warnings) > 0 {
		t.Errorf("after %d acknowledged labels: %+v", acknowledged, status)
	}
	session := ask[protocol.SessionsReply](u, 0, "sessions").Sessions[0]
	if found := ask[protocol.SearchReply](u, 0, "search", "--start", int64(session.Start), "--end", int64(session.Start)); found.Result.Analysis.TotalNeighbors == 0 {
		t.Error("the index lacks the epochs")
	}
	survivor.Kill()
	if left, _ := filepath.Glob(filepath.Join(dir, "staging", "*")); len(left) > 0 {
		t.Errorf("the import left %v", left)
	}
	wantSoundFiles(t, dir)
	if lost := float64(delivered-rawSamples(t, archivekit.Open(t, dir))) / 256; lost > 5 {
		t.Errorf("%.1f s of raw samples are lost", lost)
	}
}

func rawSamples(t *testing.T, archive *storage.Archive) (end int64) {
	testkit.Check(t, archive.Raw(t.Context(), archive.Recordings()[0].ID, eeg.EEG, func(block eeg.Block) error {
		end = block.End()
		return nil
	}))
	return end
}

func wantSoundFiles(t *testing.T, dir string) {
	days, _ := filepath.Glob(filepath.Join(dir, "embeddings", "*.sqlite"))
	for _, path := range append(days, filepath.Join(dir, "labels.sqlite")) {
		db, err := sql.Open("sqlite", path)
		testkit.Check(t, err)
		var verdict string
		if err := db.QueryRow("PRAGMA integrity_check").Scan(&verdict); verdict != "ok" {
			t.Errorf("%s: %s (%v)", path, verdict, err)
		}
		testkit.Check(t, db.Close())
	}
}
