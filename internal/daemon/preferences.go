package daemon

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"skill/internal/acquire/devices"
	"skill/internal/api"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

const (
	preferencesFile    = "preferences.json"
	preferencesVersion = 1
)

// Preferences is preferences.json. configs/preferences.json explains each key.
type Preferences struct {
	Version  int
	Source   string
	Port     int
	MainsHz  int // 0 detects it
	StoreRaw bool
	Auth     api.AuthMode
	// RawRetentionDays is 0 to keep raw samples for ever.
	RawRetentionDays int
	// AutoConnect is false while the user has disconnected the Source.
	AutoConnect bool
	// Montages maps a device's SPEC to what was given for --montage.
	Montages map[string]string
	// These are reachOff, reachLoopback or reachLAN.
	LSLOutlet, LSLSearch, MDNS string
}

// How far a service reaches.
const (
	reachOff      = "off"
	reachLoopback = "loopback"
	reachLAN      = "lan"
)

func defaultPreferences() Preferences {
	return Preferences{
		Version: preferencesVersion, Source: devices.None, Port: protocol.DefaultPort, StoreRaw: true, Auth: api.AuthOwner,
		AutoConnect: true, Montages: map[string]string{}, LSLOutlet: reachOff, LSLSearch: reachLoopback, MDNS: reachLoopback,
	}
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

// asUTF8 undoes what Windows editors do: add a byte-order mark, or save as UTF-16.
func asUTF8(text []byte) ([]byte, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	return text, err
}

func parsePreferences(text []byte) (Preferences, error) {
	p := defaultPreferences()
	text, err := asUTF8(text)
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
	if fields == nil {
		return p, errors.New("it must hold a JSON object")
	}
	// The version comes first: a newer file's other keys may mean anything.
	if json.Unmarshal(fields["version"], &p.Version) == nil && p.Version > preferencesVersion {
		return p, fmt.Errorf("written for a newer version of skilld (format %d; this version reads up to %d): upgrade skilld", p.Version, preferencesVersion)
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if isComment := strings.HasPrefix(name, "//"); !isComment {
			if err := p.set(name, fields[name]); err != nil {
				return p, err
			}
		}
	}
	return p, nil
}

// set checks a value and takes it. After an error, the preferences are not to be used.
func (p *Preferences) set(name string, value json.RawMessage) error {
	key, err := p.key(name)
	if err != nil {
		return err
	}
	if name == keyMontages {
		p.Montages = map[string]string{} // decoding would add to the map, which copies share
	}
	if err = json.Unmarshal(value, key.target); err == nil {
		err = key.check()
	} else {
		err = errUnexpected
	}
	if errors.Is(err, errUnexpected) {
		return fmt.Errorf("%s must be %s, not %.40s", name, key.expected, value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (p *Preferences) key(name string) (preferenceKey, error) {
	keys := p.keys()
	key, known := keys[name]
	if !known { // a misspelt "auth" or "store_raw" must not pass in silence
		return key, fmt.Errorf("unknown key %.60q; the keys are %s", name, strings.Join(slices.Sorted(maps.Keys(keys)), ", "))
	}
	return key, nil
}

// The keys that the daemon acts on while it runs.
const (
	keySource      = "source"
	keyAutoConnect = "auto_connect"
	keyMontages    = "montages"
	keyMains       = "mains_hz"
	keyStoreRaw    = "store_raw"
	keyRetention   = "raw_retention_days"
	keyLSLOutlet   = "lsl_outlet"
	keyLSLSearch   = "lsl_search"
)

type preferenceKey struct {
	target   any
	expected string
	// check gives errUnexpected, unless it has more to say.
	check func() error
}

var errUnexpected = errors.New("not what was expected")

func expect(valid bool) error {
	if valid {
		return nil
	}
	return errUnexpected
}

func oneOf[T comparable](target *T, expected string, values ...T) preferenceKey {
	return preferenceKey{target, expected, func() error { return expect(slices.Contains(values, *target)) }}
}

func (p *Preferences) keys() map[string]preferenceKey {
	return map[string]preferenceKey{
		"version":      oneOf(&p.Version, "1", preferencesVersion),
		"port":         {&p.Port, "0-65535", func() error { return expect(validPort(p.Port)) }},
		"auth":         oneOf(&p.Auth, `"owner", "strict" or "off"`, api.AuthOwner, api.AuthStrict, api.AuthOff),
		"mdns":         oneOf(&p.MDNS, `"loopback", "lan" or "off"`, reachLoopback, reachLAN, reachOff),
		keySource:      {&p.Source, "a string, as for --source", func() error { _, err := devices.Parse(p.Source); return err }},
		keyAutoConnect: oneOf(&p.AutoConnect, "true or false", true, false),
		keyMontages:    {&p.Montages, `an object such as {"ganglion:Ganglion-1a2b":"Fp1,Fp2,O1,O2"}`, p.checkMontages},
		keyMains:       oneOf(&p.MainsHz, "50, 60, or 0 to detect it", 0, 50, 60),
		keyStoreRaw:    oneOf(&p.StoreRaw, "true or false", true, false),
		keyRetention:   {&p.RawRetentionDays, "1-36500, or 0 to keep raw samples for ever", func() error { return expect(p.RawRetentionDays >= 0 && p.RawRetentionDays <= 36500) }},
		keyLSLOutlet:   oneOf(&p.LSLOutlet, `"off", "loopback" or "lan"`, reachOff, reachLoopback, reachLAN),
		keyLSLSearch:   oneOf(&p.LSLSearch, `"loopback" or "lan"`, reachLoopback, reachLAN),
	}
}

func (p *Preferences) checkMontages() error {
	for _, spec := range slices.Sorted(maps.Keys(p.Montages)) {
		if _, err := devices.Parse(spec); err != nil {
			return err
		}
		if _, err := devices.ParseMontage(p.Montages[spec]); err != nil {
			return fmt.Errorf("%s: %w", spec, err)
		}
	}
	return nil
}

// preferred gives the Source, which was checked as it was read.
func (p *Preferences) preferred() devices.Spec {
	spec, _ := devices.Parse(p.Source)
	return spec
}

// ownDevice gives the preferred device for a SPEC that fits it, and could as well find a neighbour's.
func (p *Preferences) ownDevice(asked devices.Spec) devices.Spec {
	own := p.preferred()
	if own.IsBluetooth() && (asked == devices.Spec{Kind: own.Kind} || asked.Names(own.Kind, own.Argument, "")) {
		return own
	}
	return asked
}

// montageOf also finds a montage that is kept under the device's other name, or under its bare kind.
func (p *Preferences) montageOf(spec devices.Spec, device eeg.Device) string {
	var byOtherName string
	for _, key := range slices.Sorted(maps.Keys(p.Montages)) {
		if isNameOf(key, device) {
			byOtherName = p.Montages[key]
		}
	}
	return cmp.Or(p.Montages[spec.String()], byOtherName, p.Montages[spec.Kind], protocol.DefaultMontage)
}

func isNameOf(spec string, device eeg.Device) bool {
	parsed, _ := devices.Parse(spec) // what is no SPEC names nothing
	return parsed.Names(device.Kind, device.Name, device.ID)
}

func validPort(port int) bool { return port >= 0 && port <= 65535 }
