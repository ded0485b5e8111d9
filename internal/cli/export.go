package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/atomicfile"
	"skill/internal/client"
	"skill/internal/protocol"
)

func (a *app) exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export",
		Short: "Write a range's epochs as CSV or JSON",
		Long: `Write a row for each 5 s epoch: its time, every metric and its embedding.
Without a range, the newest session is used. Without -o the rows go to standard
output, or with --json into the reply's "data".`,
		Example: `  skill export -o last-session.csv
  skill export --start yesterday --end today --format json | jq '.[].focus'`,
		Args: cobra.NoArgs,
	}
	span := a.addRangeFlags(command, "", "the range")
	var params protocol.ExportParams
	command.Flags().StringVar(&params.Format, "format", "", "csv or json (default: by the file's name, else csv)")
	path := command.Flags().StringP("output", "o", "-", "file to write")
	_ = command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"csv", "json"}, cobra.ShellCompDirectiveNoFileComp))
	command.PreRunE = span.check
	command.RunE = a.withDaemon(func([]string) (err error) {
		if params.Range, err = a.rangeOrSession(command, span, 0); err != nil {
			return err
		}
		if params.Format == "" {
			params.Format = formatOf(*path)
		}
		if *path != "-" && *path != "/dev/stdout" {
			return a.exportToFile(params, *path)
		}
		if a.json {
			reply, err := a.daemon.ExportInline(a.ctx, params)
			return show(a, reply, err, nil)
		}
		reply, err := a.daemon.Export(a.ctx, params, a.Out)
		if reply.Value.Simulated {
			fmt.Fprintln(a.Err, simulatedNote)
		}
		return err
	})
	return command
}

// formatOf also passes on the endings of formats that the daemon may refuse: they must not get CSV in silence.
func formatOf(path string) string {
	switch ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); ending {
	case "json", "jsonl", "parquet", "edf", "xlsx":
		return ending
	}
	return "csv"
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
		p.line("Wrote %s as %s to %s", plural(r.Epochs, "epoch"), r.Format, path)
		p.noteSimulated(r.Simulated)
	})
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
