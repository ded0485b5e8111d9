package export

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// part is what one recording gives to a file of raw signal.
type part struct {
	storage.Recording
	// samples are those of its EEG.
	samples storage.Samples
	// start and end are the true times of its first sample and after its last.
	start, end time.Time
	// position is that of its first sample among the file's EEG samples.
	position int64
	// clock has each change of its EEG's skew.
	clock []storage.Tick
}

func (p *part) layout() eeg.Layout { return p.Streams[eeg.EEG] }

func (p *part) endPosition() int64 { return p.position + p.samples.End - p.samples.First }

func (p *part) timeOf(t storage.Tick) time.Time { return p.SampleTime(eeg.EEG, t.Sample).Add(t.Skew) }

// positionAt gives where among the file's EEG samples an instant lies.
func (p *part) positionAt(at time.Time) float64 {
	last := p.clock[max(0, sort.Search(len(p.clock), func(i int) bool { return p.timeOf(p.clock[i]).After(at) })-1)]
	return float64(p.position+last.Sample-p.samples.First) + at.Sub(p.timeOf(last)).Seconds()*p.layout().Rate
}

func sameLayout(a, b eeg.Layout) bool {
	return a.Rate == b.Rate && slices.Equal(a.Channels, b.Channels)
}

// findParts lists the stored EEG of a range, oldest first. It is never empty.
func (e Exporter) findParts(ctx context.Context, r Request) (parts []*part, err error) {
	for _, recording := range e.Archive.Recordings() {
		if !recording.Span().Overlaps(r.span()) {
			continue
		}
		p := &part{Recording: recording}
		if p.samples, p.clock, err = e.Archive.RawExtent(ctx, p.ID, eeg.EEG, r.Start.Time(), (r.End + 1).Time()); err != nil {
			return nil, err
		}
		if len(p.clock) > 0 {
			p.start, p.end = p.timeOf(p.clock[0]), p.timeOf(storage.Tick{Sample: p.samples.End, Skew: p.clock[len(p.clock)-1].Skew})
			parts = append(parts, p)
		}
	}
	if len(parts) > 0 {
		slices.SortStableFunc(parts, func(x, y *part) int { return x.start.Compare(y.start) })
		return parts, nil
	}
	if slices.ContainsFunc(e.Archive.Runs(), func(run storage.Run) bool { return run.Overlaps(r.span()) }) {
		return nil, protocol.Errorf(protocol.NoData, "no data: from %s to %s there are epochs, but no raw signal: %s. The epochs can be exported as csv or parquet",
			r.Start, r.End, whyNoRaw)
	}
	return nil, r.ErrNoData()
}

const whyNoRaw = "store_raw was off, it has expired, or the imported file had none"

// withoutRaw gives how much of a range has epochs that no part covers.
func (e Exporter) withoutRaw(r Request, parts []*part) (missing time.Duration) {
	for _, run := range e.Archive.Runs() {
		first, last := max(run.First, r.span().First), min(run.Last, r.span().Last)
		length := max(0, last-first)
		for _, p := range parts {
			if p.ID == run.Recording {
				length -= max(0, min(last, p.end.UnixMilli())-max(first, p.start.UnixMilli()))
			}
		}
		missing += time.Duration(length) * time.Millisecond
	}
	return missing
}

// sliver is what a range in whole seconds may catch of the recordings beside the one that was meant.
const sliver = 2 * time.Second

// ofOneLayout leaves out slivers of other channels or another rate, and refuses more of them:
// one file could hold them only as channels that are mostly filler, or resampled.
func ofOneLayout(parts []*part) (kept []*part, err error) {
	main := slices.MaxFunc(parts, func(x, y *part) int { return cmp.Compare(x.end.Sub(x.start), y.end.Sub(y.start)) })
	for _, p := range parts {
		if sameLayout(p.layout(), main.layout()) {
			kept = append(kept, p)
		} else if p.end.Sub(p.start) > sliver {
			return nil, errMixedLayouts(parts)
		}
	}
	return kept, nil
}

func errMixedLayouts(parts []*part) error {
	const shown = 10
	var lines []string
	for len(parts) > 0 && len(lines) < shown {
		first, count := parts[0], 1
		for count < len(parts) && sameLayout(parts[count].layout(), first.layout()) {
			count++
		}
		lines = append(lines, fmt.Sprintf("  --start %d --end %d  (%g Hz: %.60s)",
			first.start.Unix(), parts[count-1].end.Add(-time.Millisecond).Unix(), first.layout().Rate, strings.Join(first.layout().Channels, " ")))
		parts = parts[count:]
	}
	if len(parts) > 0 {
		lines = append(lines, "  and more after these")
	}
	return protocol.Errorf(protocol.BadRequest, "the range has recordings with different channels or rates, and a file holds one set. Export them one at a time:\n%s",
		strings.Join(lines, "\n"))
}
