package cli

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"
)

const maxNights = 366

type sleepFlags struct {
	span, spanA, spanB *rangeFlags
	file               *fileFlags
	nights             int
	html               string
	compare, csv, cron bool
}

func (a *app) addSleepFlags(command *cobra.Command) *sleepFlags {
	f := &sleepFlags{
		span:  a.addRangeFlags(command, "", "the range"),
		spanA: a.addRangeFlags(command, "a-", "night A"),
		spanB: a.addRangeFlags(command, "b-", "night B"),
		file:  addFileFlags(command),
	}
	flags := command.Flags()
	flags.BoolVar(&f.compare, "compare", false, "set two nights side by side; without ranges, the two newest")
	flags.IntVar(&f.nights, "nights", 0, "list the newest `N` nights, with their means")
	flags.BoolVar(&f.csv, "csv", false, "print a row for each 30 s, or with --nights for each night")
	flags.StringVar(&f.html, "html", "", "also write the report as a self-contained page to `FILE`")
	flags.BoolVar(&f.cron, "cron", false, "print a crontab line that makes this report each morning")
	return f
}

func (f *sleepFlags) comparing() bool { return f.compare || f.spanA.given() || f.spanB.given() }

// check is the command's PreRunE: it finds wrong usage before any daemon is needed.
func (f *sleepFlags) check(command *cobra.Command, files []string) error {
	file, listing := len(files) > 0, command.Flags().Changed("nights")
	oneNight := file || f.span.given()
	asJSON, _ := command.Flags().GetBool("json") // the root has it
	for _, rule := range []struct {
		broken bool
		cause  string
	}{
		{f.csv && asJSON, "give --csv or --json, not both: each takes all of standard output"},
		{listing && (oneNight || f.comparing()), "--nights lists the newest nights, so it takes no file, range or --compare"},
		{f.comparing() && oneNight, "a comparison takes --a-start and --b-start, not a file, --start or --end"},
		{f.comparing() && f.csv, "--csv has no form for a comparison: use --json, or --nights with --csv"},
		{f.spanA.given() != f.spanB.given(), "give both ranges (--a-start and --b-start), or --compare alone"},
		{file && f.span.end.value != nil, "a file is reported whole, so it takes no --end; --start is the time of its first sample"},
		{!file && f.file.given(command), "--tz, --rate, --channels and --unit describe a FILE, and none is given"},
		{f.cron && (oneNight || f.spanA.given()), "--cron reports on a new night each morning, so it takes no file or range"},
		{command.Flags().Changed("html") && (f.html == "" || f.html[0] == '-'), "--html needs the name of a file to write"},
		{f.html != "" && (listing || f.comparing()), "--html shows one night and its trend, so it takes no --nights or comparison"},
		{file && sameFile(files[0], f.html), "--html names the recording itself, which it would replace"},
	} {
		if rule.broken {
			return usagef("%s", rule.cause)
		}
	}
	if listing && (f.nights < 1 || f.nights > maxNights) {
		return usagef("--nights must be 1-%d, not %d", maxNights, f.nights)
	}
	if file {
		return f.file.check(command)
	}
	return cmp.Or(f.span.check(command, nil), f.spanA.check(command, nil), f.spanB.check(command, nil))
}

func sameFile(path, other string) bool {
	info, err := os.Stat(path)
	otherInfo, otherErr := os.Stat(other)
	return err == nil && otherErr == nil && os.SameFile(info, otherInfo)
}
