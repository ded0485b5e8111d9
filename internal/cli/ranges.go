package cli

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"skill/internal/protocol"
)

// rangeFlags is a --start and an --end, with a prefix such as "a-".
type rangeFlags struct {
	prefix     string
	start, end timeFlag
}

func (a *app) addRangeFlags(command *cobra.Command, prefix, what string) *rangeFlags {
	r := &rangeFlags{prefix: prefix, start: timeFlag{now: a.now}, end: timeFlag{now: a.now}}
	command.Flags().Var(&r.start, prefix+"start", "start of "+what)
	command.Flags().Var(&r.end, prefix+"end", "end of "+what+", included (default with a start: now)")
	return r
}

func (r *rangeFlags) given() bool { return r.start.value != nil || r.end.value != nil }

// check is a command's PreRunE: it finds wrong usage before any daemon is needed.
func (r *rangeFlags) check(*cobra.Command, []string) error {
	switch {
	case !r.given():
		return nil
	case r.start.value == nil:
		return usagef("--%[1]send needs --%[1]sstart", r.prefix)
	}
	return r.span().Validate()
}

// span gives the range of flags that are given and checked.
func (r *rangeFlags) span() protocol.Range {
	span := protocol.Range{Start: *r.start.value, End: protocol.SecondsOf(r.end.now)}
	if r.end.value != nil {
		span.End = *r.end.value
	}
	return span
}

func (r *rangeFlags) arguments(span protocol.Range) string {
	return fmt.Sprintf("--%[1]sstart %[2]d --%[1]send %[3]d", r.prefix, span.Start, span.End)
}

// recentSessions gives the sessions, newest first; there is at least one.
func (a *app) recentSessions() ([]protocol.Session, error) {
	reply, err := a.daemon.Sessions(a.ctx)
	if err == nil && len(reply.Value.Sessions) == 0 {
		err = protocol.Errorf(protocol.NoData, "no data: nothing is recorded yet. Import a file with: skill import FILE")
	}
	return reply.Value.Sessions, err
}

// rangeOrSession gives the flags' range, or else that of a session, counted back from the newest.
func (a *app) rangeOrSession(command *cobra.Command, flags *rangeFlags, back int) (protocol.Range, error) {
	if flags.given() {
		return flags.span(), nil
	}
	sessions, err := a.recentSessions()
	if err != nil {
		return protocol.Range{}, err
	}
	if back >= len(sessions) {
		return protocol.Range{}, protocol.Errorf(protocol.NoData, "no data: there is no session %d; the oldest is %d", back, len(sessions)-1)
	}
	a.printRerun(command, flags.arguments(sessions[back].Range))
	return sessions[back].Range, nil
}

// printRerun says how to get the same answer once the default ranges have moved on.
func (a *app) printRerun(command *cobra.Command, ranges ...string) {
	words := append([]string{shellWord(a.Program), command.Name()}, ranges...)
	command.Flags().Visit(func(flag *pflag.Flag) {
		if flag.Value.Type() == "bool" && flag.Value.String() == "true" {
			words = append(words, "--"+flag.Name)
		} else {
			words = append(words, "--"+flag.Name+"="+shellWord(flag.Value.String()))
		}
	})
	fmt.Fprintln(a.Err, "rerun:", strings.Join(words, " "))
}

var plainWord = regexp.MustCompile(`^[\w./:+@-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
