package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

// fileSpacing separates files that --start lays out; it is over the gap that ends a session.
const fileSpacing = 180

func (a *app) importCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE...",
		Short: "Add EDF, EDF+ or muselsl CSV recordings to the archive",
		Long: `Add recordings to the archive. The format is recognised by content; "-" reads
standard input. Each file is stored whole or not at all, and importing it again
changes nothing. With --json, each file's reply is one line.`,
		Example: `  skill import night.edf
  skill import rest.edf task.edf --start "2026-03-01 10:00"
  skill import --dry-run --json unknown.csv | jq .channels`,
		Args: cobra.MinimumNArgs(1),
	}
	start := &timeFlag{now: a.now}
	command.Flags().Var(start, "start", "time of the first sample; further files follow as separate sessions")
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
	for _, path := range paths {
		reply, err := a.importFile(path, params)
		if err == nil && params.Start != nil {
			params.Start = new(max(*params.Start, reply.Value.End) + fileSpacing)
		}
		if err == nil && params.DryRun && !reply.Value.AlreadyImported {
			a.warnOfOverlap(reply.Value, wouldStore)
			wouldStore = append(wouldStore, reply.Value)
		}
		if err != nil {
			err = fmt.Errorf("cannot import %s: %w", path, err)
		}
		if err = show(a, reply, err, renderImport); err != nil {
			a.report(err)
			firstErr = cmp.Or(firstErr, error(reported{err}))
		} else if !a.json {
			a.printWarnings(path, reply.Value)
		}
		if a.ctx.Err() != nil {
			break
		}
	}
	return firstErr
}

func (a *app) printWarnings(path string, file protocol.ImportReply) {
	for _, warning := range file.Warnings {
		fmt.Fprintln(a.Err, printable("warning: "+path+": "+warning))
	}
}

// warnOfOverlap says what the daemon cannot in a dry run, where it keeps none of the earlier files.
func (a *app) warnOfOverlap(file protocol.ImportReply, earlier []protocol.ImportReply) {
	for _, other := range earlier {
		if file.Start < other.End && other.Start < file.End {
			fmt.Fprintln(a.Err, printable(fmt.Sprintf("warning: %s overlaps %s in time, and only the first would be stored: see --start", other.Name, file.Name)))
			return
		}
	}
}

func (a *app) importFile(path string, params protocol.ImportParams) (none client.Reply[protocol.ImportReply], err error) {
	content, size := a.In, int64(0)
	if params.Name = "standard input"; path != "-" {
		file, info, err := openRecording(path)
		if err != nil {
			return none, err
		}
		defer file.Close()
		content, size, params.Name = file, info.Size(), filepath.Base(path)
		params.Modified = new(max(0, protocol.SecondsOf(info.ModTime())))
	}
	if isTerminal(a.Err) {
		progress := &progressBar{out: a.Err, name: params.Name, total: size}
		defer progress.erase()
		content = io.TeeReader(content, progress)
	}
	return a.daemon.Import(a.ctx, params, content)
}

func openRecording(path string) (*os.File, os.FileInfo, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, errors.Unwrap(err) // the caller names the path
	}
	if info.IsDir() {
		return nil, nil, errors.New("it is a folder: name the files in it")
	}
	file, err := os.Open(path)
	return file, info, errors.Unwrap(err)
}

func renderImport(p *page, r protocol.ImportReply) {
	verb := "Imported"
	if r.AlreadyImported {
		verb = "Already had"
	} else if r.DryRun {
		verb = "Would import"
	}
	p.line("%s %s: %s, %s, %s", verb, r.Name, describeRange(r.Range), plural(r.Epochs, "epoch"), plural(r.Markers, "marker"))
	p.line("  %s at %g Hz: %s", r.Format, r.SampleRate, strings.Join(r.Channels, ", "))
}
