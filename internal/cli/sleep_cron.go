package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"skill/internal/client"
	"skill/internal/home"
	"skill/internal/protocol"
)

// reportDelay leaves time to sleep in.
const reportDelay = time.Hour

func (a *app) printCronLine(flags *sleepFlags) error {
	dir, err := home.Find(a.homeFlag)
	if err != nil {
		return err
	}
	words, err := a.cronArguments(dir, flags)
	if err != nil {
		return err
	}
	for i, word := range words {
		words[i] = cronWord(word)
	}
	command := strings.Join(append(cronVariables(dir), words...), " ")
	if strings.ContainsAny(command, "\r\n") {
		return usagef("a crontab line cannot hold a path with a line break in it")
	}
	wake, err := a.wakeTime(dir)
	if err != nil {
		return err
	}
	if _, set := os.LookupEnv("TZ"); set {
		fmt.Fprintln(a.Err, "note: TZ sets the report's clock, but cron reads the line's hour by the system's")
	}
	if a.port != 0 && os.Getenv(home.TokenVariable) != "" {
		fmt.Fprintln(a.Err, "note: the line leaves out the secret in "+home.TokenVariable+", and relies on the token's file")
	}
	at := wake.Add(reportDelay)
	_, err = fmt.Fprintf(a.Out, "%d %d * * * %s\n", at.Minute(), at.Hour(), command)
	return err
}

// wakeTime gives the schedule's, or the default one if no daemon answers.
func (a *app) wakeTime(dir home.Home) (wake time.Time, err error) {
	schedule := client.Reply[protocol.SleepSchedule]{Value: protocol.DefaultSleepSchedule}
	if a.daemon, err = client.Connect(a.ctx, dir, a.port); err == nil {
		schedule, err = a.daemon.SleepSchedule(a.ctx)
	} else if protocol.CodeOf(err) == protocol.NoDaemon {
		fmt.Fprintln(a.Err, "note: skilld does not answer, so the line assumes that you wake at", schedule.Value.WakeTime)
		err = nil
	}
	if err != nil {
		return wake, err
	}
	return time.Parse(clockLayout, schedule.Value.WakeTime)
}

// cronArguments repeats this run's command without --cron, and with every path absolute.
func (a *app) cronArguments(dir home.Home, flags *sleepFlags) ([]string, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program's path: %w", err)
	}
	page, err := filepath.Abs(flags.html)
	if err != nil {
		return nil, err
	}
	words := []string{program, "sleep"}
	add := func(when bool, more ...string) {
		if when {
			words = append(words, more...)
		}
	}
	add(dir.Chosen, "--home", dir.Dir)
	add(a.port != 0, "--port", strconv.Itoa(a.port))
	add(flags.nights > 0, "--nights", strconv.Itoa(flags.nights))
	add(flags.compare, "--compare")
	add(flags.html != "", "--html", page)
	add(flags.csv, "--csv")
	add(a.json, "--json")
	return words, nil
}

// cronVariables gives the assignments that cron's bare environment would lack.
func cronVariables(dir home.Home) (assignments []string) {
	names := []string{"TZ", "XDG_CONFIG_HOME"}
	if account, _ := home.AccountDir(); !dir.Chosen && account != os.Getenv("HOME") {
		names = append(names, "HOME")
	}
	for _, name := range names {
		if value, set := os.LookupEnv(name); set {
			assignments = append(assignments, name+"="+cronWord(value))
		}
	}
	return assignments
}

// cronQuoting escapes % outside the quotes, where cron and a bare shell read it
// alike. It also keeps backslashes apart, since some crons turn two into one.
var cronQuoting = strings.NewReplacer(`'`, `'\''`, `%`, `'\%'`, `\`, `\''`)

func cronWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + cronQuoting.Replace(text) + "'"
}
