package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/atomicfile"
	"skill/internal/client"
	"skill/internal/protocol"
)

func (a *app) exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export",
		Short: "Write a range's epochs, markers or raw signal to a file",
		Long: `csv, json, jsonl and parquet have a row for each 5 s epoch: its time, metrics,
embedding, sleep stage, labels and markers. edf (16 bits) and bdf (24 bits) have
the raw signal, with markers and labels as annotations.

Without a range, the newest session is used. Without -o the file goes to standard
output, or with --json into the reply's "data".`,
		Example: `  skill export -o last-session.csv
  skill export --start 2026-01-01 --metrics focus,hr -o year.parquet
  skill export --start "yesterday 22:00" --end "today 08:00" -o night.edf
  skill export --table markers --format jsonl | jq .sample`,
		Args: cobra.NoArgs,
	}
	span := a.addRangeFlags(command, "", "the range")
	var params protocol.ExportParams
	var formats []string
	for _, format := range protocol.ExportFormats {
		formats = append(formats, format.Name)
	}
	flags := command.Flags()
	flags.StringVar(&params.Format, "format", "", strings.Join(formats, ", ")+" (default: by the file's name, else csv)")
	flags.StringVar(&params.Table, "table", "", "a row for each of the epochs (default) or markers")
	flags.Var((*nameList)(&params.Metrics), "metrics", "only these metrics, such as focus,hr,embedding (default: all)")
	flags.StringVar(&params.Zone, "tz", "", "`ZONE` of the start time in edf and bdf, such as Europe/Paris or +01:00 (default: yours)")
	path := flags.StringP("output", "o", "-", "file to write")
	for flag, values := range map[string][]string{"format": formats, "table": {"epochs", "markers"}} {
		_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
	var format protocol.ExportFormat
	command.PreRunE = func(command *cobra.Command, args []string) (err error) {
		if format, err = protocol.FindExportFormat(cmp.Or(params.Format, formatOf(*path))); err != nil {
			return err
		}
		if format.Binary && isStandardOutput(*path) && (a.json || isTerminal(a.Out)) {
			return usagef("%s is binary, so it cannot go to a terminal or into --json: name a file with -o", format.Name)
		}
		return span.check(command, args)
	}
	command.RunE = a.withDaemon(func([]string) (err error) {
		if params.Range, err = a.exportRange(command, span, format.Signal || params.Table != ""); err != nil {
			return err
		}
		if params.Format = format.Name; format.Signal {
			params.Zone = cmp.Or(params.Zone, userZone())
		}
		if isStandardOutput(*path) {
			return a.exportToStandardOutput(params)
		}
		return a.exportToFile(params, *path)
	})
	return command
}

// nameList is a flag of names with commas between them, which may be repeated.
type nameList string

func (l *nameList) Set(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("name at least one")
	}
	*l = nameList(strings.TrimPrefix(string(*l)+","+text, ","))
	return nil
}

func (l *nameList) String() string { return string(*l) }

func (l *nameList) Type() string { return "NAMES" }

func isStandardOutput(path string) bool { return path == "-" || path == "/dev/stdout" }

// formatOf also passes on endings that will be refused: they must not get CSV in silence.
func formatOf(path string) string {
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if alias, ok := map[string]string{"ndjson": "jsonl", "pq": "parquet"}[ending]; ok {
		return alias
	}
	_, err := protocol.FindExportFormat(ending)
	if err == nil || slices.Contains([]string{"xlsx", "xls", "ods", "tsv", "gz", "zip", "xdf", "fif", "mat", "npy", "h5", "feather"}, ending) {
		return ending
	}
	return ""
}

// exportRange gives the flags' range, or the newest session's. widen adds the signal and markers before
// its first epoch and after its last.
func (a *app) exportRange(command *cobra.Command, flags *rangeFlags, widen bool) (protocol.Range, error) {
	if flags.given() || !widen {
		return a.rangeOrSession(command, flags, 0)
	}
	sessions, err := a.recentSessions()
	if err != nil {
		return protocol.Range{}, err
	}
	const margin = 60 // s: half of the gap that ends a session
	span := protocol.Range{Start: max(0, sessions[0].Start-margin), End: sessions[0].End + margin}
	a.printRerun(command, flags.arguments(span))
	return span, nil
}

func (a *app) exportToStandardOutput(params protocol.ExportParams) error {
	if a.json {
		reply, err := a.daemon.ExportInline(a.ctx, params)
		return show(a, reply, err, nil)
	}
	reply, err := a.daemon.Export(a.ctx, params, a.Out)
	if reply.Value.Simulated {
		fmt.Fprintln(a.Err, simulatedNote)
	}
	a.warnOfExport(reply.Value)
	return err
}

func (a *app) warnOfExport(reply protocol.ExportReply) {
	for _, warning := range reply.Warnings {
		fmt.Fprintln(a.Err, "warning:", printable(warning))
	}
}

func (a *app) exportToFile(params protocol.ExportParams, path string) error {
	var reply client.Reply[protocol.ExportReply]
	err := writeOutput(path, func(w io.Writer) (err error) {
		reply, err = a.daemon.Export(a.ctx, params, w)
		return err
	})
	if err == nil {
		absolute, _ := filepath.Abs(path) // it has just been written
		reply.JSON, err = protocol.Flatten(json.RawMessage(reply.JSON), map[string]string{"path": absolute})
	} else if protocol.CodeOf(err) == protocol.Failed {
		reply.JSON = nil // the daemon may have succeeded where the file failed
	}
	return show(a, reply, err, func(p *page, r protocol.ExportReply) {
		p.line("Wrote %s as %s to %s", describeExport(r), r.Format, path)
		p.noteSimulated(r.Simulated)
		a.warnOfExport(r)
	})
}

func describeExport(r protocol.ExportReply) string {
	switch s := r.Signal; {
	case s != nil:
		length := time.Duration(float64(s.Samples) / s.SampleRate * float64(time.Second)).Round(time.Second)
		return fmt.Sprintf("%s of %s at %.6g Hz, with %s and %s,", length, plural(s.Channels, "EEG channel"), s.SampleRate,
			plural(r.Markers, "marker"), plural(s.Labels, "label"))
	case r.Epochs == 0:
		return plural(r.Markers, "marker")
	}
	return plural(r.Epochs, "epoch")
}

// writeOutput replaces a file only once its new content is whole. A device or a pipe is written in place.
func writeOutput(path string, fill func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/")) {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file), file.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return atomicfile.Write(path, fill)
}
