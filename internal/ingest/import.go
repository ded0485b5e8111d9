package ingest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/recording"
	"skill/internal/storage"
)

var errAlreadyImported = errors.New("already imported")

// Import stores a recording file, whole or not at all. Importing the same bytes again changes nothing.
func (g *Ingester) Import(ctx context.Context, params protocol.ImportParams, file io.Reader) (protocol.ImportReply, error) {
	options, err := readingOptions(params)
	if err != nil {
		return protocol.ImportReply{}, err
	}
	digest := sha256.New()
	file = io.TeeReader(file, digest)
	reader, err := recording.Open(file, options)
	if err != nil {
		return protocol.ImportReply{}, protocol.Errorf(protocol.BadFile, "%v", err)
	}
	defer reader.Close()
	described := reader.Recording()
	described.Device.Name = cmp.Or(params.Name, reader.Format()+" file")
	startWarnings, err := chooseStart(&described, params)
	if err != nil {
		return protocol.ImportReply{}, err
	}
	staged, counts, err := g.stage(ctx, described, g.KeepRaw && !params.DryRun, reader.Next)
	if err != nil {
		return protocol.ImportReply{}, err
	}
	defer g.discard(staged)
	// The digest covers what the reader left, too; and a broken upload must not pass for a whole file.
	if _, err := io.Copy(io.Discard, file); err != nil {
		return protocol.ImportReply{}, fmt.Errorf("reading the file: %w", err)
	}
	candidate := staged.Describe(reader.Format(), hex.EncodeToString(digest.Sum(nil)))
	layout := described.Streams[eeg.EEG]
	reply := protocol.ImportReply{
		Name: described.Device.Name, Format: reader.Format(), Channels: layout.Channels, SampleRate: layout.Rate,
		Samples: counts.samples, Markers: counts.markers, Range: rangeOf(candidate), Epochs: counts.epochs, DryRun: params.DryRun,
		Warnings: append(append(startWarnings, reader.Warnings()...), counts.warnings(candidate)...),
	}
	admit := func(overlapped *storage.Recording) error {
		return cmp.Or(g.admit(candidate, params.Start != nil, &reply), refuseOverlap(candidate, overlapped))
	}
	if !params.DryRun {
		err = g.commit(ctx, staged, candidate, admit)
	} else if overlapped, flushErr := staged.Overlapped(); flushErr != nil {
		err = flushErr
	} else {
		err = admit(overlapped)
	}
	if errors.Is(err, errAlreadyImported) {
		return reply, nil
	}
	return reply, err
}

// admit refuses a file that is too late or already stored, and tells the reply of any copy that the archive has.
func (g *Ingester) admit(candidate storage.Recording, placed bool, reply *protocol.ImportReply) error {
	if reply.End > protocol.MaxSeconds {
		return protocol.Errorf(protocol.BadFile, "it would end after the year 9999: give its time with --start")
	}
	var elsewhere []string
	for _, stored := range g.Archive.Recordings() {
		if stored.FileSHA256 != candidate.FileSHA256 {
			continue
		}
		if !placed || stored.Span().Overlaps(candidate.Span()) {
			reply.AlreadyImported, reply.Range = true, rangeOf(stored)
			reply.Warnings = []string{fmt.Sprintf("this file is already imported, at %s; nothing changed", reply.Start)}
			if held := g.epochsOf(stored.ID); held < reply.Epochs {
				reply.Warnings = append(reply.Warnings, fmt.Sprintf(
					"the archive holds only %d of its %d epochs, as when a day file is lost: --start can store it again at another time", held, reply.Epochs))
				reply.Epochs = held
			}
			return errAlreadyImported
		}
		elsewhere = []string{fmt.Sprintf("this file is also stored at %s; --start made a second copy", rangeOf(stored).Start)}
	}
	reply.Warnings = append(reply.Warnings, elsewhere...)
	return nil
}

func (g *Ingester) epochsOf(recording storage.RecordingID) (epochs int) {
	for _, run := range g.Archive.Runs() {
		if run.Recording == recording {
			epochs += run.Epochs
		}
	}
	return epochs
}

// chooseStart sets the recording's start, and says what it had to assume.
func chooseStart(described *eeg.Recording, params protocol.ImportParams) ([]string, error) {
	const advice = "give the real one with --start"
	switch own := described.Start; {
	case params.Start != nil:
		described.Start = params.Start.Time()
	case own.IsZero() && params.Modified != nil:
		described.Start = params.Modified.Time()
		return []string{fmt.Sprintf("the file has no start time, so its modification time (%s) was assumed: %s", params.Modified, advice)}, nil
	case own.IsZero():
		now := protocol.SecondsOf(time.Now())
		described.Start = now.Time()
		return []string{fmt.Sprintf("the file has no start time, so the present (%s) was assumed: %s", now, advice)}, nil
	case own.Unix() < 0:
		return nil, protocol.Errorf(protocol.BadFile, "its start time (%s) is before 1970: %s", own.Format(time.DateTime), advice)
	case isPlaceholder(own):
		return []string{fmt.Sprintf("the file's start time (%s) looks like a placeholder: %s", own.Format(time.DateTime), advice)}, nil
	}
	return []string{}, nil
}

// isPlaceholder knows the dates that converters and anonymisers write.
func isPlaceholder(start time.Time) bool {
	return start.YearDay() == 1 && (start.Year() == 1985 || start.Year() == 2000)
}

func (t tally) warnings(stored storage.Recording) []string {
	var warnings []string
	note := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	note(t.gaps > 0, "%.1f s of EEG are missing (gaps: %d); an epoch that lost over 3%% is left out",
		float64(t.lostSamples)/stored.Streams[eeg.EEG].Rate, t.gaps)
	note(t.epochs == 0, "it holds no 5 s of unbroken EEG, so there is nothing to measure")
	note(t.noContact > 0, "%d of %d epochs have no good electrode (flat, railed or noisy), and so no EEG metrics", t.noContact, t.epochs)
	note(t.epochs > 0 && t.withPulse == 0 && stored.Streams[eeg.PPG].Present(),
		"no clean pulse was found in its PPG, which needs at least 25 Hz, so there are no heart metrics")
	note(stored.End.After(time.Now()), "it ends in the future (%s), where live recording may overlap it", rangeOf(stored).End)
	return warnings
}
