package nights

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"skill/internal/atomicfile"
	"skill/internal/protocol"
)

const (
	scheduleVersion = 1
	customPreset    = "custom"
	clockLayout     = "15:04"
)

// presets gives each one's bedtime and wake time.
var presets = map[string][2]string{
	protocol.DefaultSleepSchedule.Preset: {protocol.DefaultSleepSchedule.Bedtime, protocol.DefaultSleepSchedule.WakeTime},
	"early_bird":                         {"21:30", "05:30"},
	"night_owl":                          {"01:00", "09:00"},
	"short_sleeper":                      {"00:00", "06:00"},
	"long_sleeper":                       {"22:00", "08:00"},
}

// Schedule is the sleep schedule in a file. It is safe for concurrent use.
type Schedule struct {
	Path string
	mu   sync.Mutex
}

type scheduleFile struct {
	Version int `json:"version"`
	protocol.SleepScheduleParams
}

// Get gives the schedule, or the default one before any is set.
func (s *Schedule) Get() (protocol.SleepSchedule, error) {
	text, err := os.ReadFile(s.Path)
	if errors.Is(err, os.ErrNotExist) {
		return protocol.DefaultSleepSchedule, nil
	}
	var file scheduleFile
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	if file.Version > scheduleVersion {
		return protocol.SleepSchedule{}, fmt.Errorf("%s was written by a newer version of skilld: upgrade skilld", s.Path)
	}
	schedule, invalid := change(protocol.DefaultSleepSchedule, file.SleepScheduleParams)
	if err = cmp.Or(err, invalid); err != nil {
		return schedule, protocol.Errorf(protocol.Failed, "%s cannot be read (%v): mend or delete it", s.Path, err)
	}
	return schedule, nil
}

// Set applies a preset, then any times, and stores the result.
func (s *Schedule) Set(params protocol.SleepScheduleParams) (protocol.SleepSchedule, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	schedule, err := s.Get()
	if err == nil {
		schedule, err = change(schedule, params)
	}
	if err != nil {
		return schedule, err
	}
	text, err := json.Marshal(scheduleFile{scheduleVersion, protocol.SleepScheduleParams{
		Bedtime: schedule.Bedtime, WakeTime: schedule.WakeTime, Preset: schedule.Preset,
	}})
	if err != nil {
		return schedule, err
	}
	return schedule, atomicfile.WriteBytes(s.Path, append(text, '\n'))
}

func change(schedule protocol.SleepSchedule, params protocol.SleepScheduleParams) (protocol.SleepSchedule, error) {
	times, isPreset := presets[params.Preset]
	if !isPreset && params.Preset != "" && params.Preset != customPreset {
		return schedule, protocol.Errorf(protocol.BadRequest, "unknown preset %.40q; the presets are %s and %s",
			params.Preset, strings.Join(slices.Sorted(maps.Keys(presets)), ", "), customPreset)
	}
	bedtime, bedErr := readClock("bedtime", cmp.Or(params.Bedtime, times[0], schedule.Bedtime))
	wake, wakeErr := readClock("wake_time", cmp.Or(params.WakeTime, times[1], schedule.WakeTime))
	if err := cmp.Or(bedErr, wakeErr); err != nil {
		return schedule, err
	}
	if bedtime.Equal(wake) {
		return schedule, protocol.Errorf(protocol.BadRequest, "bedtime and wake_time are the same")
	}
	const dayMinutes = 24 * 60
	changed := protocol.SleepSchedule{
		Bedtime: bedtime.Format(clockLayout), WakeTime: wake.Format(clockLayout), Preset: cmp.Or(params.Preset, schedule.Preset),
		DurationMinutes: (int(wake.Sub(bedtime).Minutes()) + dayMinutes) % dayMinutes,
	}
	if presets[changed.Preset] != [2]string{changed.Bedtime, changed.WakeTime} {
		changed.Preset = customPreset
	}
	return changed, nil
}

func readClock(name, text string) (time.Time, error) {
	clock, err := time.Parse(clockLayout, text)
	if err != nil {
		return clock, protocol.Errorf(protocol.BadRequest, "%s must be HH:MM on a 24-hour clock, not %.40q", name, text)
	}
	return clock, nil
}
