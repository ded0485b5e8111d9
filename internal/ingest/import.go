package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"

	"skill/internal/diskspace"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/recording"
)

// Import stores the recordings in a file or an archive of files, each whole or not at all. Importing
// the same bytes again changes nothing. It fails only if it can take none of them.
func (g *Ingester) Import(ctx context.Context, params protocol.ImportParams, file io.Reader) (none protocol.ImportReply, err error) {
	options, err := readingOptions(params)
	if err != nil {
		return none, err
	}
	if options.ScratchDir, err = g.Archive.NewScratchDir(); err != nil {
		return none, err
	}
	defer os.RemoveAll(options.ScratchDir) // what stays is removed at the next start
	upload, err := recording.Unpack(file, options)
	if err != nil {
		return none, badFile(err)
	}
	defer upload.Close()
	items, err := upload.Items(ctx)
	if err != nil {
		return none, badFile(err)
	}
	var replies []protocol.ImportReply
	var refusals []protocol.Refusal
	for _, item := range items {
		job := importJob{Ingester: g, params: params, zone: options.Zone, scratchDir: options.ScratchDir, item: item}
		if len(items) > 1 || params.Name == "" && item.Path != "" {
			job.params.Name = shortened(path.Base(item.Path), maxNameBytes)
		}
		reply, err := job.run(ctx)
		if err != nil && (len(items) == 1 || ctx.Err() != nil) {
			return none, err
		}
		if err != nil {
			refusals = append(refusals, protocol.Refusal{Name: item.Path, Error: err.Error(), Code: protocol.CodeOf(err)})
			continue
		}
		replies, params.Start = append(replies, reply), reply.NextStart(params.Start)
	}
	if len(replies) == 0 {
		first := refusals[0]
		return none, protocol.Errorf(first.Code, "none of its %d recordings can be imported; the first is %s: %s", len(items), first.Name, first.Error)
	}
	reply := replies[0]
	reply.More, reply.Refused, reply.Warnings = replies[1:], refusals, append(reply.Warnings, upload.Warnings()...)
	return reply, nil
}

// badFile gives a reader's error the code of a bad file, unless the cause is known to be another.
func badFile(err error) error {
	code := protocol.CodeOf(err)
	if code == protocol.Failed && !errors.Is(err, diskspace.ErrFull) {
		code = protocol.BadFile
	}
	return protocol.Errorf(code, "%v", err)
}

func (j *importJob) run(ctx context.Context) (reply protocol.ImportReply, err error) {
	if j.reader, err = j.item.Open(); err != nil {
		return reply, badFile(err)
	}
	defer j.reader.Close()
	described := j.reader.Recording()
	j.reply = protocol.ImportReply{Name: cmp.Or(j.params.Name, j.reader.Format()+" file"), Format: j.reader.Format(), DryRun: j.params.DryRun, Warnings: []string{}}
	j.describe(described)
	for _, merged := range j.item.Merged {
		j.reply.MergedFiles = append(j.reply.MergedFiles, path.Base(merged))
	}
	switch {
	case j.params.Identify:
		j.reply.Start = protocol.Seconds(min(max(0, j.reader.Clock().Unix()), int64(protocol.MaxSeconds)))
		j.reply.End, j.reply.DryRun = j.reply.Start, true
	case described.Streams[eeg.EEG].Present():
		err = j.storeRecording(ctx)
	default:
		err = j.addToStored(ctx)
	}
	if j.reply.Warnings == nil {
		j.reply.Warnings = []string{} // a list in JSON, and not null
	}
	return j.reply, err
}

// describe tells the reply of a recording's streams. Its rate is the EEG's, or else the first stream's.
func (j *importJob) describe(described eeg.Recording) {
	j.reply.Channels, j.reply.Streams = append([]string{}, described.Streams[eeg.EEG].Channels...), nil
	for stream, layout := range slices.Backward(described.Streams[:]) {
		if layout.Present() {
			j.reply.SampleRate, j.reply.Streams = layout.Rate, slices.Insert(j.reply.Streams, 0, eeg.Stream(stream).String())
		}
	}
}

func (j *importJob) warnf(format string, args ...any) {
	j.reply.Warnings = append(j.reply.Warnings, fmt.Sprintf(format, args...))
}
