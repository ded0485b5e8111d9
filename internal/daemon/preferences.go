package daemon

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"skill/internal/api"
	"skill/internal/protocol"
)

const preferencesVersion = 1

// Preferences is preferences.json. configs/preferences.json explains each key.
type Preferences struct {
	Version  int
	Source   string
	Port     int
	MainsHz  int // 0 detects it
	StoreRaw bool
	Auth     api.AuthMode
}

func defaultPreferences() Preferences {
	return Preferences{Version: preferencesVersion, Source: noSource, Port: protocol.DefaultPort, StoreRaw: true, Auth: api.AuthOwner}
}

// readPreferences gives the defaults where the file, or a key, is missing.
func readPreferences(path string) (Preferences, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return defaultPreferences(), nil
	}
	if err != nil {
		return Preferences{}, err
	}
	preferences, err := parsePreferences(text)
	if err != nil {
		return Preferences{}, fmt.Errorf("%s: %w", path, err)
	}
	return preferences, nil
}

func parsePreferences(text []byte) (Preferences, error) {
	p := defaultPreferences()
	// Windows editors add a byte-order mark, or save as UTF-16.
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil {
		return p, err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(text, &fields); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return p, fmt.Errorf("malformed JSON on line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
		}
		return p, errors.New("it must hold a JSON object")
	}
	// The version comes first: a newer file's other keys may mean anything.
	if json.Unmarshal(fields["version"], &p.Version) == nil && p.Version > preferencesVersion {
		return p, fmt.Errorf("written for a newer version of skilld (format %d; this version reads up to %d): upgrade skilld", p.Version, preferencesVersion)
	}
	keys := p.keys()
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		key, known := keys[name]
		switch {
		case strings.HasPrefix(name, "//"): // a comment
		case !known:
			// A misspelt "auth" or "store_raw" must not pass in silence.
			return p, fmt.Errorf("unknown key %q; the keys are %s", name, strings.Join(slices.Sorted(maps.Keys(keys)), ", "))
		case json.Unmarshal(fields[name], key.target) != nil || !key.valid():
			return p, fmt.Errorf("%s must be %s, not %.40s", name, key.expected, fields[name])
		}
	}
	return p, nil
}

type preferenceKey struct {
	target   any
	expected string
	valid    func() bool
}

func (p *Preferences) keys() map[string]preferenceKey {
	always := func() bool { return true }
	return map[string]preferenceKey{
		"version":   {&p.Version, "1", func() bool { return p.Version >= 1 }},
		"source":    {&p.Source, "a string, as for --source", always},
		"port":      {&p.Port, "0-65535", func() bool { return validPort(p.Port) }},
		"mains_hz":  {&p.MainsHz, "50, 60, or 0 to detect it", func() bool { return slices.Contains([]int{0, 50, 60}, p.MainsHz) }},
		"store_raw": {&p.StoreRaw, "true or false", always},
		"auth": {&p.Auth, `"owner", "strict" or "off"`, func() bool {
			return slices.Contains([]api.AuthMode{api.AuthOwner, api.AuthStrict, api.AuthOff}, p.Auth)
		}},
	}
}

func validPort(port int) bool { return port >= 0 && port <= 65535 }
