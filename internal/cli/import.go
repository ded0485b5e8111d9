package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

func (a *app) importCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE|FOLDER...",
		Short: "Add recordings from other programs to the archive",
		Long: `Add recordings to the archive: Mind Monitor, muselsl, BlueMuse, MuseLab, OpenBCI,
BrainFlow, EDF, BDF, XDF, BrainVision or plain CSV, also in gzip, zip or tar.
The format is recognised by content; "-" reads standard input. Files that hold
the EEG, PPG and motion of one recording are merged. Each recording is stored
whole or not at all, and importing it again changes nothing. With --json, each
file's reply is one line.`,
		Example: `  skill import night.edf
  skill import ~/Downloads/MindMonitor --tz America/New_York
  skill import eeg.csv ppg.csv acc.csv gyro.csv
  skill import rest.edf task.edf --start "2026-03-01 10:00"
  skill import plain.csv --rate 256 --channels TP9,AF7,AF8,TP10 --unit uV
  skill import --dry-run --json unknown.csv | jq .channels`,
		Args: cobra.MinimumNArgs(1),
	}
	start := &timeFlag{now: a.now}
	command.Flags().Var(start, "start", "time of the first sample; further recordings follow as separate sessions")
	dryRun := command.Flags().Bool("dry-run", false, "read and check, but store nothing")
	file := addFileFlags(command)
	command.PreRunE = func(command *cobra.Command, _ []string) error { return file.check(command) }
	command.RunE = a.withDaemon(func(paths []string) error {
		params := file.params(start.value)
		params.DryRun = *dryRun
		return a.importFiles(paths, params)
	})
	return command
}

// importFiles goes on after a file that is refused, and then fails.
func (a *app) importFiles(paths []string, params protocol.ImportParams) error {
	var firstErr error
	var wouldStore []protocol.ImportReply
	answered := false
	for _, source := range a.joinStreams(a.findSources(paths), params) {
		reply, err := a.importSource(source, params)
		if source.inFolder && protocol.CodeOf(err) == protocol.NotRecording {
			a.noteSkipped(source.path, "it is no recording")
			continue
		}
		answered = true
		if err != nil {
			err = fmt.Errorf("cannot import %s: %w", source.path, err)
		}
		if err = show(a, reply, err, renderImport); err != nil {
			a.report(err)
			firstErr = cmp.Or(firstErr, error(reported{err}))
			// These would be the same for every file.
			if code := protocol.CodeOf(err); a.ctx.Err() != nil || code == protocol.BadRequest || code == protocol.NoDaemon {
				break
			}
			continue
		}
		params.Start = reply.Value.NextStart(params.Start)
		if !a.json {
			a.printRemarks(source.path, reply.Value)
		}
		if len(reply.Value.Refused) > 0 {
			firstErr = cmp.Or(firstErr, error(reported{errors.New(reply.Value.Refused[0].Error)}))
		}
		if params.DryRun {
			wouldStore = a.warnOfOverlap(reply.Value, wouldStore)
		}
	}
	if !answered {
		return protocol.Errorf(protocol.NotRecording, "found no recording in the folder %s", strings.Join(paths, ", "))
	}
	return firstErr
}

func (a *app) noteSkipped(path, why string) {
	fmt.Fprintln(a.Err, printable("note: skipped "+path+": "+why))
}

// printRemarks prints a file's warnings, and why any recording in it was refused.
func (a *app) printRemarks(path string, file protocol.ImportReply) {
	for _, recording := range file.All() {
		where := path
		if len(file.More) > 0 {
			where += ": " + recording.Name
		}
		for _, warning := range recording.Warnings {
			fmt.Fprintln(a.Err, printable("warning: "+where+": "+warning))
		}
	}
	for _, refusal := range file.Refused {
		fmt.Fprintln(a.Err, printable(fmt.Sprintf("skill: cannot import %s, which came with %s: %s", refusal.Name, path, refusal.Error)))
	}
}

// warnOfOverlap says what the daemon cannot in a dry run, where it keeps none of the earlier recordings. It adds the file's to them.
func (a *app) warnOfOverlap(file protocol.ImportReply, earlier []protocol.ImportReply) []protocol.ImportReply {
	for _, recording := range file.All() {
		if recording.RecordingID != 0 || recording.StartAssumed {
			continue
		}
		for _, other := range earlier {
			if recording.Start < other.End && other.Start < recording.End {
				fmt.Fprintln(a.Err, printable(fmt.Sprintf("warning: %s overlaps %s in time, and only the first would be stored: see --start", other.Name, recording.Name)))
				break
			}
		}
		earlier = append(earlier, recording)
	}
	return earlier
}

func (a *app) importSource(from source, params protocol.ImportParams) (none client.Reply[protocol.ImportReply], err error) {
	content, err := from.open(a.In)
	if err != nil {
		return none, err
	}
	defer content.Close()
	params.Name, params.Modified = content.name, content.modified
	if !isTerminal(a.Err) {
		return a.daemon.Import(a.ctx, params, content)
	}
	progress := &progressBar{out: a.Err, name: params.Name, total: content.size}
	defer progress.erase()
	return a.daemon.Import(a.ctx, params, io.TeeReader(content, progress))
}

func renderImport(p *page, file protocol.ImportReply) {
	for _, r := range file.All() {
		verb, counts := "Imported", plural(r.Epochs, "epoch")+", "+plural(r.Markers, "marker")
		name, joined := r.Name, r.MergedInto != ""
		switch {
		case r.AlreadyImported:
			verb = "Already had"
		case joined && r.DryRun:
			verb = "Would merge"
		case joined:
			verb = "Merged"
		case r.DryRun:
			verb = "Would import"
		}
		if joined && r.HasEEG() {
			name = strings.Join(r.MergedFiles, ", ")
		}
		if joined {
			name, counts = name+" into "+r.MergedInto, plural(r.Epochs, "epoch")+" measured again"
		}
		if r.Labels > 0 {
			counts += ", " + plural(r.Labels, "label")
		}
		p.line("%s %s: %s, %s", verb, name, describeRange(r.Range), counts)
		p.line("  %s at %g Hz: %s", r.Format, r.SampleRate, describeStreams(r))
		if len(r.MergedFiles) > 0 && !joined {
			p.line("  merged with %s", strings.Join(r.MergedFiles, ", "))
		}
	}
}

func describeStreams(r protocol.ImportReply) string {
	if !r.HasEEG() {
		return strings.Join(r.Streams, ", ")
	}
	if len(r.Streams) <= 1 {
		return strings.Join(r.Channels, ", ")
	}
	return strings.Join(r.Channels, ", ") + "; also " + strings.Join(r.Streams[1:], ", ")
}
