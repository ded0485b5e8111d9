package service

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"syscall"

	kardianos "github.com/kardianos/service"
	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"

	"skill/internal/home"
)

// controlManager runs skilld under a virtual account, which needs no password
// and gets only the folders that complete names. As LocalSystem, it would hand
// the machine to whoever can replace the program or a file in the data folder.
type controlManager struct{ name, userDir string }

func otherManager(userDir string) (manager, error) {
	account, err := user.Current()
	if err != nil {
		return nil, err
	}
	// Services are the machine's, so each user's has a name of its own.
	suffix := regexp.MustCompile(`[^\pL\pN]`).ReplaceAllString(filepath.Base(account.Username), "_")
	return controlManager{serviceName + "-" + suffix, userDir}, nil
}

func (controlManager) platform() string { return "windows-service" }

func (m controlManager) identify() kardianos.Config { return kardianos.Config{Name: m.name} }

func (m controlManager) account() string { return `NT SERVICE\` + m.name }

func (m controlManager) define(launch Launch) (kardianos.Config, string, error) {
	config := kardianos.Config{
		Name: m.name, DisplayName: m.name, Description: description, UserName: m.account(),
		Executable: launch.Program, Arguments: append(launch.arguments(), "--log-file", m.logs(launch.Home)),
		// With these, the daemon finds the folder and the token where the CLI does.
		EnvVars: map[string]string{"USERPROFILE": m.userDir, "APPDATA": os.Getenv("APPDATA")},
		Option:  kardianos.KeyValue{"OnFailure": "restart", "OnFailureDelayDuration": fmt.Sprint(restartSeconds, "s")},
	}
	maps.Copy(config.EnvVars, launch.Environment)
	commandLine := m.spell(append([]string{launch.Program}, config.Arguments...)...)
	return config, commandLine, nil
}

func (controlManager) spell(words ...string) (text string) {
	for _, word := range words {
		text += syscall.EscapeArg(word) + " "
	}
	return text
}

func (m controlManager) complete(ctx context.Context, launch Launch) error {
	token, err := launch.Home.TokenPath()
	if err != nil {
		return err
	}
	system, err := windows.GetSystemDirectory()
	if err != nil {
		return err
	}
	owner, err := user.Current()
	if err != nil {
		return err
	}
	grant := func(path, to, rights string) error {
		if output, err := exec.CommandContext(ctx, filepath.Join(system, "icacls.exe"), path, "/grant", to+":"+rights).CombinedOutput(); err != nil {
			return fmt.Errorf("cannot let %s use %s: %w: %s", to, path, err, output)
		}
		return nil
	}
	const modifyAllWithin = "(OI)(CI)M"
	for _, folder := range []string{launch.Home.Dir, filepath.Dir(token)} {
		// The user's own grant covers what the service makes, the socket above all.
		if err := errors.Join(os.MkdirAll(folder, 0o700), grant(folder, m.account(), modifyAllWithin), grant(folder, "*"+owner.Uid, modifyAllWithin)); err != nil {
			return err
		}
	}
	return grant(launch.Program, m.account(), "RX")
}

// query asks only for rights that every user has. It does not call read if the service is not installed.
func (m controlManager) query(read func(*mgr.Service) error) error {
	control, err := windows.OpenSCManager(nil, nil, windows.SC_MANAGER_CONNECT)
	if err != nil {
		return fmt.Errorf("%w (%w)", ErrNoManager, err)
	}
	defer windows.CloseServiceHandle(control) //nolint:errcheck // it was only read
	handle, err := windows.OpenService(control, windows.StringToUTF16Ptr(m.name), windows.SERVICE_QUERY_CONFIG|windows.SERVICE_QUERY_STATUS)
	if errors.Is(err, windows.ERROR_SERVICE_DOES_NOT_EXIST) {
		return nil
	}
	if err != nil {
		return err
	}
	installed := &mgr.Service{Name: m.name, Handle: handle}
	defer installed.Close()
	return read(installed)
}

func (m controlManager) definition() (text string, err error) {
	err = m.query(func(installed *mgr.Service) error {
		config, err := installed.Config()
		text = config.BinaryPathName + " "
		return err
	})
	return text, err
}

func (m controlManager) state(context.Context) (State, error) {
	state := Stopped
	err := m.query(func(installed *mgr.Service) error {
		status, err := installed.Query()
		if status.State != svc.Stopped {
			state = Running
		} else if code := syscall.Errno(status.Win32ExitCode); code != 0 && code != windows.ERROR_SERVICE_NEVER_STARTED {
			state = Failing
		}
		return err
	})
	return state, err
}

func (controlManager) logs(dir home.Home) string { return dir.Path("skilld.log") }

func (controlManager) advise(err error) string {
	if errors.Is(err, windows.ERROR_ACCESS_DENIED) {
		return "this needs a terminal opened with Run as administrator"
	}
	return "the System log in Event Viewer says more"
}
