package service

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"skill/internal/home"
)

// Beside gives the skilld in the running program's folder, or "" if there is none.
func Beside() string {
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err != nil {
		return ""
	}
	program, _ := exec.LookPath(filepath.Join(filepath.Dir(self), serviceName)) // it adds .exe
	return program
}

// Command spells a subcommand of skilld on a folder, for the user's shell.
func Command(dir home.Home, subcommand string) string {
	program := serviceName
	if beside := Beside(); beside != "" && !isOnPath(beside) {
		program = ShellWord(beside)
	}
	if dir.Chosen {
		subcommand += " --home " + ShellWord(dir.Dir)
	}
	return program + " " + subcommand
}

func isOnPath(program string) bool {
	found, err := exec.LookPath(serviceName)
	if err == nil {
		found, err = filepath.EvalSymlinks(found)
	}
	return err == nil && found == program
}

var plainWord = regexp.MustCompile(`^[\w./:+@-]+$`)

// ShellWord quotes text so that a command can be pasted.
func ShellWord(text string) string {
	switch {
	case runtime.GOOS == "windows" && plainWord.MatchString(strings.ReplaceAll(text, `\`, "/")), plainWord.MatchString(text):
		return text
	case runtime.GOOS == "windows":
		return `"` + text + `"`
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// HowToStart tells the user what to do when no daemon answers on a folder.
func HowToStart(ctx context.Context, dir home.Home) string {
	run := "Start it with: " + Command(dir, "run")
	s, err := ForThisUser()
	if err != nil || dir.Chosen && !s.Serves(dir) {
		return run
	}
	switch state, err := s.State(ctx); {
	case errors.Is(err, ErrNoManager) && s.Serves(dir):
		return fmt.Sprintf("Its service is installed, but %v. %s", err, run)
	case err != nil:
		return run
	case state == NotInstalled:
		return fmt.Sprintf("%s, or for good, as a service, with: %s", run, Command(dir, "install"))
	case !s.Serves(dir):
		return "The service is for another data folder: name that with --home. For this one: " + Command(dir, "run")
	case state == Failing:
		return "Its service keeps failing. The log says why: " + s.Logs(dir)
	case state == Running:
		return "Its service is starting or stopping. If this lasts: " + Command(dir, "restart")
	}
	return "Start its service with: " + Command(dir, "start")
}

// WithoutManager names the alternative to a service.
func WithoutManager(dir home.Home) string {
	alternative := "have your own supervisor or container, or nohup, run: " + Command(dir, "run")
	if runtime.GOOS == "linux" {
		return "if this system runs systemd, log in directly, not by su or sudo; otherwise " + alternative
	}
	return alternative
}
