package recording

import (
	"context"
	"errors"
	"path"
	"slices"
	"time"

	"skill/internal/eeg"
)

// survey is what an item holds, and when.
type survey struct {
	item       *Item
	streams    eeg.Recording
	start, end time.Time // on its own clock
	others     []*survey
}

func (s *survey) hasEEG() bool { return s.streams.Streams[eeg.EEG].Present() }

// joinStreams gives each file without EEG to the one whose EEG it overlaps the longest.
func joinStreams(ctx context.Context, items []Item) []Item {
	if len(items) == 1 {
		return items // it may be streamed, and so open only once
	}
	surveys := surveyAll(ctx, items, false)
	if !slices.ContainsFunc(surveys, func(s *survey) bool { return !s.hasEEG() }) {
		return items
	}
	surveys = surveyAll(ctx, items, true)
	for _, other := range surveys {
		if lead := bestLead(other, surveys); lead != nil {
			lead.others, lead.streams = append(lead.others, other), withStreamsOf(lead.streams, other.streams)
		}
	}
	for _, lead := range surveys {
		if len(lead.others) > 0 {
			lead.join()
		}
	}
	return slices.DeleteFunc(items, func(item Item) bool { return item.Open == nil })
}

// surveyAll leaves out the items that cannot be read, or placed in time. Their ends are found only if they are read through.
func surveyAll(ctx context.Context, items []Item, through bool) (surveys []*survey) {
	for i := 0; i < len(items) && ctx.Err() == nil; i++ {
		r, err := items[i].Open()
		if err != nil {
			continue
		}
		s := &survey{item: &items[i], streams: r.Recording(), start: r.Clock()}
		for s.end = s.start; through && err == nil && ctx.Err() == nil; {
			var packet eeg.Packet
			packet, err = r.Next()
			if block, ok := packet.(eeg.Block); ok {
				s.end = s.start.Add(s.streams.Streams[block.Stream].Offset(block.End()) + block.Skew)
			}
		}
		if r.Close() == nil && !s.start.IsZero() {
			surveys = append(surveys, s)
		}
	}
	return surveys
}

func bestLead(other *survey, surveys []*survey) (best *survey) {
	var longest time.Duration
	for _, lead := range surveys {
		if other.hasEEG() || !lead.hasEEG() || ShareAStream(lead.streams, other.streams) {
			continue
		}
		overlap := min(lead.end.Sub(lead.start), lead.end.Sub(other.start), other.end.Sub(lead.start), other.end.Sub(other.start))
		if overlap > longest {
			best, longest = lead, overlap
		}
	}
	return best
}

// join makes the lead's item open the others too, which it takes out of the list.
func (s *survey) join() {
	openLead := s.item.Open
	var items []Item
	for _, other := range s.others {
		items, s.item.Merged = append(items, *other.item), append(s.item.Merged, other.item.Path)
		other.item.Open = nil
	}
	s.item.Open = func() (Reader, error) {
		lead, err := openLead()
		if err != nil {
			return nil, err
		}
		j := &joined{Reader: lead}
		var companions []*Companion
		for _, item := range items {
			r, err := item.Open()
			if err != nil {
				return nil, errors.Join(err, j.Close())
			}
			j.others = append(j.others, r)
			companions = append(companions, &Companion{Decoder: r, Name: path.Base(item.Path), Offset: r.Clock().Sub(lead.Clock())})
		}
		j.merged = Merge(lead, companions...)
		return j, nil
	}
}

// joined is known by its EEG's file: that gives its format, clock and digest.
type joined struct {
	Reader
	others []Reader
	merged *Merged
}

func (j *joined) Recording() eeg.Recording  { return j.merged.Recording() }
func (j *joined) Next() (eeg.Packet, error) { return j.merged.Next() }
func (j *joined) Warnings() []string        { return j.merged.Warnings() }

func (j *joined) Close() error {
	err := j.Reader.Close()
	for _, other := range j.others {
		err = errors.Join(err, other.Close())
	}
	return err
}
