package cli

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Save the whole archive as one file",
		Long: `Save every recording and label, the sleep schedule and the preferences as a tar
file that only you can read. Recording goes on meanwhile. A name that ends in
.gz or .tgz is compressed, and "-" is standard output. It is not encrypted.`,
		Example: `  skill backup eeg-2026-03-01.tar
  skill backup - | gpg --symmetric -o eeg.tar.gpg`,
		Args: cobra.ExactArgs(1),
		RunE: a.withDaemon(func(args []string) error {
			if args[0] == "-" || args[0] == "/dev/stdout" {
				return a.backupToOutput()
			}
			return a.backupToFile(args[0])
		}),
	}
}

func (a *app) backupToOutput() error {
	if a.json || isTerminal(a.Out) {
		return usagef("a backup is binary: name a file, or send it into a pipe without --json")
	}
	reply, err := a.daemon.Backup(a.ctx, a.Out)
	a.warnOfBackup(reply.Value)
	return err
}

func (a *app) backupToFile(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return usagef("%s is a folder: name a file, such as %s", path, filepath.Join(path, "eeg.tar"))
	}
	var reply client.Reply[protocol.BackupReply]
	err := writeOutput(path, func(w io.Writer) (err error) {
		if !strings.HasSuffix(path, ".gz") && !strings.HasSuffix(path, ".tgz") {
			reply, err = a.daemon.Backup(a.ctx, w)
			return err
		}
		compressor := gzip.NewWriter(w)
		if reply, err = a.daemon.Backup(a.ctx, compressor); err != nil {
			return err
		}
		return compressor.Close()
	})
	if err != nil {
		return fmt.Errorf("no backup was made: %w", err)
	}
	absolute, _ := filepath.Abs(path) // it has just been written
	reply.JSON, err = protocol.Flatten(json.RawMessage(reply.JSON), map[string]string{"path": absolute})
	return show(a, reply, err, func(p *page, r protocol.BackupReply) {
		a.warnOfBackup(r)
		p.line("Saved %s and the labels (%.1f MB) to %s", plural(r.Days, "day"), float64(r.Bytes)/1e6, path)
	})
}

func (a *app) warnOfBackup(reply protocol.BackupReply) {
	for _, warning := range reply.Warnings {
		fmt.Fprintln(a.Err, printable("warning: "+warning))
	}
}
