package storage

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"sort"

	"skill/internal/eeg"
)

// mergeRecording adds what the attached file "staged" has of a recording and the main file lacks.
func mergeRecording(tx *sql.Tx, recording Recording, tally *Tally) (changed bool, err error) {
	rows, err := affected(tx.Exec(fmt.Sprintf(`INSERT INTO main.recordings (%[1]s) SELECT %[1]s FROM staged.recordings WHERE id = ?
		ON CONFLICT (id) DO UPDATE SET end_us = max(end_us, excluded.end_us), trimmed = trimmed AND excluded.trimmed,
			streams = json_patch(excluded.streams, streams)
		WHERE excluded.end_us > end_us OR excluded.trimmed < trimmed OR length(json_patch(excluded.streams, streams)) > length(streams)`,
		recordingTable.columnList()), recording.ID))
	if err != nil {
		return false, err
	}
	changed, err = mergeRows(tx, recording, entirely, tally)
	return changed || rows > 0, err
}

// mergeRows does so for the rows that start in a span.
func mergeRows(tx *sql.Tx, recording Recording, span Span, tally *Tally) (changed bool, err error) {
	for _, t := range wholeRowTables {
		identity := map[string]string{epochTable.name: "time_ms", sleepTable.name: "recording_id, first_sample"}[t.name]
		rows, err := affected(tx.Exec(fmt.Sprintf(`INSERT INTO main.%[1]s (%[2]s) SELECT %[2]s FROM staged.%[1]s
			WHERE recording_id = ? AND time_ms BETWEEN ? AND ? AND (%[3]s) NOT IN (SELECT %[3]s FROM main.%[1]s) ORDER BY rowid`,
			t.name, t.columnList(), cmp.Or(identity, t.columnList())), recording.ID, span.First, span.Last))
		if err != nil {
			return false, err
		}
		tally.addRows(t, rows)
		changed = changed || rows > 0
	}
	gainedRaw, err := mergeRaw(tx, recording, span, tally)
	return changed || gainedRaw, err
}

// mergeRaw goes by sample, not by row: a deletion splits rows, and a live recording's last one grows.
func mergeRaw(tx *sql.Tx, recording Recording, span Span, tally *Tally) (changed bool, err error) {
	stored, err := listChunks(context.Background(), tx, "main", recording.ID)
	if err != nil {
		return false, err
	}
	var held [eeg.StreamCount][]samples
	for _, chunk := range stored {
		held[chunk.stream] = append(held[chunk.stream], chunk.samples)
	}
	copies, err := listChunks(context.Background(), tx, "staged", recording.ID)
	for i := 0; i < len(copies) && err == nil; i++ {
		chunk := copies[i]
		if !span.Contains(recording.SampleTime(chunk.stream, chunk.from).UnixMilli()) {
			continue
		}
		missing := chunk.outside(held[chunk.stream])
		if slices.Equal(missing, []samples{chunk.samples}) {
			_, err = tx.Exec(fmt.Sprintf("INSERT INTO main.raw (%[1]s) SELECT %[1]s FROM staged.raw WHERE rowid = ?", rawTable.columnList()), chunk.rowID)
		} else {
			err = chunk.storePieces(tx, recording, missing)
		}
		for _, piece := range missing {
			if changed = true; chunk.stream == eeg.EEG {
				tally.RawSamples += piece.len()
			}
		}
	}
	return changed, err
}

// outside gives the pieces that none of some runs cover, which are in order and apart.
func (s samples) outside(runs []samples) (pieces []samples) {
	for i := sort.Search(len(runs), func(i int) bool { return runs[i].to > s.from }); i < len(runs) && runs[i].from < s.to; i++ {
		if runs[i].from > s.from {
			pieces = append(pieces, samples{s.from, runs[i].from})
		}
		s.from = runs[i].to
	}
	if s.len() > 0 {
		pieces = append(pieces, s)
	}
	return pieces
}

// labelRow is every column of a label.
type labelRow struct {
	id, createdAt int64
	maker         sql.Null[RecordingID]
	labelContent
}

// labelContent tells labels apart. Ids cannot: two archives each count from 1.
type labelContent struct {
	text, context string
	start, end    int64
}

const labelRowColumns = "id, text, context, label_start, label_end, created_at, recording_id"

func readLabelRows(ctx context.Context, db querier) (labels []labelRow, err error) {
	err = eachRow(ctx, db, func(rows *sql.Rows) error {
		var l labelRow
		err := rows.Scan(&l.id, &l.text, &l.context, &l.start, &l.end, &l.createdAt, &l.maker)
		labels = append(labels, l)
		return err
	}, "SELECT "+labelRowColumns+" FROM labels ORDER BY id")
	return labels, err
}

// restoreLabels adds the missing labels, each under its own id if that is free, but none that a skipped import made.
func (a *Archive) restoreLabels(ctx context.Context, from *Archive, done Restoration) (added int, err error) {
	copies, err := readLabelRows(ctx, from.labels)
	if err != nil {
		return 0, err
	}
	err = transact(a.labels, func(tx *sql.Tx) error {
		stored, err := readLabelRows(ctx, tx)
		held, taken := map[labelContent]int{}, map[int64]bool{}
		for _, l := range stored {
			held[l.labelContent]++
			taken[l.id] = true
		}
		var own, renumbered []labelRow
		for _, l := range copies {
			held[l.labelContent]--
			switch {
			case held[l.labelContent] >= 0, slices.ContainsFunc(done.Overlaps, func(o Overlap) bool { return o.Wanted.ID == l.maker.V }):
			case taken[l.id]:
				l.id = 0
				renumbered = append(renumbered, l)
			default:
				own = append(own, l)
			}
		}
		for _, l := range append(own, renumbered...) {
			if added++; err == nil {
				_, err = tx.Exec("INSERT INTO labels ("+labelRowColumns+") VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?)",
					l.id, l.text, l.context, l.start, l.end, l.createdAt, l.maker)
			}
		}
		return err
	})
	return added, err
}
