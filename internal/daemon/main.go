package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/devices"
	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/service"
)

// Main runs skilld's command line, and gives its exit code: 0 done, 1 failed, 2 wrong usage, 3 the service is not running.
func Main(args []string, stdout, stderr io.Writer) int {
	stopSignals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stopSignals = append(stopSignals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals...)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	// A log reader that goes away must not end the night's recording.
	signal.Ignore(syscall.SIGPIPE)

	line := &commandLine{out: stdout, errOut: stderr}
	root := &cobra.Command{
		Use:           "skilld",
		Short:         "Record, measure, store and search EEG, locally",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().StringVar(&line.homeFlag, "home", "", "data folder (default $"+home.Variable+", else ~/.skilld)")
	root.AddCommand(line.runCommand(), line.seedCommand(), line.hardwareCommand())
	root.AddCommand(line.serviceCommands()...)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	failed, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, errNotRunning) {
		return 3
	}
	fmt.Fprintln(stderr, "skilld:", err)
	if line.understood {
		return 1
	}
	fmt.Fprintf(stderr, "See '%s --help'.\n", failed.CommandPath())
	return 2
}

func version() string {
	if !ble.Included {
		return protocol.Version + " (without Bluetooth; `make install` on a Mac includes it)"
	}
	return protocol.Version
}

const logLevelHelp = "the least that is logged: debug, info, warn or error"

type commandLine struct {
	out, errOut io.Writer
	level       levelFlag
	homeFlag    string
	// understood is set once the arguments have passed; what fails after that is not their fault.
	understood bool
}

func (c *commandLine) inHome(work func(context.Context, home.Home) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, _ []string) error {
		c.understood = true
		dir, err := home.Find(c.homeFlag)
		if err != nil {
			return err
		}
		return work(command.Context(), dir)
	}
}

func (c *commandLine) runCommand() *cobra.Command {
	var options Options
	var port int
	var noMDNS bool
	var logFile string
	command := &cobra.Command{
		Use:   "run",
		Short: "Run the daemon in the foreground",
		Example: `  skilld run                             serve the archive, with no device
  skilld run --source sim --home /tmp/x  a simulated Muse, in a throw-away folder
  skilld run --source replay:night.edf   play a file as if it were live`,
		Args: cobra.NoArgs,
		PreRunE: func(command *cobra.Command, _ []string) (err error) {
			if command.Flags().Changed("port") {
				options.Port = &port
			}
			if !validPort(port) {
				return fmt.Errorf("--port must be 0-65535, not %d", port)
			}
			if command.Flags().Changed("source") {
				_, err = devices.Parse(options.SourceSpec)
			}
			return err
		},
		RunE: c.inHome(func(ctx context.Context, dir home.Home) error {
			return service.Host(ctx, func(ctx context.Context) error {
				return c.withLog(logFile, func(log *slog.Logger) error {
					options.Home, options.Log, options.MDNS = dir, log, !noMDNS
					err := Run(ctx, options)
					if err == nil {
						log.Info("skilld has stored everything and stopped")
					}
					return err
				})
			})
		}),
	}
	command.Flags().StringVar(&options.SourceSpec, "source", "", "what to record: "+devices.Forms+" (default: the preferred device)")
	command.Flags().IntVar(&port, "port", protocol.DefaultPort, "loopback port of the API; 0 takes a free one")
	command.Flags().BoolVar(&noMDNS, "no-mdns", false, "do not announce the daemon over mDNS, whatever the preference")
	command.Flags().Var(&c.level, "log-level", logLevelHelp)
	command.Flags().StringVar(&logFile, "log-file", "", "log to this file, not to standard error; at 5 MiB it moves to FILE.1")
	return command
}

func (c *commandLine) seedCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "seed",
		Short:   "Fill an empty data folder with simulated sessions, to try things on",
		Example: "  skilld seed --home /tmp/x",
		Args:    cobra.NoArgs,
		RunE: c.inHome(func(ctx context.Context, dir home.Home) error {
			if !dir.Chosen {
				return fmt.Errorf("simulated sessions do not belong in your own archive: name a folder with --home or %s", home.Variable)
			}
			return Seed(ctx, dir, time.Now(), slog.New(slog.NewTextHandler(c.errOut, nil)))
		}),
	}
}
