package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/home"
	"skill/internal/service"
)

// startTime allows for migrating a large archive.
const startTime = time.Minute

// errNotRunning is the outcome of a status that has said all there is to say.
var errNotRunning = errors.New("the service is not running")

// control is one of the service's subcommands at work.
type control struct {
	*commandLine
	ctx     context.Context
	dir     home.Home
	service *service.Service
	// state is from before the subcommand.
	state service.State
}

func (c *commandLine) serviceCommands() []*cobra.Command {
	command := func(name, summary string, act func(*control) error) *cobra.Command {
		return &cobra.Command{Use: name, Short: summary, Args: cobra.NoArgs, RunE: c.inHome(func(ctx context.Context, dir home.Home) error {
			return (&control{commandLine: c, ctx: ctx, dir: dir}).do(name, act)
		})}
	}
	install := command("install", "Run the daemon as your own service, now and from each boot or login", (*control).install)
	install.Example = `  skilld install
  skilld install --home /data/eeg --log-level debug`
	install.Flags().Var(&c.level, "log-level", logLevelHelp)
	return []*cobra.Command{
		install,
		command("uninstall", "Stop and remove the service, and keep the data", (*control).uninstall),
		command("start", "Start the service, and wait until it answers", (*control).start),
		command("stop", "Store everything and stop the service, until the next start, boot or login", (*control).stop),
		command("restart", "Stop and start the service, as after an upgrade", (*control).restart),
		command("status", "Say whether the service is running; exit with 3 if not", (*control).status),
	}
}

func (c *control) do(name string, act func(*control) error) (err error) {
	if user := os.Getenv("SUDO_USER"); os.Geteuid() == 0 && user != "" && user != "root" {
		return errors.New("the service belongs to the user whose EEG it records: run this without sudo")
	}
	if c.service, err = service.ForThisUser(); err == nil {
		c.state, err = c.service.State(c.ctx)
	}
	switch {
	case errors.Is(err, service.ErrNoManager) && name == "status":
		c.say("service  %v", err)
		c.sayWhetherItAnswers()
		return errNotRunning
	case errors.Is(err, service.ErrNoManager):
		return fmt.Errorf("%w: %s", err, service.WithoutManager(c.dir))
	case err != nil:
		return err
	case name != "install" && c.state != service.NotInstalled && c.dir.Chosen && !c.service.Serves(c.dir):
		// A shell that is set to a throw-away folder must not stop the night's recording.
		return fmt.Errorf("the service is for another data folder than %s: leave out --home and %s", c.dir.Dir, home.Variable)
	}
	return act(c)
}

func (c *control) say(format string, args ...any) { fmt.Fprintf(c.out, format+"\n", args...) }

func (c *control) install() error {
	program, err := os.Executable()
	if err != nil {
		return fmt.Errorf("cannot find this program's path: %w", err)
	}
	launch := service.Launch{Program: program, Home: c.dir}
	if c.level.Level != slog.LevelInfo {
		launch.Flags = []string{"--log-level", c.level.String()}
	}
	// A service lacks the shell's variables, and this one moves the token.
	if config := os.Getenv("XDG_CONFIG_HOME"); config != "" && !c.dir.Chosen {
		launch.Environment = map[string]string{"XDG_CONFIG_HOME": config}
	}
	if err := c.checkFolder(); err != nil {
		return err
	}
	changed, err := c.service.Install(c.ctx, launch)
	switch {
	case err != nil:
		return err
	case !changed:
		c.say("The service is already installed.")
	case c.state == service.NotInstalled:
		c.say("Installed %s as a service, with its data in %s.", program, c.dir.Dir)
	default:
		c.say("Replaced the service: it now runs %s, with its data in %s.", program, c.dir.Dir)
	}
	if lingers, applies := c.service.Lingers(c.ctx); applies && !lingers {
		if err := c.service.Linger(c.ctx); err != nil {
			fmt.Fprintf(c.errOut, "warning: the service will stop when you log out (%v). To keep it running: %s\n", err, service.LingerCommand)
		} else {
			c.say("Turned on lingering, so that it runs on after you log out.")
		}
	}
	return c.startAndWait()
}

