// Package cli is the skill command line: a file for each subcommand.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/home"
	"skill/internal/protocol"
)

// The exit codes.
const (
	exitFailed   = 1
	exitUsage    = 2
	exitNoDaemon = 3
	exitNoData   = 4
)

// Process is what the system gave the program.
type Process struct {
	// Program is the path that it was called by. Hints repeat it, since a bare "skill" may be procps's.
	Program  string
	Args     []string
	In       io.Reader
	Out, Err io.Writer
}

// app is one run of the program.
type app struct {
	Process
	ctx      context.Context
	now      time.Time
	homeFlag string
	port     int
	json     bool
	daemon   *client.Client // nil until a command needs it
	// understood is set once cobra has accepted the arguments.
	understood bool
}

// Main runs the command line, and gives its exit code.
func Main(ctx context.Context, process Process) int {
	a := &app{Process: process, ctx: ctx, now: time.Now()}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, a.Args...)) // never nil, for which cobra reads os.Args
	command, err := root.ExecuteC()
	if a.daemon != nil {
		a.daemon.Close()
	}
	if err == nil {
		return 0
	}
	if !a.understood {
		// Parsing may have stopped before it reached the flag.
		a.json = a.json || slices.Contains(a.Args, "--json")
		err = usagef("%v\nSee '%s --help'.", err, command.CommandPath())
	}
	a.report(err)
	return exitCode(err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "skill",
		Short: "Ask skilld about your EEG",
		Long: `Ask skilld about your EEG. For research use; this is not a medical device.

` + timeHelp + `

Exit codes: 0 done, 1 failed, 2 wrong usage, 3 no daemon, 4 no data in the range.`,
		Example: `  skill connect
  skill status
  skill sleep
  skill import night.edf
  skill label "deep work" --start "25m ago"
  skill compare --json | jq .insights.deltas.focus`,
		Version:       protocol.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			if a.port < 0 || a.port > 65535 {
				return fmt.Errorf("--port must be 1-65535, not %d", a.port)
			}
			// Cobra would check these only after this hook.
			if err := command.ValidateFlagGroups(); err != nil {
				return err
			}
			a.understood = true
			return nil
		},
	}
	root.SetIn(a.In)
	root.SetOut(a.Out)
	root.SetErr(a.Err)
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print the daemon's reply as JSON, and nothing else")
	flags.StringVar(&a.homeFlag, "home", "", "data folder of the daemon (default $"+home.Variable+", else ~/.skilld)")
	flags.IntVar(&a.port, "port", 0, "reach the daemon on this loopback port, not by its socket")
	root.AddCommand(
		a.devicesCommand(), a.connectCommand(), a.disconnectCommand(), a.forgetCommand(), a.fitCommand(), a.configCommand(), a.doctorCommand(),
		a.statusCommand(), a.sessionsCommand(), a.sessionCommand(), a.labelCommand(), a.searchCommand(), a.compareCommand(),
		a.sleepCommand(), a.sleepScheduleCommand(), a.importCommand(), a.exportCommand(), a.listenCommand(), a.metricsCommand(), a.rawCommand(),
		a.importsCommand(), a.deleteCommand(), a.backupCommand(), a.restoreCommand(), a.checkCommand(),
	)
	return root
}

// withDaemon makes a command's body that runs once the daemon is found.
func (a *app) withDaemon(run func(args []string) error) func(*cobra.Command, []string) error {
	return func(_ *cobra.Command, args []string) error {
		dir, err := home.Find(a.homeFlag)
		if err != nil {
			return err
		}
		if a.daemon, err = client.Connect(a.ctx, dir, a.port); err != nil {
			return err
		}
		if a.daemon.Guessed {
			if status, err := a.daemon.Status(a.ctx); err == nil && status.Value.Daemon.Home != dir.Dir {
				fmt.Fprintln(a.Err, printable(fmt.Sprintf("note: using the daemon on port %d, whose data folder is %s", status.Value.Daemon.Port, status.Value.Daemon.Home)))
			}
		}
		return run(args)
	}
}

// show prints a reply as JSON, or through render for a person.
func show[T any](a *app, reply client.Reply[T], err error, render func(*page, T)) error {
	if a.json && reply.JSON != nil {
		if _, writeErr := fmt.Fprintf(a.Out, "%s\n", reply.JSON); writeErr != nil || err == nil {
			return writeErr
		}
		return reported{err}
	}
	if err != nil {
		return err
	}
	page := newPage(a.Out)
	render(page, reply.Value)
	return page.flush()
}

// reported is a failure that the user has already been shown.
type reported struct{ error }

func (r reported) Unwrap() error { return r.error }

func (a *app) report(err error) {
	if _, done := errors.AsType[reported](err); done {
		return
	}
	if a.ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if a.json {
		_ = json.NewEncoder(a.Out).Encode(protocol.Failure("", err)) // there is nowhere left to report to
		return
	}
	fmt.Fprintln(a.Err, "skill:", printableLines(err.Error()))
}

func usagef(format string, args ...any) error {
	return protocol.Errorf(protocol.BadRequest, format, args...)
}

func exitCode(err error) int {
	switch protocol.CodeOf(err) {
	case protocol.BadRequest:
		return exitUsage
	case protocol.NoDaemon:
		return exitNoDaemon
	case protocol.NoData:
		return exitNoData
	}
	return exitFailed
}
