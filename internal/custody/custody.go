// Package custody gives the user charge of the archive: deleting, expiring raw
// samples, backing up, restoring and checking.
package custody

import (
	"context"
	"slices"

	"skill/internal/index"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// Keeper acts on one data folder. It is safe for concurrent use.
type Keeper struct {
	Archive   *storage.Archive
	Index     *index.Index
	Retention *Retention
	// The paths of what lies beside the archive.
	Preferences, Schedule, Exports string
}

// Imports lists the imported files.
func (k *Keeper) Imports() protocol.ImportsReply {
	epochs := map[storage.RecordingID]int{}
	for _, run := range k.Archive.Runs() {
		epochs[run.Recording] += run.Epochs
	}
	imports := []protocol.StoredImport{}
	for _, recording := range slices.Backward(k.Archive.Recordings()) {
		if recording.FileFormat != "" {
			imports = append(imports, protocol.StoredImport{StoredRecording: describe(recording), Epochs: epochs[recording.ID], PartlyDeleted: recording.Trimmed})
		}
	}
	return protocol.ImportsReply{Imports: imports}
}

func describe(recording storage.Recording) protocol.StoredRecording {
	span := recording.Span()
	return protocol.StoredRecording{
		ID: int64(recording.ID), Name: recording.Device.Name, Format: recording.FileFormat,
		Range: protocol.Range{Start: protocol.Seconds(span.First / 1000), End: protocol.Seconds(span.Last/1000 + 1)},
	}
}

func contentsOf(tally storage.Tally) protocol.Contents {
	contents := protocol.Contents{
		Recordings: []protocol.StoredRecording{}, Epochs: tally.Epochs, SleepEpochs: tally.SleepEpochs,
		RawSamples: tally.RawSamples, Markers: tally.Markers, Gaps: tally.Gaps, Labels: tally.Labels,
	}
	for _, recording := range tally.Recordings {
		contents.Recordings = append(contents.Recordings, describe(recording))
	}
	return contents
}

// Check verifies the archive and its index, and changes nothing.
func (k *Keeper) Check(ctx context.Context) (protocol.CheckReply, error) {
	audit, err := k.Archive.Check(ctx)
	// The index reads as a query does, which would take a damaged day out of use.
	if err == nil && !audit.Unreadable {
		var faults []storage.Fault
		faults, err = k.Index.Check(ctx)
		audit.Faults = append(audit.Faults, faults...)
	}
	reply := protocol.CheckReply{
		Healthy: len(audit.Faults) == 0, Faults: []protocol.Fault{}, IndexChecked: !audit.Unreadable,
		Days: audit.Days, Epochs: audit.Epochs, RawChunks: audit.RawChunks, Labels: audit.Labels,
	}
	for _, fault := range audit.Faults {
		reply.Faults = append(reply.Faults, protocol.Fault(fault))
	}
	return reply, err
}
