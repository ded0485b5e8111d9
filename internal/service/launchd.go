package service

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	kardianos "github.com/kardianos/service"

	"skill/internal/home"
)

// plistFormat has no StandardErrorPath, since launchd lets that file grow for
// ever. Interactive keeps macOS from throttling the daemon as background work.
const plistFormat = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
	<key>Label</key><string>%s</string>
	<key>ProgramArguments</key>
	<array>%s
	</array>
	<key>EnvironmentVariables</key>
	<dict>%s
	</dict>
	<key>RunAtLoad</key><true/>
	<key>KeepAlive</key><true/>
	<key>ThrottleInterval</key><integer>%d</integer>
	<key>ExitTimeOut</key><integer>%d</integer>
	<key>ProcessType</key><string>Interactive</string>
</dict>
</plist>
`

type launchd struct{ userDir string }

func (launchd) platform() string { return "darwin-launchd" }

func (launchd) identify() kardianos.Config {
	return kardianos.Config{Name: serviceName, Option: kardianos.KeyValue{"UserService": true}}
}

func (m launchd) definition() (string, error) {
	return readDefinition(filepath.Join(m.userDir, "Library", "LaunchAgents", serviceName+".plist"))
}

func (m launchd) define(launch Launch) (kardianos.Config, string, error) {
	config := m.identify()
	words := slices.Concat([]string{launch.Program}, launch.arguments(), []string{"--log-file", m.logFile()})
	var environment strings.Builder
	for _, name := range slices.Sorted(maps.Keys(launch.Environment)) {
		fmt.Fprintf(&environment, "\n\t\t<key>%s</key><string>%s</string>", plistText(name), plistText(launch.Environment[name]))
	}
	text := fmt.Sprintf(plistFormat, serviceName, m.spell(words...), &environment, restartSeconds, stopSeconds)
	if strings.ContainsRune(text, '\uFFFD') { // what encoding/xml puts in their place
		return config, "", fmt.Errorf("a plist cannot hold control characters, or bytes that are not UTF-8: rename the folder in %q", words)
	}
	config.Option["LaunchdConfig"] = text
	return config, text, nil
}

func (launchd) spell(words ...string) (text string) {
	for _, word := range words {
		text += "\n\t\t<string>" + plistText(word) + "</string>"
	}
	return text
}

// plistText also hides {, with which kardianos/service's templates begin.
func plistText(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder takes everything
	return strings.ReplaceAll(escaped.String(), "{", "&#123;")
}

func (launchd) complete(context.Context, Launch) error { return nil }

// state takes a loaded job without a process for a failing one, since KeepAlive leaves no other reason.
func (launchd) state(ctx context.Context) (State, error) {
	output, err := ask(ctx, "launchctl", "list", serviceName)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%w (%w)", ErrNoManager, err)
	case err != nil:
		return Stopped, nil //nolint:nilerr // the job is not loaded
	case strings.Contains(output, `"PID" = `):
		return Running, nil
	}
	return Failing, nil
}

func (m launchd) logFile() string { return filepath.Join(m.userDir, "Library", "Logs", "skilld.log") }

func (m launchd) logs(home.Home) string { return m.logFile() }

func (launchd) advise(error) string {
	return "log in at the Mac's own screen, and allow skilld in System Settings > General > Login Items"
}
