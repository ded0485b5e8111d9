package export

import (
	"context"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"skill/internal/recording/edfwrite"
	"skill/internal/recording/filled"
	"skill/internal/storage"
)

// annotations are those of a file of raw signal, with counts for the reply.
type annotations struct {
	all             []edfwrite.Annotation
	markers, labels int
}

// remark is words at a second.
type remark struct {
	text   string
	second int64
}

func (e Exporter) annotate(ctx context.Context, r Request, f *signalFile) (notes annotations, err error) {
	labels := f.eegLabels()
	for i, t := range f.tracks {
		for _, h := range f.surveys[i].holes {
			onset := f.onset(t, h.first)
			notes.all = append(notes.all, edfwrite.Annotation{
				Onset: onset, Duration: f.onset(t, h.end) - onset, Text: filled.Text(t.stream, h.channel, labels), Punctual: true,
			})
		}
	}
	marked := map[remark]bool{}
	margin := time.Minute.Milliseconds() // a marker's time was taken before its samples' skew was known
	err = e.Archive.EachMarker(ctx, storage.Span{First: r.span().First - margin, Last: r.span().Last + margin}, func(marker storage.Marker) error {
		if position, ok := f.placeMarker(marker, r.span()); ok {
			notes.all = append(notes.all, edfwrite.Annotation{Onset: f.onset(f.tracks[0], position), Duration: marker.Duration, Text: marker.Text})
			marked[remark{strings.TrimSpace(marker.Text), marker.Time.Unix()}] = true
			notes.markers++
		}
		if notes.markers > maxAnnotations {
			return errTooManyAnnotations
		}
		return nil
	})
	if err != nil {
		return notes, err
	}
	start, end := f.parts[0].start, f.parts[len(f.parts)-1].end
	stored, err := e.labelsIn(ctx, storage.Span{First: start.UnixMilli(), Last: end.UnixMilli() - 1})
	for _, label := range stored {
		if marked[remark{label.Text, label.Start}] { // an import made it from that marker
			continue
		}
		onset := f.onsetAt(time.Unix(label.Start, 0))
		notes.all = append(notes.all, edfwrite.Annotation{Onset: onset, Duration: f.onsetAt(time.Unix(label.End, 0)) - onset, Text: label.Text})
		notes.labels++
	}
	return notes, err
}

// placeMarker gives a marker's position among the EEG samples, if it belongs in the file: by its
// sample, or else by its time, if it lies outside its recording.
func (f *signalFile) placeMarker(marker storage.Marker, span storage.Span) (int64, bool) {
	i := slices.IndexFunc(f.parts, func(p *part) bool { return p.ID == marker.Recording })
	if i < 0 {
		return 0, false
	}
	p := f.parts[i]
	position := p.position + marker.Sample - p.samples.First
	inside := position >= p.position && position < p.endPosition()
	stray := marker.Sample < 0 || marker.Time.UnixMilli() >= p.End.UnixMilli()
	return position, inside || stray && span.Contains(marker.Time.UnixMilli())
}

// onsetAt gives the time in the file of the EEG sample that was taken at an instant, or of the file's nearer end.
func (f *signalFile) onsetAt(at time.Time) time.Duration {
	i := max(0, sort.Search(len(f.parts), func(i int) bool { return f.parts[i].start.After(at) })-1)
	limit := f.parts[i].endPosition()
	if i+1 < len(f.parts) {
		limit = f.parts[i+1].position
	}
	position := min(max(float64(f.parts[i].position), math.Round(f.parts[i].positionAt(at))), float64(limit))
	return f.onset(f.tracks[0], int64(position))
}