// checkFolder finds now what would otherwise fail again and again, out of sight.
func (c *control) checkFolder() error {
	if _, err := readPreferences(c.dir.Path(preferencesFile)); err != nil {
		return err
	}
	if c.service.Serves(c.dir) {
		if c.state == service.Running {
			return nil
		}
		if err := c.service.Stop(c.ctx); err != nil { // its next try could hold the lock
			return err
		}
	}
	lock, err := claim(c.dir)
	if err != nil {
		return err
	}
	return lock.Unlock()
}

func (c *control) uninstall() error {
	if c.state == service.NotInstalled {
		c.say("The service is not installed.")
		return nil
	}
	err := c.service.Uninstall(c.ctx)
	if err == nil {
		c.say("Removed the service. Your data is kept.")
	}
	return err
}

func (c *control) start() error {
	if err := c.checkStart(); err != nil {
		return err
	}
	return c.startAndWait()
}

func (c *control) restart() error {
	if err := c.checkStart(); err != nil {
		return err
	}
	if err := c.service.Stop(c.ctx); err != nil {
		return err
	}
	return c.startAndWait()
}

func (c *control) checkStart() error {
	if c.state == service.NotInstalled {
		return fmt.Errorf("the service is not installed: install it with: %s", service.Command(c.dir, "install"))
	}
	if !c.service.Serves(c.dir) {
		return nil
	}
	return c.checkFolder()
}

func (c *control) startAndWait() error {
	if err := c.service.Start(c.ctx); err != nil {
		return err
	}
	if !c.service.Serves(c.dir) {
		c.say("Started the service, which has a data folder of its own.")
		return nil
	}
	for begun := time.Now(); !c.answers(); time.Sleep(100 * time.Millisecond) {
		state, err := c.service.State(c.ctx)
		switch waited := time.Since(begun); {
		case c.ctx.Err() != nil:
			return errors.New("interrupted")
		case err != nil:
			return err
		case waited > startTime:
			return fmt.Errorf("the service does not answer after %s. The log says why: %s", startTime, c.service.Logs(c.dir))
		case state != service.Running && waited > time.Second: // launchd shows a job before its process
			return fmt.Errorf("the service failed to start. The log says why: %s", c.service.Logs(c.dir))
		}
	}
	c.say("The service is running.")
	return nil
}

func (c *control) answers() bool {
	conn, err := c.dir.Dial(c.ctx)
	if err == nil {
		_ = conn.Close() // nothing was sent
	}
	return err == nil
}

func (c *control) stop() error {
	if err := c.service.Stop(c.ctx); err != nil {
		return err
	}
	if c.state == service.NotInstalled {
		c.say("The service is not installed.")
	} else {
		c.say("The service is stopped.")
	}
	if c.answers() {
		c.say("A skilld that is not the service still runs on %s: end it with Ctrl-C or SIGTERM.", c.dir.Dir)
	}
	return nil
}

func (c *control) status() error {
	if c.state != service.NotInstalled && !c.service.Serves(c.dir) {
		c.say("service  %s, for another data folder", c.state)
	} else {
		c.say("service  %s", c.state)
	}
	c.sayWhetherItAnswers()
	if c.state != service.NotInstalled {
		c.say("log      %s", c.service.Logs(c.dir))
		if lingers, applies := c.service.Lingers(c.ctx); applies && !lingers {
			c.say("warning  it stops when you log out. To keep it running: %s", service.LingerCommand)
		}
	}
	if c.state != service.Running {
		return errNotRunning
	}
	return nil
}

func (c *control) sayWhetherItAnswers() {
	if c.answers() {
		c.say("daemon   answers on %s", c.dir.Dir)
	} else {
		c.say("daemon   none on %s", c.dir.Dir)
	}
}
