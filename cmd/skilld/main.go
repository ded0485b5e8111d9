// Command skilld is the daemon that records, measures, stores and searches EEG.
package main

import (
	"os"

	"skill/internal/daemon"
)

func main() { os.Exit(daemon.Main(os.Args[1:], os.Stdout, os.Stderr)) }
