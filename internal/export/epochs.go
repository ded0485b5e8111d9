package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"sort"
	"time"

	"skill/internal/eeg"
	"skill/internal/nights"
	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/storage"
)

// epochRow is an epoch with what surrounds it.
type epochRow struct {
	*storage.Epoch
	recording storage.Recording
	stage     string // empty where unscored
	labels    []storage.Label
	markers   []storage.Marker
}

func (e Exporter) writeEpochs(ctx context.Context, r Request, w io.Writer, reply *protocol.ExportReply) error {
	fields := r.choice
	fields.Channels = fields.Channels && (r.Format == "json" || r.Format == "jsonl")
	out := newTable(r.Format, w, epochColumns(r.choice), epochObject)
	var around surroundings
	fromApp := 0
	err := e.Archive.Epochs(ctx, r.span(), fields, func(epoch *storage.Epoch) (err error) {
		if epoch.Key >= around.until {
			if around, err = e.surroundingsFrom(ctx, epoch.Key); err != nil {
				return err
			}
		}
		row := around.rowOf(epoch, e.Archive.Recording(epoch.Recording))
		reply.Epochs++
		if epoch.Models.FromApp() {
			fromApp++
		}
		reply.Markers += len(row.markers)
		reply.Simulated = reply.Simulated || row.recording.Device.Simulated
		return out.add(row)
	})
	switch {
	case err != nil:
		return err
	case reply.Epochs == 0:
		return r.ErrNoData()
	case fromApp > 0:
		reply.Warnings = append(reply.Warnings, fmt.Sprintf(
			"%d of %d epochs hold a recording app's band powers, which are on another scale than those measured from a signal; they have no snr or embedding",
			fromApp, reply.Epochs))
	}
	return out.finish()
}

// surroundings holds the stages, labels and markers of an hour, so that memory does not grow with the range.
type surroundings struct {
	until   storage.Key
	stages  []nights.Scored
	labels  []storage.Label
	markers map[storage.RecordingID][]storage.Marker // by sample
}

func (e Exporter) surroundingsFrom(ctx context.Context, first storage.Key) (s surroundings, err error) {
	s.until = first + time.Hour.Milliseconds()
	margin := time.Minute.Milliseconds()
	span := storage.Span{First: first - margin, Last: s.until + margin}
	if s.stages, err = e.Nights.Stages(ctx, span); err != nil {
		return s, err
	}
	if s.labels, err = e.labelsIn(ctx, span); err != nil {
		return s, err
	}
	found, err := e.Archive.Markers(ctx, span)
	slices.SortStableFunc(found, func(x, y storage.Marker) int { return cmp.Compare(x.Sample, y.Sample) })
	s.markers = map[storage.RecordingID][]storage.Marker{}
	for _, marker := range found {
		s.markers[marker.Recording] = append(s.markers[marker.Recording], marker)
	}
	return s, err
}

// labelsIn lists the labels that touch a span, by their start.
func (e Exporter) labelsIn(ctx context.Context, span storage.Span) ([]storage.Label, error) {
	labels, _, err := e.Archive.Labels(ctx, span, storage.NoLimit, 0)
	slices.SortFunc(labels, func(x, y storage.Label) int { return cmp.Or(cmp.Compare(x.Start, y.Start), cmp.Compare(x.ID, y.ID)) })
	return labels, err
}

func (s surroundings) rowOf(epoch *storage.Epoch, recording storage.Recording) *epochRow {
	row := &epochRow{Epoch: epoch, recording: recording}
	covered := storage.Span{First: epoch.Key, Last: epoch.Key + eeg.EpochDuration.Milliseconds() - 1}
	middle := (covered.First + covered.Last) / 2
	i := sort.Search(len(s.stages), func(i int) bool { return s.stages[i].Start+sleep.EpochDuration.Milliseconds() > middle })
	if i < len(s.stages) && s.stages[i].Start <= middle {
		row.stage = s.stages[i].Stage.String()
	}
	for _, label := range s.labels {
		if storage.Seconds(label.Start, label.End).Overlaps(covered) {
			row.labels = append(row.labels, label)
		}
	}
	// By sample, since under a drifting clock the epochs' times overlap or leave cracks.
	own, layout := s.markers[epoch.Recording], recording.Streams[eeg.EEG]
	firstAt := func(sample int64) int {
		return sort.Search(len(own), func(i int) bool { return own[i].Sample >= sample })
	}
	begins := (layout.Offset(epoch.Sample) + layout.Offset(1)/2).Truncate(eeg.EpochDuration).Seconds()
	row.markers = own[firstAt(layout.SampleAt(begins)):firstAt(layout.SampleAt(begins+eeg.EpochSeconds))]
	return row
}
