package edfwrite

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Annotation is text about a moment or a stretch.
type Annotation struct {
	// Onset counts from the first sample.
	Onset, Duration time.Duration
	Text            string
	// Punctual keeps it in the record where it starts, for a reader that must know of it before the samples.
	Punctual bool
}

// entry is an encoded annotation, and the place in the file of the record that holds it.
type entry struct {
	text     []byte
	position int64
}

// onsetText counts from the header's whole second, in the 100 ns that readers keep.
func (h Header) onsetText(onset time.Duration) string {
	onset = (onset + time.Duration(h.Start.Nanosecond())).Round(100 * time.Nanosecond)
	if onset < 0 {
		return seconds(onset)
	}
	return "+" + seconds(onset)
}

func (h Header) encodeAnnotation(a Annotation) []byte {
	timing := h.onsetText(a.Onset)
	if a.Duration > 0 {
		timing += "\x15" + seconds(a.Duration.Round(100*time.Nanosecond))
	}
	// Three control characters are the format's separators, and MNE drops a text with a line break.
	text := strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, a.Text))
	return []byte(timing + "\x14" + cmp.Or(text, "(no text)") + "\x14\x00")
}

// layOut gives every annotation a record, and gives the most bytes that one record takes.
// All records are as large as the fullest, so a burst is spread over those around it.
func (h Header) layOut(annotations []Annotation) (entries []entry, size int) {
	var movable []entry
	for _, a := range slices.SortedStableFunc(slices.Values(annotations), func(x, y Annotation) int { return cmp.Compare(x.Onset, y.Onset) }) {
		if e := (entry{h.encodeAnnotation(a), h.position(a.Onset)}); a.Punctual {
			entries = append(entries, e)
		} else {
			movable = append(movable, e)
		}
	}
	entries = append(entries, spread(movable, h.Records())...)
	slices.SortStableFunc(entries, func(x, y entry) int { return cmp.Compare(x.position, y.position) })
	used := 0
	for i, e := range entries {
		if i > 0 && e.position != entries[i-1].position {
			used = 0
		}
		used += len(e.text)
		size = max(size, used)
	}
	return entries, size
}

// spread moves entries on from a record that is full, and back from the file's end. Their order stays.
func spread(entries []entry, records int64) []entry {
	longest, total := 0, 0
	for _, e := range entries {
		longest, total = max(longest, len(e.text)), total+len(e.text)
	}
	// A record is full only when it holds more than the mean, so all entries fit if they are packed from the first.
	room := longest + total/int(records) + 1
	position, used := int64(0), 0
	place := func(e *entry, direction int64) {
		if (e.position-position)*direction > 0 {
			position, used = e.position, 0
		} else if used+len(e.text) > room {
			position, used = position+direction, 0
		}
		e.position, used = position, used+len(e.text)
	}
	for i := range entries {
		place(&entries[i], +1)
	}
	if position < records {
		return entries
	}
	position, used = records-1, 0
	for i := range slices.Backward(entries) {
		place(&entries[i], -1)
	}
	if position < 0 { // hardly a record has room to spare
		position, used = 0, 0
		for i := range entries {
			entries[i].position = 0
			place(&entries[i], +1)
		}
	}
	return entries
}
