package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/recording"
	"skill/internal/recording/scratch"
	"skill/internal/storage"
)

var errAlreadyImported = errors.New("already imported")

// importJob is the import of one recording.
type importJob struct {
	*Ingester
	params     protocol.ImportParams
	zone       *time.Location
	scratchDir string
	item       recording.Item
	reader     recording.Reader
	reply      protocol.ImportReply
}

// storeRecording imports a recording that has EEG.
func (j *importJob) storeRecording(ctx context.Context) (err error) {
	described := j.reader.Recording()
	described.Device.Name = j.reply.Name
	if described.Start, err = j.knownStart(described.Start); err != nil {
		return err
	}
	next := j.reader.Next
	if described.Start.IsZero() {
		file, err := scratch.New(j.scratchDir)
		if err != nil {
			return err
		}
		defer file.Close()
		var length time.Duration
		if length, next, err = j.spool(ctx, file); err != nil {
			return err
		}
		digest, err := j.reader.Digest()
		if err != nil {
			return badFile(err)
		}
		described.Start = j.assumeStart(length, digest)
	}
	staged, counts, err := j.stage(ctx, described, j.KeepRaw && !j.params.DryRun, next)
	if err != nil {
		return err
	}
	defer j.discard(staged)
	// The digest covers what the reader left, too; and a broken upload must not pass for a whole file.
	digest, err := j.reader.Digest()
	if err != nil {
		return badFile(err)
	}
	candidate := staged.Describe(j.reader.Format(), digest)
	staged.Labels = counts.words.labels(candidate)
	j.reply.Samples, j.reply.Markers, j.reply.Epochs, j.reply.Labels = counts.samples, counts.markers, counts.epochs, len(staged.Labels)
	j.reply.Range = rangeOf(candidate)
	j.reply.Warnings = slices.Concat(j.reply.Warnings, j.reader.Warnings(), counts.warnings(candidate), counts.words.warnings())

	var stored storage.Recording
	admit := func(overlapped *storage.Recording) (err error) {
		stored, err = j.admit(candidate)
		return cmp.Or(err, refuseOverlap(candidate, overlapped))
	}
	if !j.params.DryRun {
		err = j.commit(ctx, staged, candidate, admit)
	} else if overlapped, flushErr := staged.Overlapped(); flushErr != nil {
		err = flushErr
	} else {
		err = admit(overlapped)
	}
	if errors.Is(err, errAlreadyImported) {
		return j.repeat(ctx, staged, counts, candidate, stored)
	}
	if protocol.CodeOf(err) == protocol.Overlap && j.reply.StartAssumed {
		return fmt.Errorf("it gives no start time, and at the one assumed %w", err)
	}
	if !j.params.DryRun {
		j.reply.RecordingID = int64(candidate.ID)
	}
	return err
}

// admit refuses a file that is too late, and gives errAlreadyImported with the copy that the archive has.
func (j *importJob) admit(candidate storage.Recording) (none storage.Recording, err error) {
	if j.reply.End > protocol.MaxSeconds {
		return none, protocol.Errorf(protocol.BadFile, "it would end after the year 9999: give its time with --start")
	}
	var elsewhere *storage.Recording
	for _, stored := range j.Archive.Recordings() {
		if stored.FileSHA256 != candidate.FileSHA256 {
			continue
		}
		if j.params.Start == nil || stored.Span().Overlaps(candidate.Span()) {
			return stored, errAlreadyImported
		}
		elsewhere = &stored
	}
	if elsewhere != nil {
		j.warnf("this file is also stored at %s; --start made a second copy", rangeOf(*elsewhere).Start)
	}
	return none, nil
}

// repeat answers for EEG that is stored already. It may have come with streams that are new.
func (j *importJob) repeat(ctx context.Context, staged *storage.Staged, counts tally, candidate, stored storage.Recording) error {
	mine, theirs := candidate.Streams[eeg.EEG], stored.Streams[eeg.EEG]
	sameEEG := mine.Rate == theirs.Rate && slices.Equal(mine.Channels, theirs.Channels)
	if sameEEG {
		if done, err := j.refill(ctx, staged, candidate, stored); done {
			return err
		}
	}
	j.reply.Labels, j.reply.Warnings = 0, []string{}
	if sameEEG && candidate.HasMoreStreams(stored) {
		if stored.HasMoreStreams(candidate) {
			return protocol.Errorf(protocol.BadFile, "its EEG is stored with other streams (%s): import the new stream's file alone, or all of the files together",
				recording.StreamNames(stored.Recording))
		}
		j.reply.Warnings = append(j.reader.Warnings(), counts.pulseWarnings(candidate)...)
		return j.addStreams(ctx, staged, stored)
	}
	j.describe(stored.Recording)
	j.point(stored)
	j.reply.AlreadyImported = true
	j.warnf("this file is already imported, at %s; nothing changed", j.reply.Start)
	moved := !j.reader.Recording().Start.IsZero() || j.params.Start != nil
	moved = moved && candidate.Start.Sub(stored.Start).Abs() >= time.Second
	if !sameEEG || moved || j.params.Unit != "" {
		j.warnf("it keeps the start, rate, channels and unit of its first import: to change them, %s", importAfresh(stored))
	}
	if held := j.reply.Epochs; held < counts.epochs && sameEEG {
		advice := importAfresh(stored)
		if stored.HasMoreStreams(candidate) {
			advice = fmt.Sprintf("import the files of all of its streams (%s) together", recording.StreamNames(stored.Recording))
		}
		j.warnf("the archive holds only %d of its %d epochs, as when a part was deleted or a day file is lost: to have it whole, %s", held, counts.epochs, advice)
	}
	return nil
}

func importAfresh(stored storage.Recording) string {
	return fmt.Sprintf("run `skill delete --import %d`, and import it again", stored.ID)
}

// point makes the reply one about a stored recording.
func (j *importJob) point(stored storage.Recording) {
	j.reply.RecordingID, j.reply.Range, j.reply.Epochs = int64(stored.ID), rangeOf(stored), 0
	for _, run := range j.Archive.Runs() {
		if run.Recording == stored.ID {
			j.reply.Epochs += run.Epochs
		}
	}
}

func (t tally) warnings(stored storage.Recording) []string {
	var warnings []string
	note := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	note(t.gaps > 0, "%g s of EEG are missing (gaps: %d); an epoch that lost over 3%% is left out",
		math.Ceil(10*float64(t.lostSamples)/stored.Streams[eeg.EEG].Rate)/10, t.gaps)
	note(t.epochs == 0, "it holds no 5 s of unbroken EEG, so there is nothing to measure")
	note(t.noContact > 0, "%d of %d epochs have no good electrode (flat, railed or noisy), and so no EEG metrics", t.noContact, t.epochs)
	note(stored.End.After(time.Now()), "it ends in the future (%s), where live recording may overlap it", rangeOf(stored).End)
	return append(warnings, t.pulseWarnings(stored)...)
}

func (t tally) pulseWarnings(stored storage.Recording) []string {
	if t.epochs > 0 && t.withPulse == 0 && stored.Streams[eeg.PPG].Present() {
		return []string{"no clean pulse was found in its PPG, which needs at least 25 Hz, so there are no heart metrics"}
	}
	return []string{}
}
