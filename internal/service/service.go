// Package service installs and controls skilld as a service of the current
// user: a systemd user unit, a launchd agent or a Windows service.
//
// kardianos/service does the installing, starting and stopping. The
// definitions and the state are ours: its unit does not start at login, and its
// status cannot tell a running daemon from one that fails over and over.
package service

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	kardianos "github.com/kardianos/service"

	"skill/internal/home"
)

const (
	serviceName = "skilld"
	description = "skilld, the local EEG service"
	// restartSeconds is the pause after a crash.
	restartSeconds = 3
	// stopSeconds is how long the daemon may take to store what it holds.
	stopSeconds = 90
	// askTime bounds a question to the service manager.
	askTime = 10 * time.Second
)

// ErrNoManager says that skilld cannot be a service here.
var ErrNoManager = errors.New("there is no service manager for this user")

// State is what the service is doing.
type State string

// The states.
const (
	NotInstalled State = "not installed"
	Stopped      State = "stopped"
	Running      State = "running"
	// Failing is a service that has exited by itself, and may be waiting for its next try.
	Failing State = "failing"
)

// Launch is how the service runs skilld.
type Launch struct {
	Program     string // absolute
	Home        home.Home
	Flags       []string // of skilld run, apart from --home
	Environment map[string]string
}

func (l Launch) arguments() []string {
	words := []string{"run"}
	if l.Home.Chosen {
		words = append(words, "--home", l.Home.Dir)
	}
	return append(words, l.Flags...)
}

// manager is one system's part.
type manager interface {
	// platform is the manager's name in kardianos/service.
	platform() string
	// identify gives what kardianos/service needs to find the service.
	identify() kardianos.Config
	// define gives the text that definition will give once the config is installed.
	define(Launch) (kardianos.Config, string, error)
	// definition gives the installed one, or "". It runs no program.
	definition() (string, error)
	// spell gives arguments as a definition holds them.
	spell(words ...string) string
	// complete does what the definition does not record. It may have been undone since the last install.
	complete(context.Context, Launch) error
	// state describes an installed service. It also reports ErrNoManager.
	state(context.Context) (State, error)
	logs(home.Home) string
	// advise says what to do about a refusal.
	advise(error) string
}

// Service is this user's one skilld service. Each change is safe to repeat.
type Service struct {
	manager manager
	userDir string
}

// ForThisUser finds the service, installed or not. It changes nothing.
func ForThisUser() (*Service, error) {
	userDir, err := os.UserHomeDir()
	if err != nil {
		userDir, err = home.AccountDir()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot find your home folder: %w", err)
	}
	s := &Service{userDir: userDir}
	switch runtime.GOOS {
	case "linux":
		s.manager = systemd{userDir}
	case "darwin":
		// kardianos/service writes the plist there, whatever HOME says.
		userDir, err = home.AccountDir()
		s.manager = launchd{userDir}
	default:
		s.manager, err = otherManager(userDir)
	}
	return s, err
}

// State asks the service manager. Its error may be ErrNoManager.
func (s *Service) State(ctx context.Context) (State, error) {
	state, err := s.manager.state(ctx)
	if err != nil {
		return "", err
	}
	text, err := s.manager.definition()
	if text == "" && state != Running {
		state = NotInstalled
	}
	return state, err
}

// Serves reports whether the service is installed, and for that folder.
func (s *Service) Serves(dir home.Home) bool {
	text, _ := s.manager.definition() // what cannot be read serves nobody
	if strings.Contains(text, s.manager.spell("run", "--home")) {
		return strings.Contains(text, s.manager.spell("run", "--home", dir.Dir))
	}
	return text != "" && dir.Dir == filepath.Join(s.userDir, ".skilld")
}

// Logs says where the service's log is read.
func (s *Service) Logs(dir home.Home) string { return s.manager.logs(dir) }

// Install makes the service start with the system or the login, and reports
// whether that changed anything. It stops and replaces a different definition.
func (s *Service) Install(ctx context.Context, launch Launch) (changed bool, err error) {
	config, wanted, err := s.manager.define(launch)
	if err != nil {
		return false, err
	}
	if _, err := s.manager.state(ctx); err != nil {
		return false, err
	}
	installed, err := s.manager.definition()
	if err != nil {
		return false, err
	}
	if changed = installed != wanted; changed {
		if err := s.Uninstall(ctx); err != nil {
			return false, err
		}
		if err := s.control(config, "install"); err != nil {
			return false, err
		}
	}
	return changed, s.manager.complete(ctx, launch)
}

// Uninstall stops and removes the service. It leaves the data.
func (s *Service) Uninstall(ctx context.Context) error {
	if err := s.Stop(ctx); err != nil {
		return err
	}
	if text, err := s.manager.definition(); err != nil || text == "" {
		return err
	}
	return s.control(s.manager.identify(), "uninstall")
}

// Start starts an installed service. It does not wait for the daemon to answer.
func (s *Service) Start(ctx context.Context) error {
	state, err := s.State(ctx)
	if err != nil || state == Running {
		return err
	}
	if err := s.Stop(ctx); err != nil { // launchd refuses to load what is loaded
		return err
	}
	return s.control(s.manager.identify(), "start")
}

// Stop ends the daemon until the next Start, login or boot.
func (s *Service) Stop(ctx context.Context) error {
	state, err := s.State(ctx)
	if err != nil || state == Stopped || state == NotInstalled {
		return err
	}
	if err := s.control(s.manager.identify(), "stop"); err != nil && state == Running {
		return err
	}
	return nil
}

// control names the manager itself. Left to guess, kardianos/service falls back on init scripts in /etc.
func (s *Service) control(config kardianos.Config, action string) error {
	for _, system := range kardianos.AvailableSystems() {
		if system.String() != s.manager.platform() {
			continue
		}
		handle, err := system.New(nil, &config)
		if err == nil {
			steps := map[string]func() error{"install": handle.Install, "uninstall": handle.Uninstall, "start": handle.Start, "stop": handle.Stop}
			err = steps[action]()
		}
		if err != nil {
			return fmt.Errorf("cannot %s the service (%w): %s", action, err, s.manager.advise(err))
		}
		return nil
	}
	return ErrNoManager
}

// ask runs one of the manager's programs. A failure carries what the program said of it.
func ask(ctx context.Context, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, askTime)
	defer cancel()
	command := exec.CommandContext(ctx, program, args...)
	command.WaitDelay = time.Second
	output, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		complaint, _, _ := strings.Cut(strings.TrimSpace(string(exit.Stderr)), "\n")
		err = fmt.Errorf("%s: %s", program, complaint)
	}
	return string(output), err
}

func readDefinition(path string) (string, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	}
	return string(text), err
}
