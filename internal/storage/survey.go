package storage

import (
	"context"
	"database/sql"
	"slices"

	"skill/internal/eeg"
)

// Selection says what to delete: one recording if it is named, and else a span of time.
type Selection struct {
	Recording  RecordingID
	Span       Span
	KeepLabels bool
}

// Tally counts what a deletion takes or a restoration adds.
type Tally struct {
	// Recordings are those that lose or gain anything, oldest first.
	Recordings                                 []Recording
	Epochs, SleepEpochs, Markers, Gaps, Labels int
	// RawSamples counts one channel of EEG.
	RawSamples int64
}

// IsEmpty reports that nothing was counted.
func (t Tally) IsEmpty() bool { return len(t.Recordings) == 0 && t.Labels == 0 }

func (t *Tally) addRows(of table, rows int) {
	*map[string]*int{epochTable.name: &t.Epochs, sleepTable.name: &t.SleepEpochs, markerTable.name: &t.Markers, gapTable.name: &t.Gaps}[of.name] += rows
}

// Survey counts what Delete would take, and changes nothing.
func (a *Archive) Survey(ctx context.Context, selection Selection) (Tally, error) {
	_, tally, err := a.plan(ctx, selection)
	return tally, err
}

// extents gives for each recording the time of its EEG and of its epochs, which differ if the clock has stepped.
func (a *Archive) extents() map[RecordingID]Span {
	extents := map[RecordingID]Span{}
	for _, recording := range a.Recordings() {
		extents[recording.ID] = recording.Span()
	}
	for _, run := range a.Runs() {
		extent := extents[run.Recording]
		extents[run.Recording] = Span{min(extent.First, run.First), max(extent.Last, run.Last+eeg.EpochDuration.Milliseconds()-1)}
	}
	return extents
}

// reach widens an extent to every day that may hold rows of its recording: raw samples are filed by their nominal time.
func reach(extent Span) Span { return Span{extent.First - dayMillis, extent.Last + dayMillis} }

func (a *Archive) plan(ctx context.Context, selection Selection) (plan erasure, tally Tally, err error) {
	plan.Version = intentVersion
	extents, live := a.extents(), a.liveRecordings()
	for _, recording := range a.Recordings() {
		extent, c := extents[recording.ID], cut{recording.ID, selection.Span}
		growing, isLive := live[recording.ID]
		delete(live, recording.ID)
		switch {
		case selection.Recording == recording.ID:
			c.Span = entirely
		case selection.Recording != 0 || !reach(extent).Overlaps(c.Span):
			continue
		case c.Span.Contains(extent.First) && c.Span.Contains(extent.Last) && !isLive:
			c.Span = entirely
		}
		if isLive {
			c.Span.Last = min(c.Span.Last, growing.Span().Last) // what has yet to be recorded is not deleted
		}
		found := c.Span == entirely || isLive && c.Span.Overlaps(growing.Span())
		if c.Span.Last < c.Span.First {
			continue
		}
		err := a.readDays(reach(extent), func(db *sql.DB) error {
			inDay, err := c.count(ctx, db, recording, &tally)
			found = found || inDay
			return err
		})
		if err != nil {
			return plan, tally, err
		}
		if found {
			plan.Cuts, tally.Recordings = append(plan.Cuts, c), append(tally.Recordings, recording)
		}
	}
	for _, unwritten := range live {
		if span := unwritten.Span(); selection.Recording == 0 && span.Overlaps(selection.Span) {
			plan.Cuts = append(plan.Cuts, cut{unwritten.ID, Span{selection.Span.First, min(selection.Span.Last, span.Last)}})
			tally.Recordings = append(tally.Recordings, unwritten)
		}
	}
	if !selection.KeepLabels {
		plan.Labels, err = a.labelsOf(ctx, selection, plan.Cuts)
	}
	tally.Labels = len(plan.Labels)
	return plan, tally, err
}

// labelsOf gives the labels that lie wholly in a selected span, or that an import made which goes entirely.
func (a *Archive) labelsOf(ctx context.Context, selection Selection, cuts []cut) (ids []int64, err error) {
	err = eachRow(ctx, a.labels, func(rows *sql.Rows) error {
		var id, start, end int64
		var maker RecordingID
		err := rows.Scan(&id, &start, &end, &maker)
		inSpan := selection.Recording == 0 && selection.Span.Contains(start*1000) && selection.Span.Contains(end*1000)
		if inSpan || maker != 0 && slices.Contains(cuts, cut{maker, entirely}) {
			ids = append(ids, id)
		}
		return err
	}, "SELECT id, label_start, label_end, coalesce(recording_id, 0) FROM labels")
	return ids, err
}
