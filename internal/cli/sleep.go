package cli

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

const trendNights = 7

func (a *app) sleepCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "sleep [FILE]",
		Short: "Report on last night's sleep, or on a range or a file",
		Long: `Draw a night's hypnogram, and set its statistics beside what is usual in healthy
adults. Without a range, last night is found. A FILE is imported first; --start
is then the time of its first sample. For research use; this is no diagnosis.`,
		Example: `  skill sleep
  skill sleep night.edf --html night.html
  skill sleep --start "yesterday 22:00" --end "today 07:00" --csv
  skill sleep --nights 14
  skill sleep --compare
  skill sleep --cron --html last-night.html
  skill sleep --json | jq .analysis.efficiency_pct`,
		Args: cobra.MaximumNArgs(1),
	}
	flags := a.addSleepFlags(command)
	command.PreRunE = flags.check
	report := a.withDaemon(func(files []string) error {
		switch {
		case flags.nights > 0:
			return a.listNights(flags)
		case flags.comparing():
			return a.compareNights(command, flags)
		}
		return a.reportNight(command, flags, files)
	})
	command.RunE = func(_ *cobra.Command, files []string) error {
		if flags.cron {
			return a.printCronLine(flags)
		}
		return report(command, files)
	}
	return command
}

func (a *app) reportNight(command *cobra.Command, flags *sleepFlags, files []string) error {
	span, err := a.nightToReport(flags, files)
	if err != nil {
		return err
	}
	reply, err := a.askSleep(span, flags.html != "")
	if err != nil {
		return show(a, reply, err, nil)
	}
	if span == nil {
		a.printRerun(command, flags.span.arguments(reply.Value.Range))
	}
	if flags.html != "" {
		if err := a.saveNightPage(flags.html, reply.Value); err != nil {
			return err
		}
	}
	if !flags.csv {
		return show(a, reply, nil, renderNight)
	}
	if reply.Value.Simulated {
		fmt.Fprintln(a.Err, simulatedNote)
	}
	return writeHypnogramCSV(a.Out, reply.Value.Hypnogram)
}

// nightToReport gives the range of the file, which it imports, or of the flags. Nil stands for last night.
func (a *app) nightToReport(flags *sleepFlags, files []string) (*protocol.Range, error) {
	if len(files) == 0 {
		if flags.span.given() {
			return new(flags.span.span()), nil
		}
		return nil, nil
	}
	if info, err := os.Stat(files[0]); err == nil && info.IsDir() {
		return nil, usagef("%s is a folder: name one file, or use `skill import`", files[0])
	}
	reply, err := a.importSource(a.findSources(files)[0], flags.file.params(flags.span.start.value))
	if err != nil {
		return nil, fmt.Errorf("cannot import %s: %w", files[0], err)
	}
	aside := newPage(a.Err)
	renderImport(aside, reply.Value)
	_ = aside.flush() // the report matters more
	a.printRemarks(files[0], reply.Value)
	imported := slices.MaxFunc(reply.Value.All(), func(x, y protocol.ImportReply) int { return x.Epochs - y.Epochs })
	if len(reply.Value.More) > 0 {
		fmt.Fprintln(a.Err, printable("note: the report is on the longest recording, "+imported.Name))
	}
	// Another recording may start in the second in which this one ends.
	return &protocol.Range{Start: imported.Start, End: max(imported.Start, imported.End-1)}, nil
}

// askSleep gives the sleep of a range, or of last night if that is nil. Its hypnogram is never empty.
func (a *app) askSleep(span *protocol.Range, spectrogram bool) (none client.Reply[protocol.SleepReply], err error) {
	params := protocol.SleepParams{Spectrogram: spectrogram}
	if span != nil {
		params.Start, params.End = &span.Start, &span.End
	}
	reply, err := a.daemon.Sleep(a.ctx, params)
	if err == nil && len(reply.Value.Hypnogram) == 0 {
		return none, protocol.Errorf(protocol.NoData, "no data: not one whole 30 s of EEG was recorded from %s to %s", reply.Value.Start, reply.Value.End)
	}
	return reply, err
}

func (a *app) saveNightPage(path string, night protocol.SleepReply) error {
	// A range may begin before the night that it holds, so the trend is taken up to its last row.
	last := night.Hypnogram[len(night.Hypnogram)-1].UTC
	trend, err := a.daemon.Nights(a.ctx, protocol.NightsParams{Count: new(trendNights), Before: &last})
	if err == nil {
		err = writeOutput(path, func(w io.Writer) error { return writeNightPage(w, night, trend.Value.Nights) })
	}
	if err == nil {
		fmt.Fprintln(a.Err, printable("Wrote "+path))
	}
	return err
}
