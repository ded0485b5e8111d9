// Package home finds the data folder and the files in it that both programs use.
package home

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Variable moves the data folder.
const Variable = "SKILL_HOME"

// Home is a data folder.
type Home struct {
	Dir string // absolute
	// Chosen says that the user named the folder. It then also holds the token,
	// and the CLI talks to no other folder's daemon.
	Chosen bool
}

// Find gives the folder named by the flag, else by SKILL_HOME, else ~/.skilld. It creates nothing.
func Find(flag string) (Home, error) {
	dir := flag
	if dir == "" {
		dir = os.Getenv(Variable)
	}
	if dir != "" {
		absolute, err := filepath.Abs(dir)
		return Home{Dir: absolute, Chosen: true}, err
	}
	user, err := os.UserHomeDir()
	if err != nil {
		return Home{}, fmt.Errorf("cannot find your home folder (%w): set %s", err, Variable)
	}
	return Home{Dir: filepath.Join(user, ".skilld")}, nil
}

// Path gives the path of a file in the folder.
func (h Home) Path(name string) string { return filepath.Join(h.Dir, name) }

// TokenPath gives the token's file. The default is where NeuroSkill's clients read it.
func (h Home) TokenPath() (string, error) {
	if h.Chosen {
		return h.Path("auth.token"), nil
	}
	config := os.Getenv("XDG_CONFIG_HOME")
	if config == "" {
		var err error
		if config, err = os.UserConfigDir(); err != nil {
			return "", fmt.Errorf("cannot find the token's folder (%w): set %s", err, Variable)
		}
	}
	return filepath.Join(config, "skill", "daemon", "auth.token"), nil
}

// Token gives SKILL_DAEMON_TOKEN, else the token in the file, else "".
func (h Home) Token() (string, error) {
	if token := os.Getenv("SKILL_DAEMON_TOKEN"); token != "" {
		return token, nil
	}
	path, err := h.TokenPath()
	if err != nil {
		return "", err
	}
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	}
	return strings.TrimSpace(string(text)), err
}
