package service

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	kardianos "github.com/kardianos/service"

	"skill/internal/home"
)

const unitFormat = `# Written by skilld install, which replaces it. For changes of your own: systemctl --user edit skilld
[Unit]
Description=%s
StartLimitIntervalSec=0

[Service]
ExecStart=%s
%sRestart=always
RestartSec=%d
TimeoutStopSec=%d
UMask=0077

[Install]
WantedBy=default.target
`

type systemd struct{ userDir string }

func (systemd) platform() string { return "linux-systemd" }

func (systemd) identify() kardianos.Config {
	return kardianos.Config{Name: serviceName, Option: kardianos.KeyValue{"UserService": true}}
}

func (m systemd) definition() (string, error) {
	return readDefinition(filepath.Join(m.userDir, ".config", "systemd", "user", serviceName+".service"))
}

func (m systemd) define(launch Launch) (kardianos.Config, string, error) {
	config := m.identify()
	if strings.ContainsAny(launch.Program, `"'\`) || strings.ContainsFunc(launch.Program, unicode.IsControl) {
		return config, "", fmt.Errorf("systemd runs no program with a quote, a backslash or a control character in its path: move %q", launch.Program)
	}
	var environment strings.Builder
	for _, name := range slices.Sorted(maps.Keys(launch.Environment)) {
		fmt.Fprintf(&environment, "Environment=%s\n", unitWord(name+"="+launch.Environment[name]))
	}
	command := unitWord(launch.Program) + m.spell(launch.arguments()...)
	text := fmt.Sprintf(unitFormat, description, command, &environment, restartSeconds, stopSeconds)
	config.Option["SystemdScript"] = text
	return config, text, nil
}

// spell doubles $, which systemd expands in arguments, but not in the program's path or in Environment.
func (systemd) spell(words ...string) (text string) {
	for _, word := range words {
		text += " " + unitWord(strings.ReplaceAll(word, "$", "$$"))
	}
	return text
}

// unitWord quotes bytes for systemd. It also hides {, with which kardianos/service's templates begin.
func unitWord(text string) string {
	var word strings.Builder
	for _, b := range []byte(text) {
		switch {
		case b == '%':
			word.WriteString("%%")
		case b < ' ' || b > '~' || b == '"' || b == '\\' || b == '{':
			fmt.Fprintf(&word, `\x%02x`, b)
		default:
			word.WriteByte(b)
		}
	}
	return `"` + word.String() + `"`
}

func (systemd) complete(ctx context.Context, _ Launch) error {
	_, err := ask(ctx, "systemctl", "--user", "enable", serviceName+".service")
	return err
}

func (systemd) state(ctx context.Context) (State, error) {
	output, err := ask(ctx, "systemctl", "--user", "show", "--property=ActiveState", "--property=SubState", serviceName+".service")
	if err != nil {
		return "", fmt.Errorf("%w (%w)", ErrNoManager, err)
	}
	return unitState(output), nil
}

func unitState(properties string) State {
	fields := strings.Fields(properties)
	switch {
	case slices.Contains(fields, "ActiveState=failed"), strings.Contains(properties, "SubState=auto-restart"):
		return Failing
	case slices.Contains(fields, "ActiveState=inactive"):
		return Stopped
	}
	return Running
}

func (systemd) logs(home.Home) string { return "journalctl --user-unit skilld" }

func (systemd) advise(error) string { return "see why with: systemctl --user status skilld" }

// Lingers reports whether systemd keeps the service after the user's last session. Other managers have no such setting.
func (s *Service) Lingers(ctx context.Context) (lingers, applies bool) {
	if _, ok := s.manager.(systemd); !ok {
		return false, false
	}
	// It fails for a user who neither lingers nor is logged in.
	output, _ := ask(ctx, "loginctl", "show-user", strconv.Itoa(os.Getuid()), "--property=Linger")
	return strings.TrimSpace(output) == "Linger=yes", true
}

// LingerCommand is how an administrator does what Linger tries.
const LingerCommand = `sudo loginctl enable-linger "$USER"`

// Linger keeps this user's systemd services running after logout, and starts them at boot.
func (*Service) Linger(ctx context.Context) error {
	_, err := ask(ctx, "loginctl", "--no-ask-password", "enable-linger", strconv.Itoa(os.Getuid()))
	return err
}
