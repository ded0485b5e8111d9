package daemon

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"skill/internal/logfile"
)

const logFileLimit = 5 << 20

// levelFlag is --log-level.
type levelFlag struct{ slog.Level }

func (levelFlag) Type() string { return "level" }

func (l levelFlag) String() string { return strings.ToLower(l.Level.String()) }

func (l *levelFlag) Set(text string) error {
	if l.UnmarshalText([]byte(text)) != nil {
		return errors.New("give debug, info, warn or error")
	}
	return nil
}

// withLog runs work with the log that the flags ask for, which libraries then use too.
func (c *commandLine) withLog(path string, work func(*slog.Logger) error) (err error) {
	to := c.errOut
	if path != "" {
		file, err := logfile.Open(path, logFileLimit)
		if err != nil {
			return fmt.Errorf("cannot open the log: %w", err)
		}
		defer file.Close()
		to = file
	}
	log := slog.New(slog.NewTextHandler(to, &slog.HandlerOptions{Level: c.level.Level}))
	slog.SetDefault(log)
	if err = work(log); err != nil && path != "" { // a service's standard error goes nowhere
		log.Error("skilld has failed", "error", err)
	}
	return err
}
