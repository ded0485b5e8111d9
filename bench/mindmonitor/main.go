// Command mindmonitor serves bench/import_speed.py. "write HOURS" prints a
// Muse 2's night as Mind Monitor saves it; "parse FILE" prints its number of EEG samples.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/mindmonitor"
	"skill/internal/recording/mindmonitor/mindmonitortest"
	"skill/internal/recording/reading"
)

func main() {
	commands := map[string]func(string) error{"write": write, "parse": parse}
	if len(os.Args) != 3 || commands[os.Args[1]] == nil {
		log.Fatal("usage: mindmonitor write HOURS | parse FILE")
	}
	if err := commands[os.Args[1]](os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func write(hoursText string) error {
	hours, err := strconv.ParseFloat(hoursText, 64)
	if err != nil {
		return err
	}
	return mindmonitortest.File{
		Start: time.Date(2025, 1, 14, 22, 0, 0, 0, time.UTC), Seconds: hours * 3600, Sensors: mindmonitortest.Muse2,
		Events: func(row int) string {
			if row%2560 == 1000 {
				return "/muse/elements/blink"
			}
			return ""
		},
	}.Write(os.Stdout)
}

func parse(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := mindmonitor.Open(file, reading.Options{Zone: time.UTC})
	if err != nil {
		return err
	}
	for samples := 0; ; {
		packet, err := reader.Next()
		if errors.Is(err, io.EOF) {
			fmt.Println(samples)
			return nil
		} else if err != nil {
			return err
		}
		if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
			samples += block.Len()
		}
	}
}
