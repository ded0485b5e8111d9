// Package home finds the data folder and the files in it that both programs use.
package home

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strings"
)

const (
	// Variable moves the data folder.
	Variable = "SKILL_HOME"
	// TokenVariable stands in for the token's file.
	TokenVariable = "SKILL_DAEMON_TOKEN"
)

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
	dir, err := os.UserHomeDir()
	if err != nil {
		dir, err = AccountDir()
	}
	if err != nil {
		return Home{}, fmt.Errorf("cannot find your home folder (%w): set %s", err, Variable)
	}
	return Home{Dir: filepath.Join(dir, ".skilld")}, nil
}

// AccountDir gives the user's home folder as the system records it, whatever HOME says.
func AccountDir() (string, error) {
	account, err := user.Current()
	if err != nil {
		return "", err
	}
	if account.HomeDir == "" {
		return "", errors.New("the account has none")
	}
	return account.HomeDir, nil
}

// configDir is os.UserConfigDir, also where HOME is unset.
func configDir() (string, error) {
	dir, err := os.UserConfigDir()
	if err == nil || runtime.GOOS == "windows" {
		return dir, err
	}
	dir, err = AccountDir()
	if runtime.GOOS == "darwin" {
		return filepath.Join(dir, "Library", "Application Support"), err
	}
	return filepath.Join(dir, ".config"), err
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
		if config, err = configDir(); err != nil {
			return "", fmt.Errorf("cannot find the token's folder (%w): set %s", err, Variable)
		}
	}
	return filepath.Join(config, "skill", "daemon", "auth.token"), nil
}

// Token gives SKILL_DAEMON_TOKEN, else the token in the file, else "".
func (h Home) Token() (string, error) {
	if token := os.Getenv(TokenVariable); token != "" {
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
