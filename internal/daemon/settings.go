package daemon

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"skill/internal/acquire/devices"
	"skill/internal/atomicfile"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

// settings is the preferences in force, and their file. It is safe for concurrent use.
type settings struct {
	path    string
	writing sync.Mutex
	inForce atomic.Pointer[Preferences]
}

func newSettings(path string, preferences Preferences) *settings {
	s := &settings{path: path}
	s.inForce.Store(&preferences)
	return s
}

// current gives preferences that never change.
func (s *settings) current() *Preferences { return s.inForce.Load() }

// change writes values into the file and puts them in force, all or none.
func (s *settings) change(values map[string]any) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.write(values)
}

// write edits the file as it is now, so that what the user has typed into it meanwhile is kept.
func (s *settings) write(values map[string]any) error {
	before, err := os.ReadFile(s.path)
	if errors.Is(err, os.ErrNotExist) {
		before, err = fmt.Appendf(nil, "{\n  \"version\": %d\n}\n", preferencesVersion), nil
	}
	if err == nil {
		before, err = asUTF8(before)
	}
	if err != nil {
		return err
	}
	text, next := before, *s.current()
	saved, broken := parsePreferences(before)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		value, err := json.Marshal(values[name])
		if err == nil {
			err = next.set(name, value)
		}
		if err != nil {
			return badRequest(err)
		}
		if broken != nil || !reflect.DeepEqual(saved.keys()[name].target, next.keys()[name].target) {
			text = setKey(text, name, value)
		}
	}
	if _, err := parsePreferences(text); err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	if !slices.Equal(text, before) {
		linked, _ := filepath.EvalSymlinks(s.path) // the file may be a link into the user's dotfiles
		if err := atomicfile.WriteBytes(cmp.Or(linked, s.path), text); err != nil {
			return fmt.Errorf("cannot write %s: %w", s.path, err)
		}
	}
	s.inForce.Store(&next)
	return nil
}

// prefer remembers a device, and its montage unless that is empty.
func (s *settings) prefer(spec devices.Spec, device eeg.Device, montage string) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if now := s.current(); now.Source == spec.String() && now.AutoConnect && montage == "" {
		return nil // and an edit of the file that waits for a restart is not undone
	}
	values := map[string]any{keySource: spec.String(), keyAutoConnect: true}
	if montage != "" {
		montages := s.montagesWith(spec.String(), montage)
		// One under the device's other name would come back with the next connection.
		maps.DeleteFunc(montages, func(key, _ string) bool { return key != spec.String() && isNameOf(key, device) })
		values[keyMontages] = montages
	}
	if err := s.write(values); err != nil {
		return fmt.Errorf("the device is not remembered: %w", err)
	}
	return nil
}

func (s *settings) forget() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.write(map[string]any{
		keySource: devices.None, keyAutoConnect: true, keyMontages: s.montagesWith(s.current().Source, protocol.DefaultMontage),
	})
}

// montagesWith starts from the file's montages, which may be newer than those in force.
func (s *settings) montagesWith(spec, montage string) map[string]string {
	montages := map[string]string{}
	saved, _ := readPreferences(s.path) // writing reports a broken file
	maps.Copy(montages, saved.Montages)
	if montages[spec] = montage; montage == protocol.DefaultMontage {
		delete(montages, spec)
	}
	return montages
}
