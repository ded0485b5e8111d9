package bench

import (
	"bytes"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/nights"
	"skill/internal/protocol"
	"skill/internal/sleep/stager"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

// BenchmarkStoredNight answers `sleep` for eight stored hours that cross a day file, with nothing cached:
// reading, staging, events, statistics and the 5 s rows.
func BenchmarkStoredNight(b *testing.B) {
	const start, seconds = 1772406000, 8 * 3600
	dir := b.TempDir()
	daemon := daemonkit.Start(b, dir, nil)
	imported, err := daemon.Client.Import(b.Context(), protocol.ImportParams{}, bytes.NewReader(simkit.EDF(sim.Options{Seed: 1, Night: true}, start, seconds)))
	testkit.Check(b, err)
	daemon.Stop()
	model, err := stager.Default()
	testkit.Check(b, err)
	archive, params := archivekit.Open(b, dir), protocol.SleepParams{Start: &imported.Value.Start, End: &imported.Value.End}

	for b.Loop() {
		reply, err := nights.New(archive, model).Report(b.Context(), params, time.Now())
		if err != nil || len(reply.Hypnogram) != seconds/protocol.StageEpochSeconds {
			b.Fatalf("%d rows (%v)", len(reply.Hypnogram), err)
		}
	}
}
