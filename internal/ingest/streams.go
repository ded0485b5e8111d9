package ingest

import (
	"context"
	"errors"
	"io"
	"iter"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/recording"
	"skill/internal/storage"
)

const (
	// maxHeadStart is how long before its EEG the file of another stream may begin, if it comes alone.
	maxHeadStart   = 10 * time.Minute
	togetherAdvice = "import it together with the file that has the EEG, in one command"
)

// addToStored merges a file without EEG into the import that it belongs to, which is measured again from its raw samples.
func (j *importJob) addToStored(ctx context.Context) error {
	described := j.reader.Recording()
	if j.params.Start != nil {
		described.Start = j.params.Start.Time()
	}
	kind := recording.StreamNames(described)
	alone := protocol.Errorf(protocol.BadFile, "it holds no EEG, only %s, and no EEG is imported for its time: %s", kind, togetherAdvice)
	stored, found := j.importedAround(described.Start)
	if !found {
		return alone
	}
	added := &recording.Companion{Decoder: j.reader, Name: j.reply.Name, Offset: described.Start.Sub(stored.Start)}
	if recording.ShareAStream(described, stored.Recording) {
		j.point(stored)
		j.reply.AlreadyImported = true
		j.warnf("%q, which was imported for that time, has its %s already; nothing changed", stored.Device.Name, kind)
		return j.countSamples()
	}
	var streams []*recording.Companion
	for stream, layout := range stored.Streams {
		if layout.Present() {
			raw := j.readStored(ctx, stored, eeg.Stream(stream))
			defer raw.stop()
			streams = append(streams, &recording.Companion{Decoder: raw, Name: "its stored " + eeg.Stream(stream).String()})
		}
	}
	merged := recording.Merge(streams[0].Decoder, append(streams[1:], added)...)
	staged, counts, err := j.stage(ctx, merged.Recording(), j.KeepRaw && !j.params.DryRun, merged.Next)
	if err != nil {
		return err
	}
	defer j.discard(staged)
	if _, err := j.reader.Digest(); err != nil {
		return badFile(err)
	}
	j.point(stored)
	whole := counts.samples > 0 && counts.epochs >= j.reply.Epochs
	for _, stream := range streams[1:] {
		whole = whole && stream.Samples > 0
	}
	if !whole && !stored.Trimmed {
		return protocol.Errorf(protocol.BadFile, "it holds no EEG, only %s, and the raw samples of %q were not kept: import all of the recording's files together, in one command",
			kind, stored.Device.Name)
	}
	if added.Used == 0 && !stored.Trimmed {
		return alone
	}
	j.reply.Samples, j.reply.Warnings = added.Samples, append(added.Remarks(), counts.pulseWarnings(staged.Describe("", ""))...)
	if j.params.Start != nil {
		j.warnf("--start placed it only to the second; for an exact fit, %s", togetherAdvice)
	}
	if j.params.Rate != 0 || j.params.Channels != "" || j.params.Unit != "" {
		j.warnf("--rate, --channels and --unit describe EEG, and it has none")
	}
	return j.addStreams(ctx, staged, stored)
}

func (j *importJob) countSamples() error {
	for {
		packet, err := j.reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return badFile(err)
		}
		if block, ok := packet.(eeg.Block); ok {
			j.reply.Samples += int64(block.Len())
		}
	}
}

// importedAround gives the import that runs at a time, or else the first that begins soon after it.
func (j *importJob) importedAround(start time.Time) (best storage.Recording, found bool) {
	for _, stored := range j.Archive.Recordings() {
		if stored.FileSHA256 == "" || stored.Streams[eeg.EEG].Rate < eeg.MinRate || !stored.End.After(start) || stored.Start.After(start.Add(maxHeadStart)) {
			continue
		}
		if !found || !stored.Start.After(start) {
			best, found = stored, true
		}
	}
	return best, found
}

// addStreams gives a stored recording the streams and the metrics of its staged twin.
func (j *importJob) addStreams(ctx context.Context, staged *storage.Staged, stored storage.Recording) error {
	if stored.Trimmed {
		return protocol.Errorf(protocol.BadFile, "a part of %q has been deleted, so no stream can be added to it: %s with all of its files",
			stored.Device.Name, importAfresh(stored))
	}
	j.point(stored)
	j.reply.MergedInto = stored.Device.Name
	if j.params.DryRun {
		return nil
	}
	err := staged.AddStreamsTo(ctx, stored)
	if err == nil {
		j.Stored(stored.Span())
	}
	return err
}

// storedStream is a reading.Decoder of one stream's raw samples.
type storedStream struct {
	described eeg.Recording
	next      func() (eeg.Block, error, bool)
	stop      func()
}

var errStopped = errors.New("stopped")

func (g *Ingester) readStored(ctx context.Context, stored storage.Recording, stream eeg.Stream) *storedStream {
	s := &storedStream{described: eeg.Recording{Device: stored.Device, Start: stored.Start}}
	s.described.Streams[stream] = stored.Streams[stream]
	second := int(max(1, stored.Streams[stream].SampleAt(1)))
	s.next, s.stop = iter.Pull2(func(yield func(eeg.Block, error) bool) {
		err := g.Archive.Raw(ctx, stored.ID, stream, func(chunk eeg.Block) error {
			for from := 0; from < chunk.Len(); from += second {
				piece := eeg.Block{Stream: stream, First: chunk.First + int64(from), Skew: chunk.Skew}
				for _, samples := range chunk.Samples {
					piece.Samples = append(piece.Samples, samples[from:min(from+second, len(samples))])
				}
				if !yield(piece, nil) {
					return errStopped
				}
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(eeg.Block{}, err)
		}
	})
	return s
}

func (s *storedStream) Recording() eeg.Recording { return s.described }
func (s *storedStream) Warnings() []string       { return nil }

func (s *storedStream) Next() (eeg.Packet, error) {
	block, err, more := s.next()
	if !more {
		return nil, io.EOF
	} else if err != nil {
		return nil, err
	}
	return block, nil
}
